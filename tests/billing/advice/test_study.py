from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import numpy as np
import pytest

from billing.advice import wording
from common.calendar import hours
from common.findings import Parked
from common.numbers import money
from customers.metering.series import MISSING, SCALE, Profile
from tests.billing.advice.made_up import flat, months, profile, readings, study

ELWO, GDYNIA, JEDLICZE, PKP, UNIHUT = "elwo-2026", "gdynia-2009", "jedlicze-2014", "pkp-2010", "unihut-2006"


def tips(found):
    return {str(tip.what): tip.saving for tip in found.tips}


def said(found, part):
    return " ".join(map(str, wording.context(found)[part]))


def test_months_before_the_tariff_are_priced_at_todays_rates_and_figures():
    found = study(ELWO, "C11", 12, readings(ELWO, active_import=1000, maxima=[9] * 12))
    # No subscription: it ended in September 2026. The top band of the capacity fee holds from the first month.
    assert found.year.present.charges == {
        "network_fixed": 12 * 12 * D("7.20"),
        "network_variable": 12000 * D("0.2587"),
        "quality": 12000 * D("0.0332"),
        "oze": 12 * D("7.30"),
        "cogeneration": 12 * D("3.00"),
        "capacity": 12 * D("24.05"),
    }
    assert tips(found) == {"Lower the contracted power from 12 to 9 kW": 12 * D("7.20") * (12 - 9 * D("1.1"))}
    assert found.ahead_saving == 12 * 3 * D("7.20")
    assert "Only monthly maxima are known" in said(found, "power_notes")


def test_without_todays_figures_the_last_day_that_has_them_is_used_and_named():
    found = study(GDYNIA, "C11", 12, readings(GDYNIA, active_import=1000), today=date(2010, 8, 1))
    assert found.year.day == date(2010, 5, 31)
    assert "those of 2010-05-31 are used" in said(found, "cautions")


def test_a_zoned_group_is_priced_from_the_profile():
    found = study(GDYNIA, "C11", 10, profile(GDYNIA, 10))
    present, zoned = found.groups.priced
    by_month = (money(10 * len(hours(month)) * D("0.1332")) for month in months(GDYNIA))
    assert present.of("network_variable", "network_fixed") == sum(by_month) + 120 * D("4.59")
    assert zoned.of("network_fixed") == 120 * D("2.80")
    # 14 hours a day at the day rate and 10 at the night rate; each of 24 lines is rounded to the grosz.
    assert abs(zoned.of("network_variable") - 3650 * (14 * D("0.1351") + 10 * D("0.0714"))) <= D("0.12")
    assert tips(found) == {"Change the group from C11 to C12b": present.total - zoned.total}


def test_zones_without_a_profile_are_not_guessed():
    found = study(GDYNIA, "C11", 10, readings(GDYNIA, active_import=1000))
    assert [(group, "need a full load profile" in str(why)) for group, why in found.groups.unpriced] == [("C12b", True)]
    assert (found.power, found.tips) == (None, [])
    assert "nothing shows what power is needed" in said(found, "power_notes")


def test_one_groups_registers_do_not_stand_for_anothers_zones_of_the_same_name():
    data = readings(GDYNIA, active_import__day=900, active_import__night=100, maxima=[30] * 12)
    found = study(GDYNIA, "C22b", 50, data)
    assert found.groups.priced[1].of("network_variable") == 12000 * D("0.1200")
    assert {stretch.group for stretch in found.power.stretches} == {"C11", "C21", "C22b"}
    assert "C12b from 30 to 40 kW is not priced" in said(found, "power_notes")


def test_an_unreadable_rate_leaves_its_group_unpriced():
    found = study(PKP, "B21", 100, profile(PKP, 90, reactive_inductive=0), area="pomorski")
    assert [cost.terms.group for cost in found.groups.priced] == ["B21", "B23"]
    assert [(group, "unreadable" in str(why)) for group, why in found.groups.unpriced] == [("B22", True)]


