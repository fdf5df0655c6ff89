"""A sheet cut down to what comparing needs. Each issued part keeps one, so that history is read without its sheets."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from common.periods import Period

# A charge and its unit.
Key: TypeAlias = tuple[str, str]

EXTRA: Key = ("extra", "item")
ZERO = Decimal(0)
_IN_KILO = {"MWh": "kWh", "Mvarh": "kvarh", "MW×month": "kW×month"}


@dataclass(frozen=True, slots=True)
class Billed:
    days: Period
    kwh: int
    # Quantity and net amount.
    charges: dict[Key, tuple[Decimal, Decimal]]

    @classmethod
    def load(cls, days: Period, summary: dict[str, Any]) -> "Billed":
        rows = summary["charges"]
        return cls(days, summary["kwh"], {(name, unit): (Decimal(n), Decimal(net)) for name, unit, n, net in rows})


def of(sheet: dict[str, Any]) -> dict[str, Any]:
    """Zones are added up, and so are extra lines. Deducted forecasts are left out: they say only what was prepaid."""
    sums: dict[Key, tuple[Decimal, Decimal]] = {}
    for line in sheet["lines"]:
        if "forecast" not in line:
            unit = line["unit"]
            key = EXTRA if "extra" in line else (line["charge"], _IN_KILO.get(unit, unit))
            quantity, net = sums.get(key, (ZERO, ZERO))
            quantity += Decimal(line["quantity"]) * (1000 if unit in _IN_KILO else 1)
            sums[key] = quantity, net + Decimal(line["net"])
    return {"kwh": sheet["kwh"], "charges": [[*key, f"{n:f}", f"{net:f}"] for key, (n, net) in sums.items()]}
