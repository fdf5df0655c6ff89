"""The columns of a contract file, by the model that each belongs to."""

import re
from collections.abc import Callable
from typing import Any

from django.db import models

from common.tables import cells, limits, units
from common.tables.table import Column
from common.text import Refusal, text
from customers import identifiers
from customers.models import Contract, Customer, DeliveryPoint, Terms

_REQUIRED = {
    "contract", "customer_id", "name", "street", "postal_code", "city", "ppe", "tariff", "group", "contracted_kw",
    "start",
}  # fmt: skip
_FIELDS = {"contract": "number", "customer_id": "code", "payer_id": "code"}
_UNITS = {"contracted_kw": "kW", "connection_kw": "kW", "fuse_a": "A", "hours_per_month": "h"}

_voltage = cells.one_of({"nN": "niskie|low|LV", "SN": "średnie|medium|MV", "WN": "wysokie|high|HV"})
_reactive = cells.one_of(
    {"none": "brak|nie|no", "whole_day": "całodobowo|cała doba|całodobowa", "by_zone": "strefowo|w strefach|strefy"}
)
_clock = cells.one_of({"winter": "zimowy|czas zimowy", "local": "urzędowy|lokalny|czas urzędowy|czas lokalny"})
_connection_group = cells.one_of({"II": "2", "III": "3", "IV": "4", "V": "5", "VI": "6"})
_storage_kind = cells.one_of(
    {
        "yes": "tak|t|y|true|prawda|1",
        "no": "nie|n|false|fałsz|0",
        "pumped": "szczytowo-pompowy|pompowy",
        "in_plant": "w elektrowni|w jednostce wytwórczej",
    }
)
_power_limits = limits.of(Terms, "contracted_kw")


def _storage(cell: str) -> str:
    kind = _storage_kind(cell)
    return "" if kind == "no" else kind


def _monthly_kw(cell: str) -> str:
    powers = [cells.number(units.bare(part.strip(), "kW")) for part in re.split(r"[;|]", cell.rstrip("; "))]
    if len(powers) != 12:
        raise Refusal(text("Twelve values separated by semicolons are needed, not {count}.", count=len(powers)))
    for power in powers:
        _power_limits(power)
    return ";".join(f"{power:f}" for power in powers)


def _of(model: type[models.Model], *rows: tuple[str, str, Callable[[str], Any], str]) -> list[Column]:
    return [
        Column(
            name,
            aliases,
            read,
            name in _REQUIRED,
            example,
            limits.of(model, _FIELDS.get(name, name)),
            _UNITS.get(name, ""),
        )
        for name, aliases, read, example in rows
    ]


