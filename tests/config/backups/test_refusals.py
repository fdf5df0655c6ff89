import errno
import gzip
import json

import pytest
from django.core.management import CommandError
from django.db import IntegrityError, connection

from billing.invoices.models import Document
from config.backups import archive, tables
from config.exclusive import alone
from customers.models import Customer
from tests.config.backups.support import contents, everything, lose_everything, rewritten, with_manifest
from tests.helpers import command

CUSTOMERS = "tables/customers_customer/1.jsonl"


def refused(reason, *words):
    before = everything()
    with pytest.raises(CommandError, match=reason):
        command(*words)
    assert everything() == before


def test_a_damaged_cut_or_foreign_file_stores_nothing(backup, tmp_path):
    whole, bad = backup.read_bytes(), tmp_path / "bad"
    tar, middle = gzip.decompress(whole), len(whole) // 2
    lose_everything()
    damaged = [
        *(whole[:length] for length in (20, middle, len(whole) - 1)),
        whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :],
        # Packed again, so that only our own checksum can tell.
        gzip.compress(tar.replace(b"Odbiorca 1", b"Odbiorca 2")),
        gzip.compress(tar[: tar.rindex(b"sha256\0")] + bytes(1024)),
    ]
    for content in damaged:
        bad.write_bytes(content)
        refused("damaged or cut short", "restore", bad)
    for content in (b"", b"contract,customer_id", gzip.compress(bytes(10240))):
        bad.write_bytes(content)
        refused("not a backup", "restore", bad)
    refused("damaged", "restore", rewritten(backup, {"documents/../outside": b""}))
    assert not (tmp_path / "outside").exists()


def test_a_fault_found_half_way_puts_rows_files_and_guards_back(backup):
    row = contents(backup)[CUSTOMERS]
    files = {"documents/2026/06/FV-2026-000001.pdf": b"another", "documents/new.pdf": b"new"}
    Customer.objects.update(name="Changed since")
    for rows, reason in ((row + row, "refused a row"), (None, "refused a row"), (b"[1]", "damaged")):
        refused(reason, "restore", rewritten(backup, files | {CUSTOMERS: rows}), "--force")
    refused("damaged", "restore", rewritten(backup, {"tables/delivery_mail/1.jsonl": None}), "--force")
    with pytest.raises(IntegrityError, match="cannot be changed"):
        Document.objects.update(number="x")
    if connection.vendor == "postgresql":
        # SQLite holds a text of any length.
        long = rewritten(backup, {CUSTOMERS: row.replace(b"Odbiorca 1", b"x" * 2000)})
        refused("(?s)customers_customer.*too long", "restore", long, "--force")


def test_an_installation_with_data_or_in_use_is_left_alone(backup):
    refused("already has data", "restore", backup)
    with alone():
        refused("already running", "restore", backup, "--force")


def test_a_later_format_or_other_tables_are_refused(backup):
    known = json.loads(contents(backup)["manifest.json"])["tables"]
    known["customers_customer"]["columns"].append("mood")
    refused(
        r"later release of Taryfikator \(9.0\)", "restore", with_manifest(backup, format=2, release="9.0"), "--force"
    )
    refused("not those of any release", "restore", with_manifest(backup, tables=known), "--force")


def test_a_backup_that_fails_leaves_the_earlier_one_and_overwrites_no_other_file(
    backup, settings, tmp_path, monkeypatch
):
    def full(_model):
        raise OSError(errno.ENOSPC, "No space left on device")

    (notes := tmp_path / "notes.txt").write_text("mine")
    refused("is not a backup", "backup", notes)
    refused("no folder", "backup", tmp_path / "absent/backup.tar.gz")
    refused("outside the folder of documents", "backup", settings.MEDIA_ROOT / "backup.tar.gz")
    monkeypatch.setattr(tables, "chunks", full)
    refused("No space left", "backup", backup)
    assert archive.check(backup).tables["invoices_document"].rows == 1
    assert notes.read_text() == "mine" and not list(tmp_path.glob(".*.part"))
