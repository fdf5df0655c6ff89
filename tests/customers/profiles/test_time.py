"""Steps of 15 or 60 minutes, and the nights when the clock changes."""

from decimal import Decimal

import pytest

from customers.metering.models import ProfileMonth
from tests.customers.profiles.support import HEADER, OTHER, PPE, load, months, refused, stored, warnings
from tests.helpers import command

pytestmark = pytest.mark.usefixtures("points")
MAY = 31 * 96


def hours(day, value=4, point=PPE):
    return [f"{point},{day} {hour:02}:00,{value}" for hour in range(24)]


def quarters(day, value=1):
    return [f"{PPE},{day} {n // 4:02}:{n % 4 * 15:02},{value}" for n in range(96)]


def night(day, times):
    return [f"{PPE},{day} {time},{value}" for value, time in enumerate(times.split(), 1)]


def test_each_point_has_its_own_step(write):
    load(write(HEADER, *quarters("2026-05-01"), *hours("2026-05-01", point=OTHER)))

    assert [(each.total, each.missing) for each in ProfileMonth.objects.all()] == [(96, MAY - 96)] * 2


def test_quarter_hours_with_gaps_are_not_taken_for_hours(write):
    preview = load(write(HEADER, *night("2026-05-01", "0:00 1:00 2:00 2:15"), f"{PPE},2026-06-01 0:00,1"))

    assert (months()["2026-05"].missing, months()["2026-06"].missing) == (MAY - 4, 30 * 96 - 1)
    assert "without a value: 6, the first at 2026-05-01 00:15+02:00" in warnings(preview)


@pytest.mark.parametrize("others", [quarters("2026-05-02"), quarters("2026-05-01", "")[1::4]])
def test_a_day_of_lone_hours_among_quarter_hours_is_refused(write, others):
    assert "24 hours with one value each" in refused(write(HEADER, *hours("2026-05-01"), *others))


@pytest.mark.parametrize(("rows", "covered"), [(quarters, 1), (hours, 4)])
def test_a_single_mended_value_takes_the_stored_step(write, rows, covered):
    day = rows("2026-05-01")
    load(write(HEADER, *day[1:]))
    assert months()["2026-05"].missing == MAY - 96 + covered

    load(write(HEADER, day[0]))

    assert (months()["2026-05"].missing, months()["2026-05"].total) == (MAY - 96, 96)


def test_quarter_hours_refine_hours_that_they_add_up_to_and_not_the_reverse(write):
    load(write(HEADER, *hours("2026-05-01")))

    finer = load(write(HEADER, *quarters("2026-05-01")))
    coarser = load(write(HEADER, *hours("2026-05-01")))

    assert (finer.new, coarser.unchanged, len(stored())) == (96, 24, 96)
    assert "4 is stored, and the file has 5" in refused(write(HEADER, *hours("2026-05-01", 5)))
    load(write(HEADER, *hours("2026-05-01", 5)), replace=True)
    assert (len(stored()), months()["2026-05"].total) == (24, 120)


def test_a_month_of_both_steps_survives_its_export(write):
    load(write(HEADER, *hours("2026-05-01"), name="a.csv"), write(HEADER, *quarters("2026-05-02"), name="b.csv"))
    exported, before = command("export_profiles", "--point", PPE), bytes(months()["2026-05"].packed)
    ProfileMonth.objects.all().delete()

    load(write(exported))

    assert bytes(months()["2026-05"].packed) == before


@pytest.mark.parametrize("order", [list, reversed])
def test_a_clear_order_settles_the_repeated_hour(write, order):
    load(write(HEADER, *order(night("2026-10-25", "1:45 2:00 2:15 2:30 2:45 2:00 2:15 2:45 3:00"))))

    values = stored()
    assert list(values.values()) == list(range(1, 10))
    assert (values["2026-10-25T02:15+02:00"], values["2026-10-25T02:15+01:00"]) == (3, 7)


def test_an_empty_cell_in_the_first_repeated_hour_does_not_move_the_second(write):
    rows = night("2026-10-25", "1:00 2:00 2:00 3:00")
    rows[1] = rows[1].removesuffix("2")

    load(write(HEADER, *rows))

    assert list(stored()) == ["2026-10-25T01:00+02:00", "2026-10-25T02:00+01:00", "2026-10-25T03:00+01:00"]


@pytest.mark.parametrize(
    "times", ["1:00 2:00 3:00", "2:00", "2:00 3:00 1:00 2:00", "1:45 2:00 2:00 2:15 2:15", "1:00 2:00 2:00 2:00"]
)
def test_a_repeated_hour_without_a_clear_order_is_refused(write, times):
    assert "the clocks went back" in refused(write(HEADER, *night("2026-10-25", times)))


def test_a_spring_day_of_23_values_is_complete_and_02_00_does_not_exist(write):
    day = hours("2026-03-29", Decimal("0.1"))

    assert "Row 4, column “start”: 2026-03-29 02:00 does not exist" in refused(write(HEADER, *day))
    preview = load(write(HEADER, *day[:2], f"{PPE},2026-03-29 02:00,", *day[3:]))

    assert (len(stored()), list(stored())[2], preview.warnings) == (23, "2026-03-29T03:00+02:00", [])
