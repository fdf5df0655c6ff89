"""The portals' layouts, on made-up files."""

from decimal import Decimal

import pytest

from customers.metering import profile_files
from tests.customers.profiles.support import PPE, load, months, refused, stored, warnings, workbook

pytestmark = pytest.mark.usefixtures("points")
ELICZNIK = "Data; Wartość kWh;Rodzaj;"
ELICZNIK_2026 = "Data; Strefa; Wartość ;Rodzaj;Status;"
REPORT = "Nr płatnika;Nr punktu poboru energii;Rodzaj energii;Data i godzina;Strefa;Wartość[kWh/kvar];Kompletność[%]"
ENEA = "Data;" + ";".join(
    f'"Wolumen energii elektrycznej {way}\nsieci {when} godzinowym"'
    for when in ("przed bilansowaniem", "po bilansowaniu")
    for way in ("pobranej z", "oddanej do")
)
PGE = "KodPP;DataOdczytu;Kierunek;" + ";".join(f"H{hour:02}" for hour in range(1, 25))
SPRING, AUTUMN = [1, 2, *range(4, 25)], [1, 2, 3, *range(3, 25)]


def report(stamp, value, completeness=100, kind="energia czynna pobrana"):
    return f"1;PPE:{PPE};{kind};{stamp};Reszta dnia;{value};{completeness}"


def pge(day, values, kind="En.Czynna Pobrana"):
    return ";".join([PPE, day, kind, *map(str, values)])


@pytest.mark.parametrize(
    ("day", "ends", "third"),
    [("29.03.2026", SPRING, "2026-03-29T03:00+02:00"), ("2026-10-25", AUTUMN, "2026-10-25T02:00+02:00")],
)
def test_elicznik_days_of_23_and_25_hours_are_complete(write, day, ends, third):
    rows = [f"{day} {end}:00;{n},5;{kind};" for kind in ("pobór", "oddanie") for n, end in enumerate(ends)]

    preview = load(write(ELICZNIK, *rows), ppe=PPE)

    assert list(stored().values()) == [n + Decimal("0.5") for n in range(len(ends))]
    assert (list(stored())[2], stored("active_export"), preview.warnings) == (third, stored(), [])


def test_elicznik_cannot_have_24_hours_in_spring(write):
    rows = [f"2026-03-29 {end}:00;1;pobór;" for end in range(1, 25)]

    assert "does not exist" in refused(write(ELICZNIK, *rows), ppe=PPE)


def test_the_hour_that_ends_at_24_00_belongs_to_its_own_month(write):
    load(write(ELICZNIK, "2026-01-31 24:00;5;pobór;", "2026-02-01 1:00;7;pobór;"), ppe=PPE)

    assert {name: each.total for name, each in months().items()} == {"2026-01": 5, "2026-02": 7}


def test_a_column_added_to_an_elicznik_file_is_named(write):
    preview = load(write(f"{ELICZNIK}Uwagi", "2026-05-01 1:00;5;pobór;brak"), ppe=PPE)

    assert (list(stored().values()), warnings(preview)) == ([5], "These columns are not read: Uwagi.")


def test_import_and_export_of_an_hour_are_kept_apart_for_balancing(write):
    rows = ["1:00;2;pobór;", "2:00;1;pobór;", "1:00;0;oddanie;", "2:00;3;oddanie;"]

    load(write(ELICZNIK, *(f"2026-05-01 {row}" for row in rows)), ppe=PPE)

    taken, fed_in = stored(), stored("active_export")
    assert sum(max(taken[hour] - fed_in[hour], 0) for hour in taken) == 2


@pytest.mark.parametrize("saved_as", ["cp1250", "utf-16", "xlsx"])
def test_elicznik_2026_leaves_out_derived_kinds_and_tells_of_statuses(write, tmp_path, saved_as):
    lines = [
        ELICZNIK_2026,
        "2026-05-01 1:00;T1;2.5;pobór [kWh];Dane rzeczywiste;",
        "2026-05-01 1:00;T1;1.5;pobrana po zbilansowaniu [kWh];Dane szacowane;",
        "2026-05-01 1:00;T1;0.25;bierna indukcyjna [kWh];Dane szacowane;",
    ]
    if saved_as == "xlsx":
        path = workbook(tmp_path / "a.xlsx", [line.split(";") for line in lines])
    else:
        path = write(*(line.replace(";", "\t") for line in lines), encoding=saved_as)

    preview = load(path, ppe=PPE)

    assert stored() == {"2026-05-01T00:00+02:00": Decimal("2.5")}
    assert list(stored("reactive_inductive").values()) == [Decimal("0.25")]
    assert "Row 4: The status is “Dane szacowane”" in warnings(preview)


