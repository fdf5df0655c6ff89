"""A heading's codes in a clerk's words."""

from billing.rating.lines import CHARGES
from billing.reports import shares
from common.text import Text, text
from tariffs.wording import zone_name

_MEASURES = {
    shares.DRAWN: text("Energy billed, kWh"),
    shares.FED: text("Fed in by customers, kWh"),
    shares.POINTS: text("Points × months"),
    shares.POWER: text("Contracted kW × months"),
}
_BANDS = {
    "flat_1": text("flat, below 500 kWh"),
    "flat_2": text("flat, 500 to 1200 kWh"),
    "flat_3": text("flat, above 1200 to 2800 kWh"),
    "flat_4": text("flat, above 2800 kWh"),
}
_UNITS = {"month": text("points × months"), "kW×month": text("kW × months"), "item": text("items"), "day": text("days")}
_PLACES = {code: place for place, code in enumerate(CHARGES)}


def charge(code: str) -> Text | str:
    return CHARGES.get(code) or _MEASURES.get(code, code)


def place(code: str) -> int:
    """Charges are listed as an invoice prints them."""
    return _PLACES.get(code, len(_PLACES))


def zone(code: str) -> Text | str:
    return _BANDS.get(code) or zone_name(code)


def unit(code: str) -> Text | str:
    return _UNITS.get(code, code)
