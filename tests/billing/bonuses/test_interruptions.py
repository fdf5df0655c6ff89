"""At nN an hour of a steady contract is worth 2 kWh × 10 × 0.50 zł = 10 zł, and at SN half of that."""

from datetime import date
from itertools import permutations

import pytest

from billing.bonuses import breaks, interruptions, proposing
from billing.bonuses.models import Agreement, Bonus, Complaint, Interruption
from customers.models import Contract, Terms
from tariffs.models import NationalFigure
from tests import helpers
from tests.billing.bonuses.support import answer, approve_all, complain, cut, owed, profile, steady, zl


def medium(number=1, **options):
    """At SN, with the statutory limits written into its contract."""
    made = steady(number, group="B21", contracted_kw=100, **options)
    hours = {"planned_break_hours": 16, "planned_year_hours": 35}
    Agreement.objects.create(contract=made, unplanned_break_hours=24, unplanned_year_hours=48, **hours)
    return made


@pytest.mark.parametrize(
    ("length", "fields", "amounts"),
    [
        (24, {}, []),
        (30.5, {}, ["65"]),
        (20, {"planned": True, "notified_on": date(2026, 6, 5)}, ["40"]),
        # Unplanned for want of notice, which costs 8181.72 ÷ 50.
        (20, {"planned": True, "notified_on": date(2026, 6, 6)}, ["163.63"]),
        (25, {"planned": True}, ["10", "163.63"]),
    ],
)
def test_a_single_break_pays_for_the_time_beyond_its_limit(length, fields, amounts):
    cut([steady()], "2026-06-10 08:00", length, **fields)
    assert owed() == zl(*amounts)


def test_the_order_of_entry_never_changes_the_total():
    lengths = {"2026-06-01": 30, "2026-07-01": 20, "2026-08-01": 26}
    for number, order in enumerate(permutations(lengths), 1):
        made = medium(number)
        for day in order:
            cut([made], day, lengths[day])
            if owed(contract=made):
                approve_all()
        # 6 h of the first, and all from the 48th hour of 76.
        assert sum(each.net for each in made.bonuses.all()) == (6 + 28) * 5


def test_the_yearly_total_starts_again_at_new_year():
    eve, hour = breaks.midnight(date(2026, 12, 31)), 3600
    listed = [
        breaks.Break(1, (eve - 99 * hour, eve - 59 * hour), False),
        breaks.Break(2, (eve, eve + 30 * hour), False),
    ]
    count = breaks.count(listed, {False: breaks.Limit(99 * hour, 48 * hour)})[2]
    assert (count.excess, count.totals) == ([(eve + 8 * hour, eve + 24 * hour)], {2026: 64 * hour, 2027: 6 * hour})


def test_overlapping_breaks_are_one_break():
    made = steady()
    cut([made], "2026-06-10 10:00", 18), cut([made], "2026-06-10 00:00", 20), cut([made], "2026-06-10 02:00", 3)
    assert owed() == zl(40)


def test_mending_or_withdrawing_a_paid_break_pays_nothing_twice(clerk):
    made = medium()
    record = cut([made], "2026-06-10 00:00", 30)
    approve_all()
    cut([made], "2026-06-20 00:00", 30, record=record)
    assert owed() == []
    cut([made], "2026-06-20 00:00", 32, record=record)
    assert owed() == zl(2 * 5)
    interruptions.withdraw(record)
    assert owed() == [] and "6\xa0h more has been granted" in clerk.get(record.get_absolute_url()).text
    cut([made], "2026-07-01 00:00", 34)
    assert owed() == zl((10 - 6) * 5)


@pytest.mark.parametrize("again", ["2026-06-10 00:00", "2026-06-09 23:00", "2026-06-12 00:00", "2026-07-10 00:00"])
@pytest.mark.parametrize("withdrawn_first", [True, False])
def test_a_break_that_is_withdrawn_and_recorded_again_is_paid_once(again, withdrawn_first):
    made = steady(group="B21", contracted_kw=100)
    Agreement.objects.create(contract=made, unplanned_break_hours=24, unplanned_year_hours=200)
    record = cut([made], "2026-06-10 00:00", 30, planned=True)
    approve_all()
    if withdrawn_first:
        interruptions.withdraw(record)
    cut([made], again, 30 if withdrawn_first else 29.5, planned=True)
    interruptions.withdraw(record)
    assert owed() == []
    # Another break without notice earns its own 8181.72 ÷ 10.
    cut([made], "2026-08-10 00:00", 2, planned=True)
    assert owed() == zl("818.17")


def test_withdrawing_a_break_with_granted_bonuses_asks_first(clerk):
    record = cut([medium()], "2026-06-10 00:00", 30)
    approve_all()
    url = f"/interruptions/{record.pk}/withdraw/"
    assert "Bonuses have been granted" in helpers.questions(clerk.post(url))
    assert not Interruption.objects.get().withdrawn
    helpers.confirmed(clerk, url)
    assert Interruption.objects.get().withdrawn


def test_declined_hours_are_not_proposed_again_until_reconsidered():
    record = cut([medium()], "2026-06-10 00:00", 30)
    proposing.decline(bonus := Bonus.objects.get(), "Siła wyższa", "")
    interruptions.refresh(interruptions.points_of(record))
    assert owed() == []
    proposing.reconsider(bonus)
    assert owed() == zl(30)