@pytest.mark.parametrize(
    "lines",
    [
        [ELICZNIK, "2026-05-01 1:00;1;pobór [Wh];"],
        [REPORT, report("01.05.2026 01:00", 1, kind="energia bierna indukcyjna oddana")],
        [PGE, pge("20260501", [1] * 24, "En.Bierna")],
    ],
)
def test_an_unknown_kind_is_refused(write, lines):
    assert "is not known" in refused(write(*lines), ppe=PPE)


def test_the_report_ends_a_day_with_the_next_midnight_and_leaves_out_net_energy(write):
    rows = [report("01.01.2026 00:00", "87,96"), report("01.01.2026 00:00", "-3", kind="energia czynna pobrana netto")]

    load(write(REPORT, *rows, encoding="iso-8859-2"))

    assert stored() == {"2025-12-31T23:00+01:00": Decimal("87.96")}


@pytest.mark.parametrize("repeated", [[("1,5005", 100)] * 2, [("3,001", 200)]])
def test_the_report_has_the_autumn_hour_twice_or_once_with_completeness_200(write, repeated):
    rows = [("02", 1, 100), *(("03", *each) for each in repeated), ("04", 2, 100)]

    preview = load(write(REPORT, *(report(f"25.10.2026 {hour}:00", *rest) for hour, *rest in rows)))

    assert list(stored().values()) == [1, Decimal("1.5005"), Decimal("1.5005"), 2]
    assert ("split evenly" in warnings(preview)) == (len(repeated) == 1)


def test_the_report_tells_of_incomplete_values(write):
    assert "above 100" in refused(write(REPORT, report("01.05.2026 03:00", 4, 200)))

    preview = load(write(REPORT, report("01.05.2026 01:00", 3, 75), report("01.05.2026 02:00", 0, 0)))

    assert list(stored().values()) == [3]
    assert "Row 2: Completeness is below 100" in warnings(preview)
    assert "Row 3: Completeness is 0" in warnings(preview)


@pytest.mark.parametrize(
    "stamp", ['"2026.10.25 {:02}:00:00" ', '\0"=""2026-10-25 {:02}:59"""\0', '\0="2026-10-25 {:02}:59"\0']
)
def test_enea_gives_the_volumes_before_balancing(write, stamp):
    cells = [(1, "0,5"), (2, "1,5"), (2, "2,5"), (3, "---")]

    load(write(ENEA, *(f'{stamp.format(hour)};"{value}";"0,1";"9";"9"' for hour, value in cells)), ppe=PPE)

    assert stored() == {
        "2026-10-25T01:00+02:00": Decimal("0.5"),
        "2026-10-25T02:00+02:00": Decimal("1.5"),
        "2026-10-25T02:00+01:00": Decimal("2.5"),
    }
    assert months("active_export")["2026-10"].missing == 745 * 4 - 16


def test_pge_is_read_from_an_xlsx_named_xls(tmp_path):
    rows = [
        [PPE, 20260501, kind, *(value * hour for hour in range(24))]
        for kind, value in (("En.Czynna Pobrana", 0.1), ("En.Czynna Oddana", 0.3), ("En. Czynna zbilansowana", -0.2))
    ]

    load(workbook(tmp_path / "a.xls", [PGE.split(";"), *rows]))

    assert stored()["2026-05-01T23:00+02:00"] == Decimal("2.3")
    assert (months()["2026-05"].total, months("active_export")["2026-05"].total) == (Decimal("27.6"), Decimal("82.8"))


@pytest.mark.parametrize("values", [[*range(1, 24)], [1, 2, "", *range(3, 24)], [1, 2, 0, *range(3, 24)]])
def test_a_pge_spring_day_has_its_third_value_at_03_00(write, values):
    load(write(PGE, pge("20260329", values)))

    assert (list(stored().values()), list(stored())[2]) == ([*range(1, 24)], "2026-03-29T03:00+02:00")


@pytest.mark.parametrize("header", [PGE, f"{PGE};H25"])
def test_a_pge_autumn_day_has_25_hours(write, header):
    load(write(header, pge("20261025", range(25)), pge("20261026", range(25, 49))))

    assert (list(stored().values()), stored()["2026-10-25T02:00+01:00"]) == ([*range(49)], 3)


@pytest.mark.parametrize(
    ("day", "count", "cause"), [("20260329", 24, "23 hours"), ("20261025", 24, "25 hours"), ("20260501", 25, "25th")]
)
def test_a_pge_row_must_fit_its_day(write, day, count, cause):
    assert cause in refused(write(PGE, pge(day, range(1, count + 1))))


def test_pge_columns_may_come_in_any_order(write):
    load(write(*(";".join(reversed(line.split(";"))) for line in (PGE, pge("20260501", range(24))))))

    assert list(stored().values()) == [*range(24)]


def test_only_profiles_are_recognised(write):
    headers = [ELICZNIK, REPORT, ENEA, PGE, "contract,ppe,start,group", "ppe,meter,date,register,value", "Data;Wartość"]

    assert [profile_files.recognises(write(header)) for header in headers] == [True] * 4 + [False] * 3
