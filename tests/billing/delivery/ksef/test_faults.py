"""The product against the stand-in: whatever goes wrong, each invoice ends in KSeF once."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.delivery.ksef import adapter, credentials, work
from billing.delivery.ksef.models import EInvoice, Link, Session
from billing.invoices import correcting, revising
from billing.invoices.models import Revision
from customers.metering.editing import save_readings
from customers.metering.models import Meter, Reading
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs.models import Tariff
from tests.helpers import bill, ppe

from .standin import Crash, invoice_xml, signer
from .standin.faults import KINDS

State = EInvoice.State
LOGIN = ["challenge", "certificates", "by_token", "login_status", "redeem"]
FOLLOWING = ["session_status", "list_invoices", "receipt_link"]
ONLINE, BATCH = ["open_online", "send", "close_online"], ["open_batch", "upload", "close_batch"]
# One invoice goes online, and two make a run.
both_paths = pytest.mark.parametrize("count", [1, 2], ids=["online", "batch"])
interruptions = pytest.mark.parametrize("kind", ["lose", "crash_before", "crash_after", "expire"])


@pytest.fixture(autouse=True)
def _connected(installed, ksef, settings, tmp_path):
    settings.KSEF_URL, settings.KSEF_TRANSPORT, settings.KSEF_DIR = ksef.url, ksef.transport, tmp_path / "secrets"
    Link.objects.update_or_create(pk=1, defaults={"environment": "test"})
    credentials.store("test", credentials.from_token(ksef.token))
    yield
    adapter._logins.clear()


def issue(count):
    """May's invoices for so many businesses."""
    numbers, start, tariff = range(count), date(2026, 5, 1), Tariff.objects.get(code="elwo-2026")
    details = {"nip": "1111111111", "street": "ul. Testowa 1", "postal_code": "00-001", "city": "Przykładowo"}
    customers = Customer.objects.bulk_create(Customer(code=f"K{n:04}", name=f"Firma {n}", **details) for n in numbers)
    points = DeliveryPoint.objects.bulk_create(DeliveryPoint(ppe=ppe(n)) for n in numbers)
    contracts = Contract.objects.bulk_create(
        Contract(number=f"U{n}", customer=customers[n], point=points[n], start=start) for n in numbers
    )
    Terms.objects.bulk_create(
        Terms(contract=each, start=start, tariff=tariff, group="C11", contracted_kw=12) for each in contracts
    )
    meters = Meter.objects.bulk_create(Meter(point=points[n], serial=f"M{n}") for n in numbers)
    values = [(date(2026, 4, 30), "active_import", 1000), (date(2026, 5, 31), "active_import", 1660)]
    Reading.objects.bulk_create(
        Reading(meter=meter, day=day, register=register, value=Decimal(value))
        for meter in meters
        for day, register, value in [*values, (date(2026, 5, 31), "max_demand", 9)]
    )
    bill("2026-05")
    issued = list(EInvoice.objects.select_related("document"))
    assert [each.state for each in issued] == [State.WAITING] * count
    return issued


