"""When an invoice is due in KSeF, and who is told."""

from datetime import date

import pytest
from django.urls import reverse

from billing.delivery.ksef import advice, deadlines
from billing.delivery.ksef.models import EInvoice, Link, Outage
from billing.invoices import correcting, issuing, revising
from billing.invoices.models import Document, Operator, Revision
from billing.payments.ahead import forecasting
from common import doubts
from customers.metering.models import Reading
from customers.models import Customer
from tests.helpers import confirmed, contract, questions, warned

from .support import at, dashboard, drafted, issued, moment, words

LATE = "so it will be late there"


def outage(kind, start, end=None):
    return Outage(kind=kind, start=moment(start), end=end and moment(end))


@pytest.mark.parametrize(
    ("made", "outages", "due"),
    [
        ("2026-12-23T10:00", [], "2026-12-28"),
        # The Ministry's own example: a failure announced before the deadline, and mended on a Saturday.
        ("2025-07-08T10:00", [("failure", "2025-07-09T08:00", "2025-07-12T10:00")], "2025-07-22"),
        ("2025-07-07T10:00", [("failure", "2025-07-09T08:00", "2025-07-12T10:00")], "2025-07-08"),
        ("2025-07-10T10:00", [("failure", "2025-07-09T08:00", "2025-07-10T09:00")], "2025-07-11"),
        ("2025-07-10T10:00", [("failure", "2025-07-09T08:00", None)], None),
        (
            "2025-07-09T10:00",
            [("failure", "2025-07-09T08:00", "2025-07-12T10:00"), ("failure", "2025-07-22T08:00", "2025-07-22T09:00")],
            "2025-07-31",
        ),
        ("2025-07-08T23:00", [("unavailability", "2025-07-08T22:00", "2025-07-09T02:00")], "2025-07-10"),
        ("2025-07-08T10:00", [("unavailability", "2025-07-08T22:00", "2025-07-09T02:00")], "2025-07-09"),
    ],
)
def test_each_mode_has_its_deadline(made, outages, due):
    found = deadlines.of(moment(made).date(), moment(made), [outage(*each) for each in outages])
    assert found == (due and date.fromisoformat(due))


def shown(day):
    rows = EInvoice.objects.all()
    return [each for each in ("near", "late", "put_off") if rows.filter(advice.by_deadline(each, date(2026, 6, day)))]


def test_with_sending_off_a_late_invoice_stays_on_the_dashboard_and_in_its_list(installed, clerk):
    with at("2026-06-05T10:00"):
        business, consumer = issued({"nip": "1111111111"}, {})
    assert (shown(8), shown(9)) == (["near"], ["late"])
    ((url, count),) = dashboard().values()
    listed = words(clerk.get(url))
    assert count == 1 and business.document.number in listed and consumer.document.number not in listed
    assert "Due in KSeF by" in words(clerk.get(business.document.get_absolute_url()))


def test_an_operator_that_was_exempt_in_2026_says_so(installed, clerk):
    with at("2026-06-05T10:00"):
        issued()
    refused = clerk.post("/ksef/settings/", {"environment": "off", "duty_from": "2027-01-02"})
    assert "The duty begins between" in words(refused) and dashboard()
    clerk.post("/ksef/settings/", {"environment": "off", "duty_from": "2027-01-01"})
    assert not dashboard()


def test_the_lists_follow_the_deadline_that_an_outage_gives(installed):
    with at("2026-06-05T10:00"):
        issued()
    outage("unavailability", "2026-06-05T11:00", "2026-06-08T02:00").save()
    assert (shown(8), shown(9)) == (["near"], ["late"])
    Outage.objects.update(start=moment("2026-06-05T09:00"))
    assert (shown(5), shown(8), shown(9), shown(10)) == (["put_off"], ["near"], ["near"], ["late"])
    Outage.objects.update(kind="failure")
    assert (shown(15), shown(16), shown(17), shown(18)) == (["put_off"], ["near"], ["near"], ["late"])
    Outage.objects.update(end=None)
    assert shown(30) == ["put_off"]


@pytest.fixture
def real(installed):
    Operator.objects.update(made_up=False)


def heard(work):
    told = []
    with doubts.warning(told.append):
        work()
    return " ".join(map(str, told))


def test_a_back_dated_run_asks_on_the_screen(real, clerk):
    run = drafted()
    url, data = reverse("invoices:issue", args=[run.pk]), {"reviewed": issuing.review_mark(run)}
    assert LATE in questions(clerk.post(url, data | {"issue_date": "2026-12-18"}))
    confirmed(clerk, url, data | {"issue_date": "2026-12-18"})
    assert run.drafts.get().state == "approved"


def test_a_back_dated_run_warns_once_in_a_command(real):
    drafted()
    assert warned("bill", "2026-05", "--issue", "--issue-date", "2026-06-05").count(LATE) == 1


def test_nobody_is_asked_about_what_is_in_time_or_need_not_go(real):
    drafted()
    buyers, friday = Customer.objects.values("pk"), date(2026, 12, 18)

    def asks(day=friday):
        return LATE in heard(lambda: deadlines.doubt_for(day, buyers))

    assert asks() and not asks(date(2026, 12, 21))
    outage("failure", "2026-12-21T08:00", "2026-12-21T09:00").save()
    assert not asks()
    Outage.objects.all().delete()
    Link(pk=1, duty_from=date(2027, 1, 1)).save()
    assert not asks()
    Link.objects.all().delete()
    Operator.objects.update(made_up=True)
    assert not asks()
    Operator.objects.update(made_up=False)
    Customer.objects.update(nip="")
    assert not asks()


def test_back_dated_corrections_and_forecasts_ask_too(real):
    with at("2026-06-05T10:00"):
        issued()
    invoice, day = Document.objects.get(), date(2026, 6, 10)
    Reading.objects.filter(value=1660).update(value=1700)
    revising.at_once(invoice)
    assert LATE in heard(lambda: correcting.approve(Revision.objects.all(), day))
    correcting.QUEUE.drain()
    assert LATE in heard(lambda: correcting.cancel(invoice, day, "Błąd"))
    ahead = contract(2, customer=invoice.payer)
    assert LATE in heard(lambda: forecasting.issue([ahead.pk], date(2026, 6, 1), day))
