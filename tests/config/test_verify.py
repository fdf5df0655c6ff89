from datetime import date
from decimal import Decimal
from importlib import import_module

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db import DatabaseError, connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor

from billing.delivery import pdfs
from billing.delivery.ksef.models import EInvoice
from billing.delivery.models import Mail, Pdf
from billing.invoices import guards, numbering
from billing.invoices.models import Counter, Document, Draft, Part
from billing.payments.models import Entry
from tests.helpers import bill, command, metered


@pytest.fixture
def issued(installed):
    """Numbers 41 to 43, continuing an earlier system's, and open to changes as to someone at the database."""
    numbering.continue_from("FV/{YYYY}/{NNNNNN}", date(2026, 6, 5), 41)
    for number in (1, 2, 3):
        metered(number)
    bill("2026-05")
    connection.check_constraints()
    guards.remove()
    return list(Document.objects.order_by("pk"))


def verify():
    connection.check_constraints()
    guards.install()
    return command("verify")


def faults():
    with pytest.raises(CommandError) as failure:
        verify()
    return str(failure.value).splitlines()[1:]


def test_untouched_invoices_pass_with_their_pdfs_made_or_waiting(issued):
    pdfs.content(issued[0])
    assert verify() == "Invoices checked: 3. All is in order.\n"


@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_missing_number_is_named(issued, place):
    for model in (Mail, Pdf, Part, Draft):
        model.objects.filter(document=issued[place]).delete()
    issued[place].einvoice.delete()
    Entry.objects.filter(document=issued[place]).delete()
    issued[place].delete()
    missing, unbalanced = faults()
    assert missing == f"Invoice FV/2026/00004{place + 1} is missing."
    assert unbalanced.startswith(f"Customer K{place + 1}: the balance is")


def test_a_counter_that_ran_ahead_is_a_gap(issued):
    Counter.objects.update(next=50)
    assert faults() == ["Invoices FV/2026/000044 to FV/2026/000049 are missing."]


def test_a_counter_that_fell_behind_is_found(issued):
    Counter.objects.update(next=43)
    assert faults() == ["FV/2026/000043 does not fit its series, FV/2026/{NNNNNN}."]


def test_a_line_must_be_its_quantity_times_its_price(issued):
    part = issued[0].parts.get()
    part.sheet["lines"][1]["quantity"] = "661"
    part.save()
    assert faults() == ["FV/2026/000041, line 2: 661 × 0.2587 is not 170.74."]


def test_totals_must_be_those_of_the_lines(issued):
    Document.objects.filter(pk=issued[0].pk).update(gross=Decimal("374.86"))
    Document.objects.filter(pk=issued[1].pk).update(vat_totals=[])
    assert faults() == [
        "FV/2026/000041: gross is 374.86, but its lines give 374.85.",
        "FV/2026/000042: the totals for each VAT rate differ from its lines.",
        "FV/2026/000041 differs from its entry in the ledger.",
    ]


def test_lines_that_are_gone_or_garbled_are_named(issued):
    issued[0].parts.all().delete()
    issued[1].parts.update(sheet={})
    assert faults() == [
        "FV/2026/000041 has no lines.",
        "FV/2026/000042: its stored lines cannot be read: KeyError('lines')",
    ]


def test_a_pdf_that_is_altered_lost_or_forgotten_is_named(issued):
    Pdf.objects.filter(document=issued[2]).delete()
    pdfs.QUEUE.drain()
    with default_storage.open(issued[0].pdf.file, "ab") as file:
        file.write(b" ")
    default_storage.delete(issued[1].pdf.file)
    forgotten, altered, lost = faults()
    assert forgotten == "FV/2026/000043 has no PDF, and none is ordered."
    assert "Restore 2026/06/FV-2026-000041.pdf" in altered
    assert "Restore 2026/06/FV-2026-000042.pdf" in lost


def test_a_change_that_leaves_the_sums_right_breaks_the_seal_also_when_the_seal_is_wiped(issued):
    parties = issued[0].parties
    parties["buyer"]["name"] = "Ktoś Inny"
    Document.objects.filter(pk=issued[0].pk).update(parties=parties)
    Document.objects.filter(pk=issued[1].pk).update(parties=parties, seal="")
    Document.objects.filter(pk=issued[2].pk).update(to_pay=Decimal("1.00"))
    assert faults()[:3] == [
        f"FV/2026/00004{number} has been altered since it was issued. Restore it from a backup." for number in (1, 2, 3)
    ]


def test_an_upgrade_seals_earlier_documents_as_issuing_would_have(issued):
    Document.objects.update(seal="")
    import_module("billing.invoices.migrations.0005_seal_documents").seal_earlier_documents(apps, None)
    assert list(Document.objects.order_by("pk").values_list("seal", flat=True)) == [each.seal for each in issued]


def test_xml_that_is_altered_or_gone_is_named(issued):
    issued[0].einvoice.delete()
    EInvoice.objects.filter(document=issued[1]).update(xml=issued[2].einvoice.xml)
    gone, altered = faults()
    assert gone == "FV/2026/000041 has no XML."
    assert "FV/2026/000042" in altered and "XML" in altered


def test_missing_triggers_are_a_fault(issued):
    with pytest.raises(CommandError, match=r"triggers are missing: invoices_document_no_update, .*invoices_part_once"):
        command("verify")


def test_a_failed_migration_leaves_the_triggers_in_place(transactional_db, installed, monkeypatch):
    def fail(*_, **__):
        assert list(guards.faults())
        raise DatabaseError("the migration failed")

    monkeypatch.setattr(MigrationExecutor, "migrate", fail)
    monkeypatch.setattr(
        MigrationExecutor, "migration_plan", lambda *_, **__: [(Migration("9999_faulty", "invoices"), False)]
    )
    with pytest.raises(CommandError, match="the migration failed"):
        command("setup")
    assert list(guards.faults()) == []
