"""What a clerk asks to have estimated."""

from dataclasses import dataclass
from decimal import Decimal

from common.periods import Period
from common.text import text

TROUBLES = {
    "missing": text("Data is missing"),
    "faulty": text("The meter counted wrongly"),
    "zones": text("Only the zones are wrong"),
}
# In the order in which they are tried. The tariffs start from the period before, and then take the one after.
BASES = {
    "reserve": text("the reserve meter"),
    "previous": text("the period before"),
    "next": text("the period after"),
    "last_year": text("the same days a year earlier"),
}
MAXIMA = {
    "comparable": text("that of a comparable period"),
    "connection": text("the connection power"),
}


@dataclass(frozen=True, kw_only=True)
class Request:
    days: Period
    trouble: str = "missing"
    # Empty takes the first for which there is data.
    basis: str = ""
    # Empty takes the connection power once the customer's own meter has given no maximum for over three months.
    maximum: str = ""
    # For the season, or another documented change in use.
    pct: Decimal = Decimal(100)
    # The part of the metering that failed is the customer's property.
    customers_meter: bool = False

    @property
    def bases(self) -> list[str]:
        return [self.basis] if self.basis else list(BASES)
