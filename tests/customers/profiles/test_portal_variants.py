"""Portals' tables as users bring them: cut down, summed up, or of the wrong kind."""

from decimal import Decimal

import pytest

from customers.mappings.models import Mapping
from tests.customers.imports.support import as_text
from tests.customers.profiles.support import HEADER, PPE, load, refused, stored, warnings, workbook

pytestmark = pytest.mark.usefixtures("points")
TAKEN = "Wolumen energii elektrycznej pobranej z sieci przed bilansowaniem godzinowym"
BALANCED = "Wolumen energii elektrycznej pobranej z sieci po bilansowaniu godzinowym"
OLD = "Data; Wartość kWh;Rodzaj;"
HOURS = range(1, 25)
DAY = {f"2026-06-02T{hour - 1:02}:00+02:00": Decimal(hour) / 100 for hour in HOURS}


def table(header, *cells):
    """A day whose nth hour has n hundredths of a kWh."""
    return [header, *([cell.format(end=n, start=n - 1, kwh=f"0,{n:02}0") for cell in cells] for n in HOURS)]


ENDS = "2026-06-02 {end}:00"
TABLES = {
    "older eLicznik": table(OLD.split(";"), ENDS, "{kwh}", "pobór", ""),
    "eLicznik's status": table(
        ["Data", " Strefa", " Wartość ", "Rodzaj", "Status", ""], ENDS, "T1", "{kwh}", "pobór [kWh]", " licznik", " "
    ),
    "eLicznik cut down": table(["Data", "Wartość", "Rodzaj"], ENDS, "{kwh}", "pobór [kWh]"),
    "Enea's import alone": table(["Data", TAKEN], '="2026-06-02 {start:02}:59"', "{kwh}"),
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize(
    ("encoding", "separator", "ending"),
    [("utf-8-sig", ";", "\r\n"), ("cp1250", ",", "\n"), ("utf-16", "\t", "\r"), ("iso-8859-2", "|", "\r\n")],
)
def test_a_portal_s_day_reads_the_same_however_it_is_saved(write, name, encoding, separator, ending):
    preview = load(write(as_text(TABLES[name], separator, ending), encoding=encoding, end=""), ppe=PPE)

    assert (stored(), preview.warnings) == (DAY, [])


def test_a_saved_mapping_comes_before_a_portal_s_cut_table(write):
    Mapping.objects.create(
        name="own", header=["Data", TAKEN], columns={"start": 0, "active_import": 1}, unit="Wh", stamp="start"
    )

    load(write(f"Data;{TAKEN}", "2026-06-02 10:15;500"), ppe=PPE)

    assert list(stored().values()) == [Decimal("0.5")]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([f"Data;{BALANCED}", "2026-06-02 00:59;1"], "Export the energy before balancing"),
        ([OLD, "2026-06-02 1:00;1;pobrana po zbilansowaniu;"], "Export the energy before balancing"),
        ([OLD, "2026-06-02;12;pobór;"], "Export the hourly data"),
        ([f"Data;{TAKEN}", *(f"2026.06.0{day} 00:00:00;12" for day in (1, 2, 3))], "Export the hourly data"),
        ([f"Data;{TAKEN}", "2026-06-02 23:00;1", "2026-06-02 24:00;1"], "24:00 is an end"),
        (["Data;Wartość kWh", "2026-06-02 1:00;1"], "lacks the columns: Rodzaj"),
        (["ppe,start", f"{PPE},2026-06-02 1:00"], "lacks the columns: active_import"),
        ([f"{HEADER},Jednostka", f"{PPE},2026-06-02 1:00,500,Wh"], "must be in kWh"),
        ([HEADER, ",,MWh", f"{PPE},2026-06-02 1:00,1"], "This row of units says MWh"),
        ([HEADER, f"{PPE},2026-06-02 1:00,1", ",,1"], "looks like a row of totals"),
    ],
)
def test_what_is_not_hourly_measured_energy_is_refused_with_its_cause(write, lines, cause):
    assert cause in refused(write(*lines), ppe=PPE)


@pytest.mark.parametrize("as_workbook", [False, True])
def test_a_profile_leaves_out_totals_and_units_aloud(write, tmp_path, as_workbook):
    header, *rows = TABLES["older eLicznik"]
    rows = [header, ["", "[kWh]", "", ""], *rows, ["Suma za dzień", "3,000", "pobór", ""]]
    path = workbook(tmp_path / "day.xlsx", rows) if as_workbook else write(as_text(rows, ";"))

    said = warnings(load(path, ppe=PPE))

    assert stored() == DAY
    assert "Row 2: It is taken for a row of units" in said
    assert "Row 27: “Suma za dzień” is taken for a row of totals" in said