def run_for(ksef, seconds, every=30):
    """Plays the worker and the sweeper that wakes it, until the time is up or nothing is left."""
    for _ in range(seconds // every):
        try:
            work.QUEUE.step()
        except Crash:
            # A dead process gives back no claim and remembers no login.
            Link.objects.update(claimed_at=timezone.now())
            adapter._logins.clear()
        problem = Link.current().problem
        assert "unexpectedly" not in str(problem), problem
        under_way = EInvoice.objects.filter(state__in=EInvoice.UNDER_WAY)
        if not (under_way.exists() or Session.objects.exclude(next_check=None).exists()):
            return
        ksef.advance(every)


def settle(ksef):
    run_for(ksef, 24 * 3600, every=120)


def assert_in_ksef_once(ksef, einvoices):
    stored = EInvoice.objects.filter(pk__in=[each.pk for each in einvoices]).select_related("document")
    assert [each.state for each in stored] == [State.ACCEPTED] * len(einvoices)
    ours = sorted((each.document.number, each.ksef_number, bytes(each.xml)) for each in stored)
    assert ours == sorted((each.number, each.ksef_number, each.xml) for each in ksef.accepted)
    for each in stored:
        assert each.ksef_number.encode() in bytes(each.receipt) and each.digest.encode() in bytes(each.receipt)
    assert ksef.limits.too_early == []


@pytest.mark.parametrize(("count", "path"), [(1, ONLINE), (2, BATCH)], ids=["online", "batch"])
def test_a_single_invoice_goes_online_and_a_run_as_a_batch(ksef, count, path):
    issued = issue(count)
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert [step for step in ksef.steps() if step in ONLINE + BATCH] == path
    assert all(each.offline for each in ksef.accepted), "they were sent after their issue date"


@pytest.mark.parametrize("elliptic", [False, True], ids=["rsa", "ec"])
def test_a_certificate_logs_in_as_well_as_a_token(ksef, elliptic):
    certificate, key = signer(elliptic=elliptic, password="hasło")
    credentials.store("test", credentials.from_certificate(certificate.encode(), key.encode(), "hasło"))
    issued = issue(1)
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert "by_certificate" in ksef.steps() and "by_token" not in ksef.steps()


@both_paths
def test_a_rejected_invoice_keeps_the_reason_and_is_not_sent_again(ksef, count):
    bad, *good = issue(count)
    ksef.faults.reject(bad.document.number, 450)
    settle(ksef)
    bad.refresh_from_db()
    assert (bad.state, bad.code, bad.ksef_number) == (State.REJECTED, 450, "")
    assert "As the test asked." in bad.answer and len(ksef.received) == count
    assert_in_ksef_once(ksef, good)


@both_paths
def test_status_550_sends_only_that_invoice_again(ksef, count):
    issued = issue(count)
    ksef.faults.reject(issued[0].document.number, 550)
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert len(ksef.received) == count + 1


def test_sessions_that_fail_do_not_turn_a_later_550_into_a_rejection(ksef):
    issued = issue(2)
    for _ in range(5):
        ksef.faults.fail_batch()
    ksef.faults.reject(code=550)
    settle(ksef)
    assert_in_ksef_once(ksef, issued)


@both_paths
def test_a_duplicate_of_ours_takes_the_first_number_and_receipt(ksef, count):
    issued = issue(count)
    ksef.plant(bytes(issued[0].xml))
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert [each.code for each in ksef.received].count(440) == 1


@both_paths
def test_another_invoice_with_our_number_is_never_adopted(ksef, count):
    ours = issue(count)[0]
    theirs = ksef.plant(invoice_xml(ours.document.number))
    settle(ksef)
    ours.refresh_from_db()
    assert (ours.state, ours.code, ours.ksef_number, ours.receipt) == (State.REJECTED, 440, "", None)
    assert theirs.ksef_number in ours.answer


@pytest.mark.parametrize(("count", "step"), [(1, "challenge"), (1, "send"), (2, "close_batch"), (2, "list_invoices")])
def test_nothing_is_asked_before_retry_after(ksef, count, step):
    issued = issue(count)
    # Longer than the 300 s at which the library caps the header.
    ksef.faults.retry_after = 900
    ksef.faults.once("throttle", step)
    run_for(ksef, 3600, every=60)
    at = [call.status for call in ksef.calls].index(429)
    assert 900 <= (ksef.calls[at + 1].at - ksef.calls[at].at).total_seconds() < 1000
    assert_in_ksef_once(ksef, issued)


@both_paths
def test_slow_processing_outlasts_the_login_and_sends_nothing_twice(ksef, count):
    issued = issue(count)
    ksef.processing = 3600
    run_for(ksef, 3000, every=500)
    assert set(EInvoice.objects.values_list("state", "ksef_number")) == {(State.SENT, "")}
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert len(ksef.received) == count and 401 in [call.status for call in ksef.calls]


@pytest.mark.parametrize(("count", "step"), [*((1, step) for step in ONLINE), *((2, step) for step in BATCH)])
@interruptions
def test_a_fault_at_any_step_of_sending_ends_with_one_delivery(ksef, kind, count, step):
    issued = issue(count)
    ksef.faults.once(kind, step)
    settle(ksef)
    assert ksef.faults.fired == {(kind, step): 1}
    assert_in_ksef_once(ksef, issued)
    assert len(ksef.received) == count


@both_paths
@interruptions
def test_a_fault_at_every_step_of_logging_in_and_following_ends_with_one_delivery(ksef, kind, count):
    issued = issue(count)
    for step in LOGIN + FOLLOWING:
        ksef.faults.once(kind, step)
    settle(ksef)
    assert ksef.faults.fired == {(kind, step): 1 for step in LOGIN + FOLLOWING}
    assert_in_ksef_once(ksef, issued)
    assert len(ksef.received) == count


@pytest.mark.parametrize(("count", "step"), [(1, "send"), (2, "upload")])
def test_a_session_that_expired_while_the_worker_was_down_loses_nothing(ksef, count, step):
    issued = issue(count)
    ksef.faults.once("crash_after", step)
    run_for(ksef, 30)
    ksef.advance(4 * 24 * 3600)
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert len(ksef.received) == count


@pytest.mark.parametrize("kind", ["error", "refuse"])
@pytest.mark.parametrize("before", [0, 30], ids=["unsent", "sent"])
def test_an_outage_is_waited_out_with_few_requests(ksef, kind, before):
    issued = issue(2)
    run_for(ksef, before)
    ksef.faults.outage(2 * 3600, kind)
    run_for(ksef, 7000, every=240)
    assert Link.current().problem and 3 < ksef.faults.fired.total() < 20
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert Link.current().problem is None


def test_a_correction_follows_its_original_and_quotes_its_number(ksef):
    issue(1)
    reading = Reading.objects.current().get(value=1660)
    reading.value = Decimal(1760)
    save_readings([reading], "clerk")
    revising.QUEUE.drain()
    correcting.approve(Revision.objects.all(), date(2026, 6, 10))
    for _ in range(2):
        correcting.QUEUE.drain()
        settle(ksef)
    assert_in_ksef_once(ksef, EInvoice.objects.all())
    original, correction = ksef.received
    assert f"<NrKSeFFaKorygowanej>{original.ksef_number}<".encode() in correction.xml


@pytest.mark.slow
def test_a_run_of_a_thousand_survives_every_kind_of_fault(ksef):
    issued = issue(1000)
    ksef.processing, ksef.page_size = 200, 400
    for each in issued[::100]:
        ksef.plant(bytes(each.xml))
    for kind, step in zip(KINDS, [*FOLLOWING[:2], "close_batch", *BATCH[:2], "upload", "close_batch"], strict=True):
        ksef.faults.once(kind, step)
    ksef.faults.outage(1800)
    ksef.faults.at_random(6, 0.003, steps=["receipt_link"])
    ksef.faults.at_random(6, 0.1, steps=LOGIN + ONLINE + BATCH + FOLLOWING[:2], interruptions=0.03)
    settle(ksef)
    assert_in_ksef_once(ksef, issued)
    assert {kind for kind, _ in ksef.faults.fired} == {*KINDS, 550}
    assert [each.code for each in ksef.received].count(440) == 10
