"""A point that changes hands: its readings, and days that were entered wrongly."""

import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.invoices import correcting, history, revising, verifying
from billing.invoices.models import Document, Revision
from customers.metering.models import Reading
from customers.models import Contract, Customer, Terms
from tests.customers.screens.test_contracts import errors, terms
from tests.helpers import ADDRESS, bill, confirmed, contract, metered, ppe, questions, read

pytestmark = pytest.mark.usefixtures("installed")


def editing(made, **changes):
    made.refresh_from_db()
    stored = {name: getattr(made, name) or "" for name in ("number", "start", "end", "billed_until")}
    return f"/contracts/{made.pk}/edit/", stored | {"customer": made.customer.code, "point": made.point.ppe} | changes


def reading_fields(page):
    return re.findall(r'name="(reading-[^"]+)"', page.text)


def correct_all():
    revising.QUEUE.drain()
    assert correcting.approve(Revision.objects.all(), timezone.localdate()) == Revision.objects.count()
    correcting.QUEUE.drain()
    assert not Revision.objects.exists() and list(verifying.faults()) == []


def billed(made):
    """The days and kWh of each invoice, as it stands after corrections."""
    standing = history.standing(Document.objects.filter(corrects=None).values_list("pk", flat=True))
    sheets = (part.sheet for parts in standing.values() for part in parts if part.contract == made)
    return sorted((each["from"][5:], each["to"][5:], each["kwh"]) for each in sheets if each["lines"])


def test_ending_a_contract_asks_for_that_days_readings_and_stores_them(clerk):
    made = metered(overrun=False)
    url, posted = editing(made, end="2026-06-10")
    page = clerk.post(url, posted)
    assert "lacks a handover reading of 2026-06-10" in questions(page) and not Contract.objects.get().end
    field = reading_fields(page)[0]
    assert "Mend the marked readings" in clerk.post(url, posted | {field: "x"}).text
    assert "Lower than the previous" in questions(clerk.post(url, posted | {field: "186"}))
    assert clerk.post(url, posted | dict(zip(reading_fields(page), ["1860", "9"], strict=True))).status_code == 302
    assert Reading.objects.get(day="2026-06-10", register="active_import").value == 1860


def test_a_contract_ends_without_the_reading_only_after_a_confirmation(clerk):
    confirmed(clerk, *editing(metered(), end="2026-06-10"))
    assert Contract.objects.get().end == date(2026, 6, 10)


def test_a_contract_that_ends_on_a_day_already_read_asks_nothing(clerk):
    assert clerk.post(*editing(metered(), end="2026-05-31")).status_code == 302


@pytest.mark.parametrize(("start", "eve"), [("2026-06-11", "2026-06-10"), ("2026-07-01", "2026-06-30")])
def test_a_contract_after_another_occupant_or_a_vacancy_asks_for_its_opening_reading(clerk, start, eve):
    metered(fields={"end": date(2026, 6, 10)})
    Customer.objects.create(code="K2", name="Najemca", **ADDRESS)
    posted = terms(number="U2", customer="K2", point=ppe(1), start=start)
    page = clerk.post("/contracts/new/", posted)
    assert f"lacks a handover reading of {eve}" in questions(page)
    (field,) = reading_fields(page)
    assert clerk.post("/contracts/new/", posted | {field: "1900"}).status_code == 302
    assert Reading.objects.get(day=eve).value == 1900


def test_a_previous_systems_last_day_in_the_future_is_asked_about_or_refused(clerk):
    made, today = contract(), timezone.localdate()
    assert "in the future" in errors(clerk.post(*editing(made, billed_until=today + timedelta(365))))["__all__"]
    soon = editing(made, billed_until=today + timedelta(7))
    assert "No day up to then will be billed here" in questions(clerk.post(*soon))
    assert confirmed(clerk, *soon).status_code == 302


@pytest.mark.parametrize("change", [{"start": "2062-05-01"}, {"start": "2016-05-01"}, {"end": "2062-05-31"}], ids=str)
def test_a_wrong_year_in_a_contracts_days_is_asked_about(clerk, change):
    assert "Check the year" in questions(clerk.post(*editing(contract(), **change)))


@pytest.fixture
def taken_over():
    """10 kWh a day, billed here from 11 May."""
    made = contract(start="2026-04-01", overrun=False, fields={"billed_until": date(2026, 5, 10)})
    values = {"04-30": 1000, "05-10": 1100, "05-20": 1200, "05-31": 1310, "06-30": 1610, "07-31": 1920, "08-31": 2230}
    read(made, {f"2026-{day}": value for day, value in values.items()})
    bill("2026-05")
    return made


def test_days_wrongly_left_to_the_previous_system_are_added_by_a_correction(clerk, taken_over):
    mend = editing(taken_over, billed_until="2026-04-30")
    asked = questions(clerk.post(*mend))
    assert "gains 2026-05-01 to 2026-05-10" in asked and "will need a correction: 1" in asked
    confirmed(clerk, *mend), correct_all(), bill("2026-06")
    assert billed(taken_over) == [("05-01", "05-31", 310), ("06-01", "06-30", 300)]
    lines = Document.objects.exclude(corrects=None).get().parts.get().sheet["lines"]
    assert [Decimal(line["net"]) for line in lines if line["charge"] == "network_fixed"] == [12 * Decimal("7.20")]