@pytest.mark.parametrize(
    ("code", "group", "terms", "open_to"),
    [
        (PKP, "G11", {"area": "lodzki", "phases": 3, "billing_months": 6}, {"G11", "G12"}),
        (PKP, "C11", {"area": "lodzki"}, {"C11", "C12a", "C12b"}),
        (PKP, "C21", {"area": "lodzki", "fuse_a": 80}, {"C21", "C22a", "C22b"}),
        (ELWO, "C11", {}, {"C11"}),
        (ELWO, "C11s", {}, {"C11s", "C11"}),
        (ELWO, "C11em", {}, {"C11em"}),
    ],
)
def test_only_groups_that_the_point_qualifies_for_are_compared(code, group, terms, open_to):
    found = study(code, group, 10, profile(code, 5), **terms)
    assert {cost.terms.group for cost in found.groups.priced} == open_to


def ragged(code, base, spread):
    random = np.random.default_rng(8)
    year = months(code)
    noise = (random.random(len(flat(month, 0))) ** 900 * spread * SCALE / 4 for month in year)
    loads = {m.start: flat(m, base) + more.astype(np.int64) for m, more in zip(year, noise, strict=True)}
    return Profile({("active_import", first): slots for first, slots in loads.items()})


@pytest.mark.parametrize(
    ("code", "group", "kw", "base", "terms"),
    [
        (UNIHUT, "C21", 48, 46, {}),
        (GDYNIA, "C22b", 58, 44, {}),
        (PKP, "C21", 58, 44, {"area": "lodzki"}),
        (JEDLICZE, "C21", 58, 44, {}),
        (ELWO, "C11", 24, 9, {}),
    ],
)
def test_the_search_finds_what_rating_every_power_finds(code, group, kw, base, terms):
    data, connection = ragged(code, base, 8), max(kw, base + 10)
    usual = sorted(4 * int(data.slots("active_import", month).max()) for month in months(code))[6]
    powers = [p for p in range(1, connection + 1) if p >= kw or p * SCALE * D("1.1") >= usual]
    found = study(code, group, kw, data, connection_kw=connection, **terms)
    year = found.year
    costs = {p: year.cost(replace(year.terms, contracted_kw=D(p), power_reduced=p < kw)) for p in powers}
    cheapest = min(cost.total for cost in costs.values())
    assert (found.power.now.total if found.power.now else year.present.total) == cheapest
    ahead = min(cost.total - cost.of("reduction_surcharge") for cost in costs.values())
    assert (found.power.ahead or found.power.now).total == ahead
    for stretch in found.power.stretches:
        for power in set(stretch.powers) & set(powers) if stretch.group == group else ():
            assert stretch.total(power) == costs[power].total


def test_a_rare_peak_is_cheaper_to_pay_for_than_to_contract():
    found = study(JEDLICZE, "C21", 100, profile(JEDLICZE, 60, peaks={3: [100] * 4}))
    fixed, transitional = D("14.33"), D("0.66")
    before = 1200 * (fixed + transitional)
    after = 720 * (fixed * D("1.1") + transitional) + 4 * 40 * fixed
    assert tips(found) == {"Lower the contracted power from 100 to 60 kW": before - after}


def test_power_is_raised_no_further_than_the_connection():
    found = study(JEDLICZE, "C21", 50, profile(JEDLICZE, 70), connection_kw=60)
    saving = 12 * 10 * (10 * D("14.33") - D("14.33") - D("0.66"))
    assert tips(found) == {"Raise the contracted power from 50 to 60 kW": saving}
    assert "above the connection power" in said(found, "power_notes")


def test_a_small_reduction_pays_only_when_ordered_for_the_next_year():
    found = study(GDYNIA, "B21", 100, profile(GDYNIA, 90, reactive_inductive=0))
    assert found.power.now is None
    assert tips(found)["Order 90 kW for the next year"] == 120 * (D("6.52") + D("1.49"))


def test_crossing_into_another_group_is_advised_with_the_fuse_that_it_needs():
    found = study(JEDLICZE, "C21", 60, readings(JEDLICZE, active_import=1000, maxima=[35] * 12), fuse_a=100)
    before = 60 * (D("14.33") + D("0.66")) + D("150.98") + D("19.56")
    after = 35 * (D("2.99") + D("0.66")) + D("10.47") + D("184.99") + D("3.45")  # 35 × 0.299 = 10.465
    best = found.tips[0]
    assert (str(best.what), best.saving) == ("Move to group C11 with 35 kW", 12 * (before - after))
    assert "at most 63 A" in str(best.why)


