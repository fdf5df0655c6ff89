"""What holds for any data. The examples are the same on every run."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.calendar import hours
from common.periods import DAY, Period, add_months
from customers.metering import series
from tests.billing.rating.other_operator import OWN, PLAIN, ZONED, other
from tests.billing.rating.support import (
    DATA,
    D,
    bill,
    by_zone,
    contract,
    day,
    invoice,
    parks,
    quantities,
    shipped,
    used,
    zl,
)

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=60)
SHIPPED = sorted(path.stem for path in (DATA / "tariffs").glob("*.toml"))
ZONED_GROUPS = [(code, name) for code in SHIPPED for name, group in shipped(code).groups.items() if group.schedule]
KWH = st.decimals(0, 50_000, places=3)


def periods(first, last):
    """From two days to over two months, anywhere between these days."""
    return st.tuples(st.dates(day(first), day(last) - timedelta(70)), st.integers(2, 70)).map(
        lambda drawn: Period(drawn[0], drawn[0] + timedelta(drawn[1]))
    )


def cuts(period):
    return st.sets(st.dates(period.start + DAY, period.last), min_size=1, max_size=4).map(sorted)


def random_load(period, seed, digits=0):
    """Quarter-hours of up to 50 kWh with this many decimals, and their exact sum."""
    source, step = np.random.default_rng(seed), series.SCALE // 10**digits
    months = {
        ("active_import", month.start): source.integers(0, 50 * 10**digits, len(hours(month)) * 4) * step
        for month in (Period.month_of(part.start) for part in period.by_month())
    }
    profile = series.Profile(months)
    return profile, D(int(profile.slots("active_import", period).sum())) / series.SCALE


@seeded
@given(st.data(), st.sampled_from(ZONED_GROUPS), st.sampled_from(["winter", "local"]), st.booleans(), st.integers(0))
def test_zones_add_up_to_the_total(data, chosen, clock, free_days, seed):
    code, group = chosen
    period = data.draw(periods(shipped(code).valid_from, shipped(code).valid_to))
    profile, total = random_load(period, seed)
    area = next(iter(shipped(code).areas), "")
    terms = {"zone_clock": clock, "free_days": free_days, "area": area, "phases": 3, "reactive": "none"}
    rating = bill(contract(code, group, 500, profile=profile, **terms), period)
    assert sum(by_zone(rating).values()) == rating.kwh == total


@seeded
@given(periods("2025-01-01", "2026-12-31"), st.integers(0))
def test_charges_on_all_energy_take_the_sum_of_the_rounded_zones(period, seed):
    profile, total = random_load(period, seed, digits=3)
    rating = bill(contract(OWN, "A23", 500, profile=profile, reactive="none"), period, PLAIN)
    sums = {sum(by_zone(rating, charge).values()) for charge in ("network_variable", "quality", "oze", "cogeneration")}
    assert sums == {rating.kwh}
    assert abs(rating.kwh - total) <= 3 * D("0.5")


@seeded
@given(st.data(), periods("2025-01-01", "2026-12-31"), KWH, KWH)
def test_a_period_split_by_new_rates_adds_up_to_the_rounded_whole(data, period, by_day, by_night):
    parts = period.split(data.draw(cuts(period)))
    rates = "".join(
        f'{{ charge = "system", from = {part.start}, to = {part.last}, rate = {number}, per = "MWh" }},'
        for number, part in enumerate(parts)
    )
    supply = contract(OWN, "C12a", 10, used(period, {"day": by_day, "night": by_night}))
    rounded = {"day": int(by_day + D("0.5")), "night": int(by_night + D("0.5"))}
    assert by_zone(bill(supply, period, other(rates))) == {zone: kwh for zone, kwh in rounded.items() if kwh}


@seeded
@given(st.data(), periods("2025-01-01", "2026-12-31"), st.integers(0))
def test_terms_that_change_nothing_leave_every_line_as_it_was(data, period, seed):
    profile, _ = random_load(period, seed, digits=3)
    changes = {cut: {} for cut in data.draw(cuts(period))}
    whole, split = (
        bill(contract(OWN, "A23", 190, profile=profile, reactive="none", changes=each), period, ZONED)
        for each in ({}, changes)
    )
    assert [(line.charge, line.zone, line.quantity, line.net) for line in split.lines] == [
        (line.charge, line.zone, line.quantity, line.net) for line in whole.lines
    ]


@seeded
@given(st.data(), periods("2025-01-01", "2026-12-31"), st.integers(0))
def test_successive_invoices_bill_each_kwh_and_each_subscription_once(data, period, seed):
    profile, _ = random_load(period, seed)
    supply = contract(OWN, "A23", 500, profile=profile, reactive="none")
    whole = bill(supply, period, PLAIN)
    parts = [bill(supply, part, PLAIN) for part in period.split(data.draw(cuts(period)))]
    for charge in ("network_variable", "quality", "capacity", "subscription"):
        assert sum(sum(quantities(part, charge)) for part in parts) == sum(quantities(whole, charge))
    # Each share of months is rounded to four decimals by itself.
    drift = sum(sum(quantities(part, "network_fixed")) for part in parts) - sum(quantities(whole, "network_fixed"))
    assert abs(drift) <= 500 * D("0.00005") * (len(parts) + 1)


@pytest.mark.parametrize(("code", "area"), [(code, area) for code in SHIPPED for area in shipped(code).areas or [""]])
@settings(seeded, max_examples=3)
@given(months_on=st.integers(0, 3), phases=st.sampled_from([1, 3]), seed=st.integers(0))
def test_every_group_of_every_area_is_billed_or_names_its_unreadable_rate(code, area, months_on, phases, seed):
    tariff = shipped(code)
    first = add_months(tariff.valid_from, months_on)
    unreadable = [rate for rate in tariff.rates if rate.unreadable and (not rate.area or area in rate.area)]
    for name, group in tariff.groups.items():
        for length in group.billing_months or [1]:
            period = Period(first, add_months(first, length))
            supply = contract(
                code,
                name,
                100 if group.above_kw else 10,
                used(period, 10**6, "reactive_inductive"),
                profile=random_load(period, seed, digits=3)[0],
                area=area,
                phases=phases,
                billing_months=length,
                hours_per_month=D(100),
                agreed_kwh={first: D(1000)},
            )
            if any(name in rate.groups for rate in unreadable):
                with parks("rate_unreadable", name, area):
                    bill(supply, period)
                continue
            rating = bill(supply, period)
            assert {"network_fixed", "network_variable"} <= set(invoice(rating))
            assert set(by_zone(rating)) == set(tariff.zones(name))
            for line in rating.lines:
                assert line.net == zl(line.quantity * line.price.value) > 0
                assert line.quantity == round(line.quantity, 6)
                assert line.price.value == round(line.price.value, 8)
                assert line.clause
