"""One document that cannot be written costs no number and holds up no other."""

import resource
from contextlib import contextmanager
from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db import OperationalError

from billing.invoices import issuing
from billing.invoices.models import Check, Document, Draft, Revision
from billing.invoices.signals import document_written, documents_issued
from customers.metering.models import Reading
from tests.faults.outcome import assert_each_is_invoiced_once
from tests.helpers import bill, command, draft, metered


@contextmanager
def failing_for(customer, error, signal=document_written):
    """Its number is taken and its rows are written by then."""

    def fail(document=None, documents=(), **_):
        if any(each.customer.code == customer for each in documents or [document]):
            raise error

    signal.connect(fail)
    try:
        yield
    finally:
        signal.disconnect(fail)


@contextmanager
def disk_holding(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.fixture
def _three(installed):
    for number in (1, 2, 3):
        metered(number)


@pytest.mark.parametrize("signal", [document_written, documents_issued], ids=["writing", "announcing"])
def test_a_fault_in_one_invoice_parks_its_contract_and_names_it_in_the_log(_three, caplog, signal):
    with failing_for("K2", ValueError("bad luck"), signal):
        bill("2026-05")
    numbers = Document.objects.order_by("pk").values_list("number", "customer__code")
    assert list(numbers) == [("FV/2026/000001", "K1"), ("FV/2026/000002", "K3")]
    assert Check.objects.get(draft__state="parked", draft__contract__number="U2").code == "internal_error"
    assert caplog.messages == ["run 2026-05, contract U2: issuing failed"]
    bill("2026-05")
    assert_each_is_invoiced_once(3)


def test_a_failing_database_parks_nothing_and_the_traceback_names_the_batch(_three):
    run = draft("2026-05")
    issuing.approve(run, date(2026, 6, 5))
    with failing_for("K2", OperationalError("disk I/O error")), pytest.raises(OperationalError) as failure:
        issuing.finish(run)
    assert failure.value.__notes__ == ["While working on run 2026-05, contract U1, contract U2, contract U3"]
    assert (Document.objects.count(), Draft.objects.filter(state="approved").count()) == (0, 3)
    issuing.finish(run)
    assert_each_is_invoiced_once(3)


def test_a_full_disk_leaves_no_half_of_a_file_and_spares_one_of_the_same_name(settings):
    default_storage.save("2026/a.pdf", ContentFile(b"whole"))
    with disk_holding(1000), pytest.raises(OSError, match="File too large"):
        default_storage.save("2026/a.pdf", ContentFile(bytes(2000)))
    assert [each.read_bytes() for each in (settings.MEDIA_ROOT / "2026").iterdir()] == [b"whole"]


@pytest.mark.parametrize("signal", [document_written, documents_issued], ids=["writing", "announcing"])
def test_a_fault_in_one_correction_holds_up_no_other(_three, signal):
    bill("2026-05")
    Reading.objects.filter(value=1660).update(value=1700)
    with failing_for("K2", ValueError("bad luck"), signal), pytest.raises(CommandError, match="bad luck"):
        command("correct", "2026-05", "--issue")
    corrections = Document.objects.exclude(corrects=None).order_by("pk")
    assert list(corrections.values_list("sequence", "customer__code")) == [(1, "K1"), (2, "K3")]
    assert Revision.objects.get().state == Revision.State.READY


@pytest.mark.parametrize(
    "words",
    [("export_invoices", "--format", form) for form in ("pdf", "ksef", "xlsx")] + [("export_report", "vat", "2026-06")],
    ids=lambda words: words[-1],
)
def test_an_export_to_a_full_disk_leaves_no_cut_file(installed, tmp_path, words):
    metered()
    bill("2026-05")
    out = tmp_path / "out"
    command(*words, "--out", out)
    whole = {path.name: path.read_bytes() for path in out.iterdir()}
    with disk_holding(1000), pytest.raises(CommandError, match="File too large") as failure:
        command(*words, "--out", out)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == whole != {}
    assert "setup" not in str(failure.value)


@pytest.mark.parametrize(
    ("cause", "advice"), [("database or disk is full", "Free some space"), ("database is locked", "is locked.$")]
)
def test_a_failing_database_is_not_blamed_on_an_upgrade(installed, monkeypatch, cause, advice):
    def fail(*_):
        raise OperationalError(cause)

    monkeypatch.setattr("billing.invoices.drafting.start", fail)
    with pytest.raises(CommandError, match=advice):
        command("bill", "2026-05")