@pytest.mark.parametrize("same_customer", [True, False])
def test_each_contract_gets_its_own_hours_of_a_break(same_customer):
    old = steady(fields={"end": date(2026, 6, 11)})
    customer = old.customer if same_customer else helpers.contract(2).customer
    new = Contract.objects.create(number="N", customer=customer, point=old.point, start=date(2026, 6, 12))
    Terms.objects.create(contract=new, start=new.start, tariff=old.terms.get().tariff, group="C11", contracted_kw=5)
    cut([old], "2026-06-10 20:00", 33)
    assert (owed(contract=old), owed(contract=new)) == (zl(40), zl(50) if same_customer else [None])


@pytest.mark.parametrize(
    ("start", "length", "kwh"),
    [
        # 8:00 to 9:30 on the 11th, as on the 4th.
        ("2026-10-10 08:00", 25.5, "612.5"),
        # 1:00, 2:00 twice and 3:00 on the 25th, as on the 18th.
        ("2026-10-24 01:00", 28, 1801 + 1802 + 1802 + 1803),
        # 8:00 on the 27th in winter time, as at 8:00 on the 20th in summer time.
        ("2026-10-26 08:00", 25, 2008),
    ],
)
def test_a_profile_gives_the_same_hours_by_the_clock_a_week_earlier(start, length, kwh):
    profile(made := steady(), date(2026, 10, 1))
    cut([made], start, length)
    assert Bonus.objects.get().lines[0]["quantity"] == str(kwh)


def test_hours_without_supply_are_no_measure_of_use():
    profile(made := steady(), date(2026, 10, 1))
    cut([made], "2026-10-13 08:00", 1), cut([made], "2026-10-19 08:00", 25)
    assert Bonus.objects.get().lines[0]["quantity"] == "608"


def test_what_is_missing_is_told_and_can_be_entered_with_a_reason(clerk):
    made = helpers.contract(group="B21", contracted_kw=100)
    NationalFigure.objects.filter(kind="reference_price").delete()
    cut([made], "2026-06-10 00:00", 6)
    assert "the contract sets the permitted breaks" in clerk.get("/bonuses/review/").text
    clerk.post(f"/contracts/{made.pk}/breaks/", {"unplanned_break_hours": "4", "unplanned_year_hours": "12"})
    assert "does not give the use of 2026-06-03" in clerk.get("/bonuses/review/").text
    url = f"/bonuses/{Bonus.objects.get().pk}/edit/"
    assert "Give the reason" in clerk.post(url, {"kwh": "100"}).text
    assert "No reference price" in clerk.post(url, {"kwh": "100", "override_reason": "Z umowy"}).text
    clerk.post(url, {"kwh": "100", "price_per_mwh": "400,5", "override_reason": "Z umowy"})
    assert owed() == zl("200.25")  # 100 × 5 × 0.4005


def test_one_request_covers_those_fed_from_the_same_place(clerk):
    asking, neighbour, other, high = steady(1), steady(2), steady(3, station="ST-2"), medium(4)
    fields = {"start": "2026-06-10T00:00", "end": "2026-06-11T06:00", "station": "ST-1", "listed": other.point.ppe}
    clerk.post("/interruptions/new/", fields)

    def states():
        return [each.bonuses.values_list("state", "due").get() for each in (asking, neighbour, other, high)]

    waits, unasked = ("on_request", None), ("proposed", date(2026, 7, 11))
    assert states() == [waits, waits, waits, unasked]
    complain(clerk, asking, "interruption", "2026-06-15", interruption=Interruption.objects.get().pk)
    assert states() == [*[("proposed", date(2026, 7, 15))] * 2, waits, unasked]
    answer(clerk, Complaint.objects.get(), day="2026-06-20")
    assert len(approve_all()) == 2
    assert [state for state, _ in states()] == ["granted", "granted", "on_request", "granted"]


def test_an_older_tariff_grants_only_on_request(install_tariffs):
    cut([medium(tariff="jedlicze-2014", start="2014-06-01")], "2014-09-10 00:00", 30, planned=True)
    assert list(Bonus.objects.values_list("state", flat=True)) == ["on_request", "on_request"]


@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ({"end": "2026-06-09T10:00"}, "must end after it begins"),
        ({"end": "2027-01-09T10:00"}, "once it has ended"),
        ({"start": "2026-03-29T02:30"}, "clocks skipped"),
        ({"start": "0001-01-01T00:00"}, "cannot be right"),
        ({"station": ""}, "Choose a station"),
        ({"listed": "123"}, "No such delivery points: 123"),
        ({"notified_on": "2026-06-01"}, "Only a planned break"),
        ({"notified_on": "2026-06-11", "planned": "on"}, "Notice cannot be given after"),
    ],
)
def test_nonsense_is_refused(clerk, fields, told):
    steady()
    sound = {"start": "2026-06-10T00:00", "end": "2026-06-11T06:00", "station": "ST-1"}
    assert told in clerk.post("/interruptions/new/", sound | fields).text
    assert not Interruption.objects.exists()


def test_the_repeated_hour_can_be_entered_and_a_second_click_adds_nothing(clerk):
    steady()
    fields = {"start": "2026-10-25T02:30", "end": "2026-10-25T02:10", "end_again": "on", "station": "ST-1"}
    clerk.post("/interruptions/new/", fields)
    assert "already recorded" in clerk.post("/interruptions/new/", fields).text
    record = Interruption.objects.get()
    assert breaks.total([record.span]) == 40 * 60
    assert clerk.get(f"/interruptions/{record.pk}/edit/").context["form"]["end_again"].value()