def test_a_limit_that_the_load_just_misses_is_mentioned_but_not_advised():
    found = study(JEDLICZE, "C21", 46, readings(JEDLICZE, active_import=1000, maxima=[46] * 12))
    before = 46 * (D("14.33") + D("0.66")) + D("150.98") + D("19.56")
    after = 40 * (D("2.99") * D("1.1") + D("0.66")) + D("184.99") + D("3.45")
    assert found.tips == []
    assert f"40 kW, that power in C11 would save at least {12 * (before - after):.2f} zł" in said(found, "power_notes")


def test_unchecked_power_is_never_advised_below_the_peak():
    found = study(JEDLICZE, "C11", 30, readings(JEDLICZE, active_import=1000, maxima=[10] * 11 + [D("19.2")]))
    assert found.power.now.kw == 20


def test_a_standing_overrun_is_not_advised_even_where_it_would_pay():
    found = study(ELWO, "C21", 110, profile(ELWO, 100))
    standing = found.year.cost(replace(found.year.terms, group="C11", contracted_kw=D(16)))
    assert standing.total < found.year.present.total
    assert list(tips(found)) == ["Order 100 kW for the next year"]


def test_a_charging_station_keeps_the_power_that_holds_its_utilisation_low():
    # 70,080 kWh are exactly 0.100 of 80 kW for a year, and then the fixed rate is 2.78 zł.
    found = study(ELWO, "C21em", 100, profile(ELWO, 8, count=13), since=date(2025, 11, 1))
    totals = {each.powers.start: each.cost(each.powers.start).of("network_fixed") for each in found.power.stretches}
    assert totals == {41: 12 * 41 * D("11.10"), 80: 12 * 80 * D("2.78"), 100: 1200 * D("2.78")}


def test_compensation_saves_the_reactive_charges_and_is_sized_from_the_profile():
    data = profile(ELWO, 100, reactive_inductive=75, reactive_capacitive=5)
    found = study(ELWO, "B21", 150, data)
    inductive, capacitive = found.compensations
    # tg φ = 0.75, so 876 MWh × (1.25 ÷ √1.16 − 1) × C_rk; 75 − 0.4 × 100 kvar are too many.
    assert abs(inductive.saving - 876 * (D("1.25") / D("1.16").sqrt() - 1) * D("518.81")) <= D("0.07")
    assert abs(capacitive.saving - D("43.8") * D("518.81")) <= D("0.06")
    assert (inductive.kvar, inductive.ample_kvar, capacitive.kvar) == (35, 35, 5)
    assert found.together == inductive.saving + capacitive.saving + 12 * D("11.10") * (150 - 110)


def test_readings_give_the_saving_but_no_size():
    data = readings(UNIHUT, active_import=1000, reactive_inductive=0, reactive_capacitive=1000, maxima=[50] * 12)
    [found] = study(UNIHUT, "B21", 50, data).compensations
    assert (found.saving, found.kvar) == (12 * 2 * D("65.84"), None)


def test_a_short_history_is_counted_and_not_scaled_up():
    found = study(JEDLICZE, "C21", 50, profile(JEDLICZE, 50), since=date(2014, 7, 15))
    assert found.year.present.of("network_fixed") == 4 * 50 * D("14.33")
    assert "Full months of data: 4 of 12" in said(found, "cautions")


def test_a_month_with_a_gap_is_left_out_and_named():
    data = profile(JEDLICZE, 50)
    data.slots("active_import", months(JEDLICZE)[5])[7] = MISSING
    found = study(JEDLICZE, "C21", 50, data)
    assert found.year.present.of("network_fixed") == 11 * 50 * D("14.33")
    assert "2014-05 is left out" in said(found, "cautions")


def test_a_supply_without_a_meter_gets_no_advice():
    with pytest.raises(Parked, match="has no meter"):
        study(ELWO, "R", 2, Profile(), hours_per_month=D(100))
