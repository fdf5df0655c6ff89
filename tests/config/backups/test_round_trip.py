import json
import threading
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db import IntegrityError, connection

from billing.delivery import mail_settings
from billing.delivery.ksef import credentials
from billing.delivery.models import Mail, Pdf
from billing.invoices import issuing
from billing.invoices.models import Document
from billing.payments.bank.models import HeldFile
from config.backups import archive, tables
from customers.metering.models import Reading
from customers.models import Contract, Customer, SpecialHours
from tests.config.backups.support import contents, everything, lose_everything
from tests.helpers import ADDRESS, bill, command, draft, metered, read
from tests.serving import manage


def test_every_row_and_file_comes_back_and_the_next_month_is_issued(backup):
    contract = Contract.objects.get()
    Customer.objects.create(code="007", name='Żółć "\\N"\t\u2028\r\n😀', **ADDRESS)
    HeldFile.objects.create(name="", content=bytes(range(256)))
    # The hour that comes twice.
    start, end = (datetime(2026, 10, 25, hour, 30, 0, 1, UTC) for hour in (0, 1))
    SpecialHours.objects.create(contract=contract, kind="excused", start=start, end=end, reason="null")
    read(contract, {"2026-06-30": Decimal("2320.001")})
    read(contract, {"2026-06-30": 9}, register="max_demand")
    deleted = Customer.objects.create(code="gone", name="gone", **ADDRESS).pk
    Customer.objects.filter(pk=deleted).delete()
    before = everything()
    command("backup", backup)
    lose_everything()

    command("restore", backup)
    assert everything() == before
    assert Customer.objects.create(code="new", name="new", **ADDRESS).pk == deleted + 1
    assert bill("2026-06").documents.get().number == "FV/2026/000002"
    assert command("verify") == "Invoices checked: 2. All is in order.\n"
    with pytest.raises(IntegrityError, match="cannot be changed"):
        Document.objects.update(number="x")


def test_a_new_folder_needs_no_setup_and_gets_an_sqlite_database(backup, tmp_path):
    fresh = {"DATA_DIR": str(tmp_path / "fresh")}
    assert "is restored" in manage("restore", backup, **fresh)
    assert manage("verify", **fresh) == "Invoices checked: 1. All is in order.\n"


def test_a_backup_is_one_moment_and_holds_up_nobody(backup, monkeypatch):
    def issue():
        try:
            metered(2)
            bill("2026-05")
        finally:
            connection.close()

    def chunks(model, usual=tables.chunks):
        if not other.ident:
            other.start()
            other.join(30)
            assert not other.is_alive()
        return usual(model)

    before, other = everything(), threading.Thread(target=issue)
    monkeypatch.setattr(tables, "chunks", chunks)
    command("backup", backup)
    assert Document.objects.count() == 2
    lose_everything()
    command("restore", backup)
    assert everything() == before


def test_what_was_about_to_be_issued_or_mailed_waits_for_a_person(backup, mailoutbox):
    metered(2)
    bill("2026-05")
    metered(3)
    issuing.approve(draft("2026-05"), date(2026, 6, 5))
    command("backup", backup)
    lose_everything()
    command("restore", backup)
    command("work")
    assert list(Mail.objects.order_by("pk").values_list("state", flat=True)) == ["sent", "unsure"]
    assert (Document.objects.count(), len(mailoutbox)) == (2, 1)

    lose_everything()
    command("restore", backup, "--resume")
    command("work")
    assert (Document.objects.count(), len(mailoutbox)) == (3, 3)


def test_force_keeps_what_it_replaces(backup, settings, tmp_path):
    settings.DATA_DIR, then = tmp_path, everything()
    Reading.objects.update(value=1)
    name = Pdf.objects.get().file
    Path(default_storage.path(name)).write_bytes(b"another")
    now = everything()
    command("restore", backup, "--force")
    assert everything() == then
    assert [path.read_bytes() for path in tmp_path.glob(f"replaced-*/{name}")] == [b"another"]
    command("restore", *tmp_path.glob("before-restore-*"), "--force")
    assert everything() == now


def test_secrets_go_only_when_asked_for(backup, settings):
    mail_settings.store(mail_settings.MailSettings(host="smtp.example.com", user="a", password="made-up password"))
    credentials.store("test", credentials.from_token("made-up-token"))
    command("backup", backup)
    assert b"made-up" not in b"".join(content for name, content in contents(backup).items() if "settings/" in name)
    assert json.loads(contents(backup)["settings/mail.json"])["host"] == "smtp.example.com"

    command("backup", backup, "--with-secrets")
    secrets = [settings.MAIL_FILE, settings.KSEF_DIR / "test.secret"]
    for path in secrets:
        path.unlink()
    lose_everything()
    command("restore", backup)
    assert (mail_settings.load().password, credentials.load("test").token) == ("made-up password", "made-up-token")
    assert {path.stat().st_mode & 0o777 for path in (backup, *secrets)} == {0o600}


def test_a_lost_file_is_named_and_the_rest_is_saved(backup):
    default_storage.delete(Pdf.objects.get().file)
    backup.unlink()
    with pytest.raises(CommandError, match=r"lost \(1\): 2026/06/FV-2026-000001.pdf"):
        command("backup", backup)
    assert archive.check(backup).tables["invoices_document"].rows == 1
