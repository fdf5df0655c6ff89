"""The columns of a reading file."""

from common.folding import key
from common.tables import cells, limits
from common.tables.table import Column
from customers import identifiers
from customers.metering.channels import REGISTERS
from customers.metering.models import Meter, Reading
from tariffs import zone_names
from tariffs.spec import ALL_DAY

_REGISTER_NAMES = {
    "active_import": "energia czynna pobrana|energia czynna|czynna pobrana|czynna|pobór|1.8.0",
    "active_export": "energia czynna oddana|czynna oddana|oddanie|2.8.0",
    "reactive_inductive": "energia bierna indukcyjna|bierna indukcyjna|indukcyjna|5.8.0",
    "reactive_capacitive": "energia bierna pojemnościowa|bierna pojemnościowa|pojemnościowa|8.8.0",
    "direct_line": "linia bezpośrednia|energia z linii bezpośredniej",
    "own_use": "potrzeby własne",
    "other_use": "zużycie poza magazynem",
    "storage_in": "energia wprowadzona do magazynu",
    "storage_out": "energia pobrana z magazynu",
    "generation": "energia wytworzona",
    "cluster_energy": "energia z klastra",
    "capacity_peak": "energia w godzinach opłaty mocowej|godziny opłaty mocowej|opłata mocowa",
    "max_demand": "moc maksymalna|moc maks.|pmax|1.6.0",
    "reactive_excess": "nadwyżka energii biernej",
    "loss_active": "straty energii czynnej|straty czynne",
    "loss_reactive": "straty energii biernej|straty bierne",
    "water_pumped": "woda przepompowana",
    "water_total": "woda pobrana przez turbiny",
}
_WHOLE_DAY = {"suma", "razem", "total"}
_register = cells.one_of({code: f"{_REGISTER_NAMES.get(code, '')}|{label}" for code, label in REGISTERS.items()})
_method = cells.one_of(
    {
        "remote": "zdalny|zdalnie|odczyt zdalny",
        "physical": "fizyczny|odczyt fizyczny|inkasent|na miejscu|rzeczywisty",
        "customer": "odbiorca|klient|od odbiorcy|podany przez odbiorcę|samoodczyt",
        "estimated": "szacowany|szacunkowy|szacunek|oszacowany|odczyt szacunkowy|estimate",
    }
)


def polish_register(code: str) -> str:
    return _REGISTER_NAMES[code].split("|")[0]


def usual_zone(written: str) -> str | None:
    """The code of a zone that tariffs usually have. The whole day's is empty."""
    code = zone_names.usual(written) or zone_names.usual(key(written))
    whole_day = code == ALL_DAY or key(written).removeprefix("strefa") in _WHOLE_DAY or not written.strip("-–—")
    return "" if whole_day else code


COLUMNS = [
    Column("ppe", identifiers.PPE_HEADERS, identifiers.ppe, True, "590999000000000018"),
    Column(
        "meter",
        "Licznik|Numer licznika|Nr licznika|meter number|serial",
        cells.identifier,
        True,
        "A0000001",
        limits.of(Meter, "serial"),
    ),
    Column(
        "date",
        "Data odczytu|Data|Dzień|Data i godzina odczytu|Data i czas odczytu|Data i godzina|Data i czas|reading date",
        cells.stamped_day,
        True,
        "2026-05-31",
    ),
    Column("register", "Rejestr|Liczydło|Wielkość|Rodzaj energii", _register, True, "energia czynna pobrana"),
    Column("zone", "Strefa|Strefa czasowa", str, False, "całodobowa", limits.of(Reading, "zone")),
    Column(
        "value",
        "Wskazanie|Wartość|Stan|Stan licznika|Odczyt|reading",
        cells.number,
        True,
        "1660,5",
        limits.of(Reading, "value"),
    ),
    Column("multiplier", "Mnożna|Mnożnik", cells.number, False, "1", limits.of(Meter, "multiplier")),
    Column("digits", "Liczba cyfr|Cyfry", cells.integer, False, "6", limits.of(Meter, "digits")),
    Column("method", "Sposób odczytu|Sposób|Metoda|Rodzaj odczytu|Typ odczytu", _method, False, "fizyczny"),
    Column("note", "Uwagi|Uwaga|Notatka|notes", str, False, "", limits.of(Reading, "note")),
    # A second, optional reading of the same register, for the annual use of a contract that is moved in.
    Column("year_ago_date", "Data sprzed roku", cells.stamped_day),
    Column("year_ago_value", "Wskazanie sprzed roku", cells.number, check=limits.of(Reading, "value")),
]
