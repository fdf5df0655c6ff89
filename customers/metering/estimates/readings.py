"""Estimates for registers: readings that are missing, and use that a faulty meter counted wrongly."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from common.findings import Parked
from common.numbers import trimmed, whole
from common.periods import DAY, Period, add_months
from common.text import Text, text
from customers.metering.estimates.comparable import Evidence
from customers.metering.estimates.request import Request
from customers.metering.models import Reading
from customers.metering.registers import TOTAL
from customers.metering.rounds import Dial

# Beyond this, the tariffs bill the failed maximum of a customer's own meter as the connection power.
LONG_FAULT_MONTHS = 3


@dataclass(frozen=True)
class Proposal:
    dial: Dial
    # The use since the previous reading, or the maximum, already multiplied. None where there is nothing to go by.
    use: Decimal | None
    how: Text
    # What to ask before the proposed figure is accepted.
    doubt: Text | None = None

    @property
    def key(self) -> str:
        return f"{self.dial.key}-{self.dial.day:%Y%m%d}"

    @property
    def can_be_stored(self) -> bool:
        return self.dial.previous is not None or self.dial.register == "max_demand"

    def reading(self, use: Decimal, note: str) -> Reading:
        """What to store for an accepted use."""
        dial, meter = self.dial, self.dial.meter
        if dial.stored and dial.stored.method != "estimated":
            dial.stored.estimated_use, dial.stored.note = use, note
            return dial.stored
        shown = Fraction(use) / Fraction(dial.multiplier)
        if dial.previous and dial.register != "max_demand":
            shown = (shown + Fraction(dial.previous.value)) % 10 ** (meter.digits or 10)
        reading = dial.reading(trimmed(shown, 5), "estimated", note)
        reading.pk = dial.stored.pk if dial.stored else None
        reading.estimated_use = use if dial.register == "max_demand" else None
        return reading


def propose(dials: list[Dial], evidence: Evidence, request: Request) -> Iterator[Proposal]:
    for (_, register), listed in groupby(dials, key=lambda dial: (dial.meter.pk, dial.register)):
        own = list(listed)
        wanted = [dial for dial in own if _is_wanted(dial, request)]
        if register == "max_demand":
            yield from (_maximum(dial, request) for dial in wanted)
            continue
        total = next((dial for dial in own if not dial.zone and dial not in wanted and _is_real(dial)), None)
        zoned = [dial for dial in own if dial.zone]
        if zoned and all(dial in wanted for dial in zoned) and (total or request.trouble == "zones"):
            yield from _shared_among_zones(zoned, evidence, request)
        else:
            yield from (_by_daily_mean(dial, evidence, request) for dial in wanted)


def _is_real(dial: Dial) -> bool:
    return dial.stored is not None and dial.stored.method != "estimated"


def _is_wanted(dial: Dial, request: Request) -> bool:
    if request.trouble == "zones":
        return bool(dial.zone) and dial.register != "max_demand"
    return request.trouble == "faulty" or not _is_real(dial)


def _days(dial: Dial, evidence: Evidence) -> Period | None:
    """Since the previous reading."""
    if dial.previous is None:
        return None
    opening = (each for each in evidence.main.readings if each.day == dial.previous.day)
    return Period(next(map(evidence.main.moment, opening), dial.previous.day + DAY), dial.day + DAY)


_NO_OPENING = text("There is no earlier reading to start from.")
_TOO_SOON = text(
    "The tariffs take the connection power only when a meter that is the customer's own has given no maximum "
    "for over three months. Does the contract say otherwise?"
)
_NO_COMPARISON = text("No comparable period has real data. Type the use, with how it was agreed.")


def _by_daily_mean(dial: Dial, evidence: Evidence, request: Request) -> Proposal:
    if (days := _days(dial, evidence)) is None:
        return Proposal(dial, None, _NO_OPENING)
    compared = evidence.compare(dial.register, [dial.zone], days, request)
    if compared is None:
        return Proposal(dial, None, _NO_COMPARISON)
    return Proposal(dial, Decimal(whole(compared.use[dial.zone])), compared.how)


def _shared_among_zones(dials: list[Dial], evidence: Evidence, request: Request) -> Iterator[Proposal]:
    days, register = _days(dials[0], evidence), dials[0].register
    compared = evidence.compare(register, [dial.zone for dial in dials], days, request) if days else None
    try:
        total = evidence.main.use(register, days, TOTAL) if days else Fraction()
    except Parked as parked:
        yield from (Proposal(dial, None, parked.finding.reason) for dial in dials)
        return
    if compared is None or not (base := sum(compared.use.values())):
        yield from (Proposal(dial, None, _NO_COMPARISON if days else _NO_OPENING) for dial in dials)
        return
    # Running totals are rounded, so that the zones add up to the rounded whole.
    so_far = Fraction()
    for dial in dials:
        share, before = compared.use[dial.zone] / base, whole(so_far)
        so_far += total * share
        how = text(
            "{pct}% of the total of {total} {unit}, as in a comparable period.",
            pct=trimmed(share * 100, 2),
            total=trimmed(total, 3),
            unit=dial.unit,
        )
        yield Proposal(dial, Decimal(whole(so_far) - before), how)


def _maximum(dial: Dial, request: Request) -> Proposal:
    before = request.days.start if request.trouble == "faulty" else dial.day
    real = [each for each in dial.earlier if _is_sound(each) and each.day < before]
    due = request.customers_meter and add_months(_lacking_since(dial, real, request), LONG_FAULT_MONTHS) <= dial.day
    if request.maximum == "connection" or (not request.maximum and due):
        kw = dial.meter.point.connection_kw
        if kw is None:
            return Proposal(dial, None, text("The point's connection power is not entered."))
        return Proposal(dial, kw, text("The connection power stands for it."), None if due else _TOO_SOON)
    following = dial.following
    after = [following] if following and _is_sound(following) and following.day >= request.days.stop else []
    year_ago = Period.month_of(add_months(dial.day, -12))
    asked = {"last_year": [each for each in real if each.day in year_ago], "next": after}.get(request.basis)
    if not (found := asked or real[-1:] or after):
        return Proposal(dial, None, _NO_COMPARISON)
    chosen = found[0]
    return Proposal(
        dial, trimmed(chosen.value * dial.meter.multiplier_on(chosen.day), 3), text("As read on {day}.", day=chosen.day)
    )


def _is_sound(reading: Reading) -> bool:
    return reading.method != "estimated" and reading.estimated_use is None


def _lacking_since(dial: Dial, real: list[Reading], request: Request) -> date:
    """Where no maximum was ever read, the fault is known only from the first days that had to be estimated."""
    if real:
        return real[-1].day + DAY
    return min([request.days.start, *(each.day.replace(day=1) for each in dial.earlier)])
