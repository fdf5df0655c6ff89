"""A line's arithmetic and grounds in words. It reads only the line, and serves pages and PDFs alike."""

from decimal import Decimal
from typing import Any, TypeAlias

from common.text import Text, joined, text

Dumped: TypeAlias = dict[str, Any]

_UNITS = {
    "item": text("item(s)"),
    "day": text("day(s)"),
    "month": text("month(s)"),
    "kW×month": text("kW × month"),
    "MW×month": text("MW × month"),
}


def unit_text(unit: str) -> Text | str:
    return _UNITS.get(unit, unit)


def unit_of(line: Dumped) -> Text | str:
    """A breach of a standard is no piece of goods."""
    return text("case(s)") if (line["charge"], line["unit"]) == ("bonus_service", "item") else unit_text(line["unit"])


def quantity(line: Dumped) -> Text | None:
    """How the quantity is reached, unless it is taken as it stands."""
    return _step(line.get("worked_quantity"), Decimal(line["quantity"]), unit_of(line))


def price(line: Dumped) -> Text | None:
    return _step(line.get("worked_price"), Decimal(line["unit_price"]), "zł")


def _step(worked: list[Any] | None, result: Decimal, unit: Text | str) -> Text | None:
    return joined([Text.load(worked), "=", result, unit], " ") if worked else None


def amount(line: Dumped) -> Text:
    """The arithmetic that a calculator can repeat."""
    figures = {name: Decimal(line[name]) for name in ("quantity", "unit_price", "net")}
    return Text("{quantity} {unit} × {unit_price} zł = {net} zł", {**figures, "unit": unit_of(line)})


def ground(line: Dumped) -> Text:
    """Why the line is due: the tariff's clause, or else what stands in its place."""
    if line["clause"]:
        return text("Clause {clause} of the tariff.", clause=line["clause"])
    if "forecast" in line or "settles" in line:
        return text("This was invoiced ahead, so it is deducted here.")
    if line["charge"] == "forecast":
        return text("The contract provides for forecasts. This one is deducted after the reading.")
    if line["charge"] == "interest":
        return text("Statutory interest on a payment made late.")
    if line["charge"] == "other":
        return text("Added by the operator, outside the tariff.")
    if any("figure_row" in values for _, values in line["origin"]):
        return text("Due by law, at the national rate. The tariff as entered names no clause for it.")
    return text("Due under the tariff. The tariff as entered names no clause for it.")


def class_days(lines: list[Dumped]) -> list[dict[str, Any]]:
    """The working days of all the capacity classes among these lines, in order."""
    days = [
        {"day": day, "grade": line["zone"], "kwh": kwh, "delta": delta, "peak": peak, "other": other}
        for line in lines
        for day, kwh, delta, peak, other in line["evidence"].get("days", ())
    ]
    return sorted(days, key=lambda each: each["day"])