_CONTRACT_KEY = _of(
    Contract, ("contract", "Umowa|Numer umowy|Nr umowy|contract number|contract no", cells.identifier, "U/1/2026")
)
_CUSTOMER_KEY = _of(
    Customer,
    (
        "customer_id",
        "Numer odbiorcy|Nr odbiorcy|Numer klienta|Nr klienta|Id klienta|Id odbiorcy|Kod odbiorcy|Kod klienta"
        "|customer number",
        cells.identifier,
        "K0001",
    ),
)
_CUSTOMER = _of(
    Customer,
    ("name", "Nazwa|Nazwa odbiorcy|Nazwa klienta|Odbiorca|customer name", str, "Piekarnia Przykładowa sp. z o.o."),
    ("nip", "NIP|tax id", identifiers.nip, "9990000014"),
    ("street", "Ulica|Ulica i numer", str, "ul. Żółta 1"),
    ("postal_code", "Kod pocztowy|postcode|zip", str, "27-400"),
    ("city", "Miejscowość|Miasto|town", str, "Łąkowo"),
    ("email", "E-mail|Adres e-mail|mail", identifiers.emails, "biuro@example.com"),
    ("payment_days", "Termin płatności|Dni na zapłatę|days to pay", cells.integer, ""),
)
_FURTHER_CUSTOMER = _of(
    Customer,
    ("country", "Kraj|Kod kraju|country code", identifiers.country, ""),
    ("foreign_tax_id", "Zagraniczny numer podatkowy|Numer VAT UE|VAT UE|foreign tax number", cells.identifier, ""),
    ("local_government", "JST|Jednostka samorządu terytorialnego", cells.flag, ""),
    ("vat_group", "GV|Jest grupą VAT", cells.flag, ""),
    ("ksef_internal_id", "IDWew|ID-Wew|Identyfikator wewnętrzny KSeF", identifiers.ksef_internal_id, ""),
)
_POINT_KEY = _of(DeliveryPoint, ("ppe", identifiers.PPE_HEADERS, identifiers.ppe, "590999000000000018"))
_POINT = _of(
    DeliveryPoint,
    ("address", "Adres PPE|Adres punktu|Adres punktu poboru|point address", str, ""),
    ("municipality", "Gmina", str, ""),
    ("route", "Trasa odczytowa|Trasa|reading route", str, ""),
    ("station", "Stacja|Stacja zasilająca|Stacja transformatorowa", str, ""),
    ("connection_kw", "Moc przyłączeniowa|Moc przyłączeniowa kW|connection power", cells.number, ""),
    ("fuse_a", "Zabezpieczenie|Zabezpieczenie przedlicznikowe|fuse", cells.number, ""),
    ("connection_group", "Grupa przyłączeniowa", _connection_group, ""),
    ("summing_meter", "Sumator", str, ""),
    ("merged_as", "Scalenie|Punkty scalone", str, ""),
)
_TERMS = _of(
    Terms,
    ("tariff", "Taryfa", str, "elwo-2026"),
    ("area", "Obszar|Oddział", str, ""),
    ("group", "Grupa taryfowa|Grupa|tariff group", str, "C11"),
    ("voltage", "Napięcie|Poziom napięcia", _voltage, "nN"),
    ("contracted_kw", "Moc umowna|Moc umowna kW|contracted power", cells.number, "12,5"),
    ("phases", "Liczba faz|Fazy", cells.integer, "3"),
    ("billing_months", "Okres rozliczeniowy|Okres rozliczeniowy w miesiącach|billing period", cells.integer, "1"),
)
_DATES = _of(
    Contract,
    ("start", "Od|Data od|Początek|Początek umowy|Data rozpoczęcia|Obowiązuje od|from", cells.day, "2026-05-01"),
    ("end", "Do|Data do|Koniec|Koniec umowy|Data zakończenia|Obowiązuje do|to", cells.day, ""),
)
_CONTRACT = [
    *_of(
        Contract,
        ("billed_until", "Rozliczono do|Rozliczona do|Rozliczone do|Zafakturowano do", cells.day, ""),
        ("by_readings", "Od odczytu do odczytu|Według odczytów", cells.flag, ""),
        ("joint_invoice", "Faktura zbiorcza", cells.flag, ""),
    ),
    *_of(Customer, ("payer_id", "Numer płatnika|Nr płatnika|Płatnik|payer", cells.identifier, "")),
]
_FURTHER_TERMS = _of(
    Terms,
    ("monthly_kw", "Moce miesięczne|monthly power", _monthly_kw, ""),
    ("sale", "Sprzedaż energii|Sprzedaż", cells.flag, "nie"),
    ("overrun", "Kontrola mocy|Przekroczenia mocy|Przekroczenie mocy", cells.flag, ""),
    ("power_reduced", "Moc obniżona|Zmniejszenie mocy", cells.flag, ""),
    ("reactive", "Energia bierna|reactive energy", _reactive, ""),
    ("tg_phi0", "tg φ0|tg fi0|tg fi|tg φ|Tangens fi", cells.number, ""),
    ("zone_clock", "Zegar stref|Zegar strefowy", _clock, ""),
    ("free_days", "Dni wolne", cells.flag, ""),
    ("loss_active_pct", "Straty czynne|Straty energii czynnej", cells.percent, ""),
    ("loss_reactive_pct", "Straty bierne|Straty energii biernej", cells.percent, ""),
    ("hours_per_month", "Godziny w miesiącu|Liczba godzin", cells.number, ""),
    ("siren", "Syrena|Syrena alarmowa", cells.flag, ""),
    ("prosumer", "Prosument", cells.flag, ""),
    ("storage", "Magazyn energii|Magazyn", _storage, ""),
    ("generator", "Wytwórca", cells.flag, ""),
    ("prepaid", "Licznik przedpłatowy|Przedpłata", cells.flag, ""),
    ("relief_pct", "Współczynnik ulgi|Ulga", cells.percent, ""),
    ("cluster_share_pct", "Udział OZE w klastrze", cells.percent, ""),
    ("security_factor", "Współczynnik pewności zasilania", cells.number, ""),
    ("subscriptions", "Liczba abonamentów|Liczba układów pomiarowych", cells.integer, ""),
    ("reason", "Powód zmiany", str, ""),
)

COLUMNS = [
    *_CONTRACT_KEY, *_CUSTOMER_KEY, *_CUSTOMER, *_POINT_KEY, *_TERMS, *_DATES, *_CONTRACT, *_POINT, *_FURTHER_TERMS,
    *_FURTHER_CUSTOMER,
]  # fmt: skip
OF_CUSTOMER = [column.name for column in (*_CUSTOMER, *_FURTHER_CUSTOMER)]
OF_POINT = [column.name for column in _POINT]
OF_CONTRACT = ["customer_id", "ppe", *(column.name for column in _CONTRACT)]
OF_TERMS = [column.name for column in (*_TERMS, *_FURTHER_TERMS)]
PERCENTAGES = [column.name for column in _FURTHER_TERMS if column.read is cells.percent]
