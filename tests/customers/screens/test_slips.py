"""What the forms of terms and points say before they save."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from billing.invoices import loading, revising
from billing.invoices.models import Revision
from common.periods import Period
from customers import editing
from customers.models import AgreedEnergy, Contract, DeliveryPoint, EarlierFacts, SpecialHours
from tests.customers.screens.test_contracts import change, errors, terms
from tests.helpers import bill, confirmed, contract, draft, metered, ppe, questions, read

pytestmark = pytest.mark.usefixtures("installed")
C21 = {"group": "C21", "power_reduced": "on"}
CORRECTION = "will need a correction: 1"


@pytest.fixture
def reduced(clerk):
    made = contract(group="C21", contracted_kw=60)
    change(clerk, made, start="2026-06-01", contracted_kw="50", proposed="True", **C21)
    return made


@pytest.mark.parametrize(
    ("posted", "why"),
    [
        ({"contracted_kw": "80"}, "80 kW is not below the earlier 60 kW"),
        ({"contracted_kw": "60"}, "60 kW is not below the earlier 60 kW"),
        ({"contracted_kw": "50", "start": "2027-01-01"}, "has run since 2026-06-01"),
    ],
)
def test_the_surcharge_is_not_copied_into_terms_where_it_has_ended(clerk, reduced, posted, why):
    page = change(clerk, reduced, **posted, **C21)
    assert why in page.text and not page.context["form"]["power_reduced"].value()
    assert why in questions(change(clerk, reduced, proposed="True", **posted, **C21))
    change(clerk, reduced, proposed="True", group="C21", **posted)
    assert [each.power_reduced for each in reduced.terms.current()] == [False, True, False]


def test_a_rise_that_stays_below_the_old_power_keeps_the_surcharge_and_says_so(clerk, reduced):
    assert "goes on" in questions(change(clerk, reduced, contracted_kw="55", **C21))


def test_mending_terms_asks_about_a_surcharge_that_loses_its_ground(clerk, reduced):
    first, lower = (f"/contracts/{reduced.pk}/terms/{each.pk}/" for each in reduced.terms.current())
    assert "now unticked" in clerk.post(lower, terms(start="2026-06-01", contracted_kw="80", **C21)).text
    assert "not below the earlier 45" in questions(clerk.post(first, terms(group="C21", contracted_kw="45")))


def test_terms_that_were_copied_and_no_longer_fit_are_asked_about(clerk):
    made = contract(monthly_kw=";".join(["12"] * 12), overrun=False)
    assert "month by month stay" in questions(change(clerk, made, contracted_kw="14", monthly_kw="12;" * 12))
    other = {"group": "C21", "contracted_kw": "50", "reason": "Rozbudowa", "overrun": "false"}
    assert "set before: the check of contracted power" in questions(change(clerk, made, **other))


def test_terms_put_before_later_ones_say_how_long_they_hold(clerk):
    made = contract()
    change(clerk, made, contracted_kw="14")
    assert "only until those from 2026-08-01" in questions(change(clerk, made, start="2026-07-01", contracted_kw="14"))


def test_a_tenfold_power_or_a_wrong_year_in_terms_is_asked_about(clerk):
    made = contract(group="C21", contracted_kw=50)
    assert "from 50 to 500 kW" in questions(change(clerk, made, group="C21", contracted_kw="500"))
    contract(2, start="2016-01-01")
    assert "Check the year" in questions(change(clerk, Contract.objects.get(number="U2"), start="2016-08-01"))
    DeliveryPoint.objects.create(ppe=ppe(3), fuse_a=100)
    posted = terms(number="U3", customer="K1", point=ppe(3), group="C21", contracted_kw="500")
    assert "100 A cannot carry" in questions(clerk.post("/contracts/new/", posted))


def test_agreed_energy_and_special_hours_stay_within_the_contract(clerk):
    made = contract()
    energy = {"month": "2025-05", "charge": "oze", "kwh": "1"}
    assert "does not cover" in errors(clerk.post(f"/contracts/{made.pk}/energy/new/", energy))["__all__"]
    hours = {"kind": "excused", "start": "2026-05-04T10:00", "end": "2027-05-04T12:00", "reason": "Awaria"}
    assert "over a month" in questions(clerk.post(f"/contracts/{made.pk}/hours/new/", hours))


def test_every_change_to_invoiced_days_says_what_it_does_to_the_invoice(clerk):
    made = metered(security_factor=2, overrun=False)
    change(clerk, made, start="2026-05-20", contracted_kw="14", security_factor="2", overrun="false")
    editing.save_agreed_energy(AgreedEnergy(contract=made, month=date(2026, 5, 1), charge="oze", kwh=100), "")
    start, end = (datetime(2026, 5, day, tzinfo=UTC) for day in (4, 6))
    editing.save_special_hours(SpecialHours(contract=made, kind="insecure", start=start, end=end, reason="Prace"), "")
    bill("2026-05")
    own, later = f"/contracts/{made.pk}", made.terms.current().last()
    hours = {"kind": "insecure", "start": "2026-05-11T00:00", "end": "2026-05-13T00:00", "reason": "Prace"}
    for url, posted in {
        f"{own}/terms/new/": terms(start="2026-05-25", contracted_kw="15"),
        f"{own}/terms/{later.pk}/": terms(start="2026-05-20", contracted_kw="15"),
        f"/terms/{later.pk}/withdraw/": {},
        f"{own}/edit/": {"number": "U1", "start": "2026-05-01", "end": "2026-05-25"},
        f"{own}/energy/new/": {"month": "2026-05", "charge": "quality", "kwh": "100"},
        f"/energy/{made.agreed_energy.get().pk}/withdraw/": {},
        f"{own}/hours/new/": hours,
        f"/hours/{made.special_hours.get().pk}/withdraw/": {},
    }.items():
        assert CORRECTION in questions(clerk.post(url, posted)), url
    assert not Revision.objects.exists()


def test_energy_declared_on_the_form_is_the_base_of_the_capacity_fee(clerk):
    made = metered(contracted_kw=20)
    clerk.post(f"/contracts/{made.pk}/energy/new/", {"month": "2026-05", "charge": "capacity", "kwh": "300"})
    (line,) = (each for each in draft("2026-05").drafts.get().sheet["lines"] if each["charge"] == "capacity")
    assert Decimal(line["net"]) == 300 * Decimal("0.2194")


@pytest.fixture
def unmetered(install_tariffs):
    """Group R takes the rates of C11 up to a fuse of 63 A, and those of C21 above it. October is invoiced."""
    made = contract(start="2006-10-01", tariff="unihut-2006", group="R", contracted_kw=10, hours_per_month=100)
    DeliveryPoint.objects.update(fuse_a=50)
    bill("2006-10")
    return f"/points/{made.point_id}/edit/"


def corrections():
    revising.QUEUE.drain()
    return [str(each.invoice.run) for each in Revision.objects.all()]


def fixed_lines(month):
    lines = draft(month).drafts.get().sheet["lines"]
    return [(line["from"], line["to"]) for line in lines if line["charge"] == "network_fixed"]


def test_a_fuse_changed_from_a_day_leaves_earlier_days_alone_and_can_be_undone(clerk, unmetered):
    posted = {"ppe": ppe(1), "fuse_a": "80", "since": "2006-11-16"}
    assert "correction" not in questions(clerk.post(unmetered, posted))
    assert "Earlier values" in confirmed(clerk, unmetered, posted, follow=True).text
    assert corrections() == []
    assert fixed_lines("2006-11") == [("2006-11-01", "2006-11-15"), ("2006-11-16", "2006-11-30")]
    assert "must be later" in errors(clerk.post(unmetered, posted | {"fuse_a": "100"}))["__all__"]
    clerk.post(f"/points/earlier/{EarlierFacts.objects.get().pk}/withdraw/")
    assert DeliveryPoint.objects.get().fuse_a == 50 and fixed_lines("2006-11") == [("2006-11-01", "2006-11-30")]


def test_a_mistyped_fuse_is_mended_for_invoiced_days_after_a_question_and_can_be_typed_back(clerk, unmetered):
    assert CORRECTION in questions(clerk.post(unmetered, {"ppe": ppe(1), "fuse_a": "80"}))
    confirmed(clerk, unmetered, {"ppe": ppe(1), "fuse_a": "80"})
    assert corrections() == ["2006-10"]
    clerk.post(unmetered, {"ppe": ppe(1), "fuse_a": "50"})
    assert corrections() == []
    assert "from 50 to 500 A" in questions(clerk.post(unmetered, {"ppe": ppe(1), "fuse_a": "500"}))


def test_the_day_of_a_change_of_fuse_can_be_mended(clerk, unmetered):
    confirmed(clerk, unmetered, {"ppe": ppe(1), "fuse_a": "80", "since": "2006-11-16"})
    confirmed(clerk, f"/points/earlier/{EarlierFacts.objects.get().pk}/", {"until": "2006-10-15", "fuse_a": "50"})
    assert corrections() == ["2006-10"]


def test_links_and_the_connection_power_hold_only_on_their_own_days(clerk):
    one = contract()
    other = contract(2, customer=one.customer)
    DeliveryPoint.objects.update(summing_meter="S", merged_as="M", connection_kw=20)
    clerk.post(f"/points/{other.point_id}/edit/", {"ppe": ppe(2), "connection_kw": "30", "since": "2026-06-01"})
    found = loading.supplies(list(Contract.objects.all()), Period(date(2026, 5, 1), date(2026, 7, 1)))
    may, june = (Period.month_of(date(2026, month, 1)) for month in (5, 6))
    for supply in found.values():
        assert len(supply.during(may).summed) == len(supply.during(may).merged) == 1
        assert supply.during(june).summed == supply.during(june).merged == ()
    assert [found[other.pk].during(month).connection_kw for month in (may, june)] == [20, 30]


@pytest.mark.parametrize("since", ["", "2026-06-01"])
def test_the_invoice_of_a_point_that_was_summed_with_another_follows_that_ones_changes(clerk, since):
    one, other = contract(), contract(2)
    DeliveryPoint.objects.update(summing_meter="S")
    for each in (one, other):
        read(each, {"2026-04-30": 1000, "2026-05-31": 1660})
    read(one, {"2026-05-31": 20}, register="max_demand")
    bill("2026-05")
    page = clerk.post(f"/points/{other.point_id}/edit/", {"ppe": ppe(2), "since": since})
    if since:
        page = clerk.post(f"/contracts/{other.pk}/terms/{other.terms.get().pk}/", terms(contracted_kw="5"))
    assert one.parts.get().document.number in questions(page)
