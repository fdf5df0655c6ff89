"""One document that cannot be written costs no number and holds up no other."""

import resource
from contextlib import contextmanager
from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import OperationalError

from billing.invoices import issuing
from billing.invoices.models import Check, Document, Draft
from billing.invoices.signals import document_written
from tests.faults.outcome import assert_each_is_invoiced_once
from tests.helpers import bill, draft, metered


@contextmanager
def failing_for(customer, error):
    """Its number is taken and its rows are written by then."""

    def fail(document, **_):
        if document.customer.code == customer:
            raise error

    document_written.connect(fail)
    try:
        yield
    finally:
        document_written.disconnect(fail)


@pytest.fixture
def _three(installed):
    for number in (1, 2, 3):
        metered(number)


def test_a_fault_in_writing_one_invoice_parks_its_contract_and_names_it_in_the_log(_three, caplog):
    with failing_for("K2", ValueError("bad luck")):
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
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
    try:
        with pytest.raises(OSError, match="File too large"):
            default_storage.save("2026/a.pdf", ContentFile(bytes(2000)))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [each.read_bytes() for each in (settings.MEDIA_ROOT / "2026").iterdir()] == [b"whole"]
