"""What is asked about a bonus's figures before it is stored or granted."""

from contextlib import suppress
from fractions import Fraction

from billing.bonuses import breaks, footing, working
from billing.bonuses.models import Bonus
from common import dating, doubts, magnitudes, power
from common.text import Refusal, text

# Beyond these, a figure is asked about.
MOST_DEVIATION_PCT = 19
MOST_HOURS = 12
MOST_DAYS = 45


def typed(bonus: Bonus) -> None:
    """For a bonus that can be worked out."""
    if bonus.is_typed:
        dating.happened(text("The day of the event"), bonus.day)
        magnitudes.usual(text("Deviation beyond the permitted limit"), bonus.deviation_pct, 0, MOST_DEVIATION_PCT)
        magnitudes.usual(text("Hours out of range"), bonus.hours, 0, MOST_HOURS)
        magnitudes.usual(text("Days of delay"), bonus.days, 0, MOST_DAYS)
    magnitudes.usual(text("Price of energy, zł/MWh"), bonus.price_per_mwh, *magnitudes.USUAL_PRICES)
    if bonus.kwh is not None:
        with suppress(Refusal):
            magnitudes.near(text("Energy, kWh"), bonus.kwh, working.metered_kwh(bonus))
        energy(bonus)


def energy(bonus: Bonus) -> None:
    """Meter data can hold a slip too, so this is asked at granting whoever gave the energy."""
    if bonus.kind == Bonus.Kind.SERVICE or not doubts.on_screen():
        return
    contract, terms = bonus.contract, footing.on(bonus.contract, bonus.day).terms
    magnitudes.drawable(
        text("Bonus for {day} under contract {contract}", day=bonus.day, contract=contract.number),
        working.metered_kwh(bonus) if bonus.kwh is None else bonus.kwh,
        Fraction(breaks.total(bonus.time), 3600) if bonus.kind == Bonus.Kind.OUTAGE else 24,
        power.limit(contract.point.connection_kw, max(terms.powers or [terms.contracted_kw])),
    )
