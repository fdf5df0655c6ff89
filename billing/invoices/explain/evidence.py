"""The figures behind a line, picked from its sheet. Nothing here reads the database."""

from datetime import date
from decimal import Decimal
from typing import Any

from billing.invoices.explain import charts, working
from billing.invoices.explain.working import Dumped
from billing.invoices.sheets import Sheet
from common.periods import Period

_ON_ENERGY = ("energy", "network_variable", "quality", "oze", "cogeneration")
_TAKEN = ("active_import", "loss_active")
_CONSUMED = (*_TAKEN, "active_export", "other_use", "cluster_energy")
_STORED = ("storage_in", "storage_out", "generation", "water_pumped", "water_total")
# The registers that each charge's quantity can rest on. A sheet lists only those that rating used.
_REGISTERS = dict.fromkeys(_ON_ENERGY, _CONSUMED) | {
    "network_variable": (*_CONSUMED, *_STORED),
    "quality": (*_CONSUMED, "own_use"),
    "capacity": (*_TAKEN, "active_export", "other_use", "capacity_peak"),
    "direct_line": ("direct_line",),
    "overrun": _TAKEN,
    "reactive_inductive": (*_TAKEN, "reactive_inductive", "reactive_excess", "loss_reactive"),
    "reactive_capacitive": ("reactive_capacitive",),
}


def days_of(dated: dict[str, Any]) -> Period:
    return Period.through(date.fromisoformat(dated["from"]), date.fromisoformat(dated["to"]))


def readings(line: Dumped, sheet: Sheet) -> list[dict[str, Any]]:
    """The sheet's readings and profile sums that the line's quantity comes from."""
    if maximum := line["evidence"].get("maximum"):
        return [maximum]
    if line["unit"] == "month" or "extra" in line:
        return []
    rows = [row for row in sheet["readings"] if row["register"] in _REGISTERS.get(line["charge"], ())]
    if peak := [row for row in rows if row["register"] == "capacity_peak"]:
        return peak
    zoned = {row["register"] for row in rows if line["zone"] and row.get("zone") == line["zone"]}
    return [row for row in rows if row["register"] not in zoned or row.get("zone") == line["zone"]]


def figures(line: Dumped, sheet: Sheet) -> dict[str, Any]:
    """The charts and their tables, as `invoices/explain/figures.html` takes them."""
    found = line["evidence"]
    if hours := found.get("hours"):
        peaks = [(when, Decimal(charged), Decimal(limit), Decimal(kw)) for when, charged, limit, kw in hours]
        return {"overrun": charts.overrun(peaks), "hours": hours, "left_out": found["counted"] - len(hours)}
    if maximum := found.get("maximum"):
        peak, limit = Decimal(maximum["peak"]), Decimal(maximum["limit"])
        return {"overrun": charts.overrun([(maximum["closing_on"], peak - limit, limit, peak)])}
    if found.get("days"):
        days = working.class_days(sheet["lines"])
        return {
            "calendar": charts.calendar(days, days_of(sheet), line["zone"]),
            "deltas": charts.deltas(days, found["limits"]),
            "days": working.class_days([line]),
            "peak_hours": " / ".join(f"{start}:00–{stop}:00" for start, stop in found["peak_hours"]),
            "span": found["span"],
            "limits": found["limits"],
        }
    return {
        "tangents": [
            {"chart": charts.tangent(Decimal(tg), Decimal(tg0)), "a": a, "q": q, "tg": tg, "tg0": tg0}
            | {"allowed": Decimal(a) * Decimal(tg0)}
            for a, q, tg, tg0 in found.get("tangents", ())
        ],
        "summed": found.get("lines"),
    }