def test_days_that_the_previous_system_billed_too_are_taken_back(clerk, taken_over):
    mend = editing(taken_over, billed_until="2026-05-20")
    assert "gives up 2026-05-11 to 2026-05-20" in questions(clerk.post(*mend))
    confirmed(clerk, *mend), correct_all()
    assert billed(taken_over) == [("05-21", "05-31", 110)]


def test_a_mended_handover_asks_for_the_reading_that_it_needs(clerk, taken_over):
    url, posted = editing(taken_over, billed_until="2026-03-31")
    (field,) = reading_fields(clerk.post(url, posted))
    confirmed(clerk, url, posted | {field: "700"}), correct_all()
    assert billed(taken_over) == [("04-01", "05-31", 610)]


def test_no_day_is_lost_or_billed_twice_however_often_the_handover_is_mended(clerk, taken_over):
    confirmed(clerk, *editing(taken_over, billed_until="2026-06-30")), correct_all(), bill("2026-07")
    assert billed(taken_over) == [("07-01", "07-31", 310)]
    confirmed(clerk, *editing(taken_over, billed_until="2026-04-30")), correct_all(), bill("2026-08")
    assert billed(taken_over) == [("05-01", "05-31", 310), ("06-01", "07-31", 610), ("08-01", "08-31", 310)]


def test_a_handover_moved_past_the_invoices_and_back_bills_the_skipped_days(clerk, taken_over):
    for day in ("2026-06-30", "2026-04-30"):
        confirmed(clerk, *editing(taken_over, billed_until=day))
    correct_all(), bill("2026-06")
    assert billed(taken_over) == [("05-01", "05-31", 310), ("06-01", "06-30", 300)]


def test_a_mended_handover_is_undone_by_entering_the_old_day(clerk, taken_over):
    for day in ("2026-04-30", "2026-05-10"):
        confirmed(clerk, *editing(taken_over, billed_until=day))
    revising.QUEUE.drain()
    assert not Revision.objects.exists()


@pytest.fixture
def tenants():
    """Both are invoiced for May, with the handover after 15 May."""
    first = contract(overrun=False, fields={"end": date(2026, 5, 15)})
    second = contract(2, start="2026-05-16", overrun=False)
    second.point = first.point
    second.save()
    read(first, {"2026-04-30": 1000, "2026-05-15": 1150, "2026-05-31": 1470})
    bill("2026-05")
    return first, second


@pytest.mark.parametrize(
    ("day", "value", "of_first", "of_second"),
    [
        ("2026-05-10", "1100", [("05-01", "05-10", 100)], [("05-11", "05-31", 370)]),
        ("2026-05-20", "1250", [("05-01", "05-15", 150), ("05-16", "05-20", 100)], [("05-21", "05-31", 220)]),
    ],
)
def test_a_wrong_day_between_two_tenants_is_mended_for_both(clerk, tenants, day, value, of_first, of_second):
    first, second = tenants
    assert "“Mend the handover day”" in clerk.post(*editing(first, end=day)).text
    url = f"/contracts/{first.pk}/handover-day/"
    assert url in clerk.get(second.get_absolute_url()).text
    page = clerk.post(url, {"last_day": day})
    assert "gives up" in questions(page) and "Nobody" not in questions(page)
    confirmed(clerk, url, {"last_day": day, reading_fields(page)[0]: value}), correct_all(), bill("2026-05")
    assert (billed(first), billed(second)) == (of_first, of_second)


def test_the_handover_readings_can_move_with_the_day(clerk, tenants):
    first, second = tenants
    confirmed(clerk, f"/contracts/{first.pk}/handover-day/", {"last_day": "2026-05-10", "with_readings": "on"})
    correct_all()
    assert (billed(first), billed(second)) == ([("05-01", "05-10", 150)], [("05-11", "05-31", 320)])


def test_a_first_day_after_later_terms_is_reached_by_the_road_that_the_refusal_names(clerk):
    made = metered(overrun=False)
    confirmed_terms = terms(start="2026-05-10", contracted_kw="14", overrun="false")
    clerk.post(f"/contracts/{made.pk}/terms/new/", confirmed_terms)
    bill("2026-05")
    assert "withdraw those terms" in errors(clerk.post(*editing(made, start="2026-05-16")))["__all__"]
    first, later = made.terms.current()
    confirmed(clerk, f"/terms/{later.pk}/withdraw/")
    confirmed(clerk, f"/contracts/{made.pk}/terms/{first.pk}/", confirmed_terms)
    confirmed(clerk, *editing(made, start="2026-05-16")), correct_all()
    assert Terms.objects.current().values_list("start", "contracted_kw").get() == (date(2026, 5, 16), 14)
    assert [each[:2] for each in billed(made)] == [("05-16", "05-31")]
