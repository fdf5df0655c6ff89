"""How much energy a forecast expects, and why."""

from dataclasses import dataclass
from fractions import Fraction

from billing.rating import history, stated
from billing.rating.case import Case
from billing.rating.inputs import Law, Supply
from billing.rating.journal import Journal
from billing.rating.sources import BALANCED, Sources
from common.findings import Parked
from common.numbers import whole
from common.periods import Period, add_months
from common.text import Text, joined, text
from tariffs.spec import ALL_DAY
from tariffs.wording import zone_name

_ESTIMATED = {"reading_estimated", "profile_estimated"}


@dataclass(frozen=True)
class Expected:
    kwh: dict[str, int]
    basis: Text
    annual: stated.AnnualUse

    @property
    def working(self) -> Text:
        zones = [
            text("{kwh} kWh", kwh=kwh) if zone == ALL_DAY else text("{zone} {kwh} kWh", zone=zone_name(zone), kwh=kwh)
            for zone, kwh in self.kwh.items()
        ]
        return text("Expected use: {energy}, {basis}.", energy=joined(zones), basis=self.basis)


def of(law: Law, supply: Supply, days: Period, estimate: dict[str, int], year: Period, *, trend: bool) -> Expected:
    """`days` lie in one month. The use of `year`, which has been read, sets the bands."""
    case = Case(law, supply, days)
    last = case.segments[-1]
    annual = stated.AnnualUse(year, whole(history.known_use(supply, year, last.metering, last.tariff.rules) or 0))
    if last.metering != "meter":
        agreed = list(case.energy.whole("drawn").values())
        kwh = {zone: sum(each.get(zone, 0) for each in agreed) for zone in stated.zones_of(last)}
        return Expected(kwh, text("as agreed in the contract"), annual)
    if estimate:
        exact = {zone: kwh * days.months() for zone, kwh in estimate.items()}
        basis = text("by the customer's own estimate")
    else:
        earlier = Period(add_months(days.start, -12), add_months(days.stop, -12))
        exact = _measured(case, earlier)
        basis = text("as used from {first} to {last}", first=earlier.start, last=earlier.last)
        if trend:
            factor, basis = _trend(case, year, basis)
            exact = {zone: kwh * factor for zone, kwh in exact.items()}
    losses = 1 + Fraction(last.terms.loss_active_pct or 0) / 100
    if losses != 1:
        basis = text("{basis}, with the contract's losses", basis=basis)
    return Expected({zone: whole(kwh * losses) for zone, kwh in exact.items()}, basis, annual)


def _trend(case: Case, year: Period, basis: Text) -> tuple[Fraction, Text]:
    """Whole years are compared, so that the season is not counted twice."""
    try:
        earlier, later = (
            whole(sum(_measured(case, each).values(), Fraction(0)))
            for each in (Period(add_months(year.start, -12), year.start), year)
        )
    except Parked:
        earlier = later = 0
    if not earlier:
        return Fraction(1), text("{basis}, with no trend for lack of two years of real use", basis=basis)
    how = text(
        "{basis}, times the trend: {later} kWh in the last year ÷ {earlier} kWh in the year before",
        basis=basis,
        later=later,
        earlier=earlier,
    )
    return Fraction(later, earlier), how


def _measured(case: Case, days: Period) -> dict[str, Fraction]:
    """In today's zones. The tariffs want real readings, and an earlier occupant's are not this customer's."""
    supply, last, journal = case.supply, case.segments[-1], Journal()
    channel = BALANCED if last.terms.prosumer else "active_import"
    if days and days.start >= (supply.customer_since or days.start):
        try:
            use = Sources(supply, days, journal).by_zone(channel, days, last.zoning)
        except Parked:
            pass
        else:
            if not any(warning.code in _ESTIMATED for warning in journal.warnings):
                return use
    reason = text(
        "This customer has no real readings for {first} – {last} in today's zones. Enter the customer's own estimate.",
        first=days.start,
        last=days.last,
    )
    raise Parked("forecast_basis_missing", reason)
