import json
from pathlib import Path

import pytest
from django.contrib.auth.models import User

from billing.delivery import mail_settings
from config.release import VERSION
from tests.helpers import command
from tests.releases import figures, made_up

BACKUPS = sorted(Path(__file__).parent.glob("*.tar.gz"))


def test_this_release_has_its_backup():
    assert f"{VERSION}.tar.gz" in [each.name for each in BACKUPS]


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.name)
def test_a_releases_backup_is_upgraded_with_its_figures_and_billing_goes_on(transactional_db, backup):
    """The backups come from SQLite, so on PostgreSQL this is also the move of an operator who has grown."""
    recorded = json.loads(backup.with_name(backup.name.replace(".tar.gz", ".json")).read_text("utf-8"))
    command("restore", backup, "--resume")
    assert "All is in order" in command("verify")
    assert figures.held() == recorded["held"]
    with made_up.USUAL_HASHERS:
        assert User.objects.get(username=made_up.USER).check_password(made_up.PASSWORD)
    assert mail_settings.load().host == "smtp.example.com"

    assert figures.next_month() == recorded["next_month"] != {}
    # Tests' mail stays in memory.
    command("work")
    assert "All is in order" in command("verify")
