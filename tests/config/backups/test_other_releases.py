from contextlib import contextmanager

import pytest
from django.conf import settings
from django.core.management import CommandError
from django.db import IntegrityError, connection
from django.test import override_settings

from billing.invoices.models import Document
from tests.config.backups.support import everything, lose_everything
from tests.helpers import command


@contextmanager
def later_release():
    with override_settings(INSTALLED_APPS=[*settings.INSTALLED_APPS, "tests.config.backups.later"]):
        try:
            yield
        finally:
            command("migrate", "later", "zero", "--skip-checks")


def test_a_later_release_upgrades_our_backup_and_we_refuse_its_own(backup, tmp_path):
    lose_everything()
    with later_release():
        command("migrate", "--skip-checks")
        command("restore", backup)
        with connection.cursor() as cursor:
            cursor.execute("SELECT number FROM later_note")
            assert cursor.fetchall() == [("FV/2026/000001",)]
        assert command("verify") == "Invoices checked: 1. All is in order.\n"
        with pytest.raises(IntegrityError, match="cannot be changed"):
            Document.objects.update(number="x")
        command("backup", tmp_path / "later.tar.gz")

    before = everything()
    with pytest.raises(CommandError, match="backup comes from a later release"):
        command("restore", tmp_path / "later.tar.gz", "--force")
    assert everything() == before
