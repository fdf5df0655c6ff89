"""What looks like a slip in a contract or its terms. A screen asks about each, and an import warns."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from common import dating
from common.numbers import trimmed
from common.periods import DAY
from common.text import Text, joined, text
from customers import surcharge
from customers.models import Contract, Terms

# Contracts and changes are entered up to about a quarter ahead.
FAR_AHEAD = timedelta(days=92)
# A figure over this many times above or below the last one has more likely gained or lost a digit.
TIMES = 5
# What three phases at low voltage carry for each ampere of the fuse, with room to spare.
_KW_PER_AMPERE = Decimal(1)
# The terms that depart from a group's defaults, or that only some groups use.
_OF_THE_GROUP = {
    "overrun": text("the check of contracted power"),
    "reactive": text("reactive energy"),
    "sale": text("the sale of energy"),
    "zone_clock": text("zone clock"),
    "free_days": text("the meter knows days off"),
    "hours_per_month": text("hours of use per month"),
}


def far_ahead(what: Text, day: date) -> Iterator[Text]:
    if day > timezone.localdate() + FAR_AHEAD:
        yield text("{what} is {day}, more than three months from now. Check the year.", what=what, day=day)


def wrong_year(what: Text, day: date) -> Iterator[Text]:
    """For a day that may lie a little ahead. `what` names it with a capital letter."""
    yield from far_ahead(what, day)
    if day < timezone.localdate() - dating.LONG_AGO:
        yield text("{what} is {day}, about a year ago or more. Check the year.", what=what, day=day)


def tenfold(what: Text, value: Decimal | None, before: Decimal | None, unit: str) -> Iterator[Text]:
    if value and before and max(value, before) > TIMES * min(value, before):
        yield text(
            "{what} goes from {before} to {after} {unit}. Check the figure.",
            what=what,
            before=trimmed(before),
            after=trimmed(value),
            unit=unit,
        )


def of_billed_until(contract: Contract) -> Iterator[Text]:
    day = contract.billed_until
    if day and day > timezone.localdate():
        yield text(
            "Contract {contract} is marked as billed by the previous system until {day}, which is in the future. "
            "No day up to then will be billed here.",
            contract=contract.number,
            day=day,
        )
    elif day and day + DAY < contract.start:
        yield text(
            "Contract {contract} begins on {start}, so being billed by the previous system until {day} changes "
            "nothing. Check both dates.",
            contract=contract.number,
            start=contract.start,
            day=day,
        )


def of_power(terms: Terms, before: Terms | None, fuse_a: Decimal | None) -> Iterator[Text]:
    """`before` are the terms that these mend or follow."""
    if before:
        yield from tenfold(text("The contracted power"), terms.highest_kw, before.highest_kw, "kW")
        if terms.powers and terms.powers == before.powers and terms.contracted_kw != before.contracted_kw:
            yield text(
                "The contracted power changes to {kw} kW, but the powers month by month stay, and they are what is "
                "billed. Change or clear them too.",
                kw=trimmed(terms.contracted_kw),
            )
    changed = not before or before.highest_kw != terms.highest_kw
    at_low_voltage = terms.voltage == "nN" or (not terms.voltage and terms.group[:1] not in ("A", "B"))
    if changed and fuse_a and at_low_voltage and terms.highest_kw > fuse_a * _KW_PER_AMPERE:
        yield text(
            "A fuse of {amperes} A cannot carry the contracted {kw} kW. Check both figures.",
            amperes=trimmed(fuse_a),
            kw=trimmed(terms.highest_kw),
        )


def carried_over(terms: Terms, before: Terms) -> Iterator[Text]:
    """What was agreed for one group or voltage, and has been copied to another."""
    names = dict(_OF_THE_GROUP) if terms.group != before.group else {}
    if terms.voltage != before.voltage and before.voltage:
        names |= {"loss_active_pct": text("active losses"), "loss_reactive_pct": text("reactive losses")}
    kept = [
        label
        for name, label in names.items()
        if getattr(terms, name) not in (None, "") and getattr(terms, name) == getattr(before, name)
    ]
    if kept:
        yield text(
            "The group or the voltage changes, but these stay as they were set before: {terms}. "
            "Check that they still hold.",
            terms=joined(kept),
        )


def of_surcharges(timeline: Sequence[Terms], since: date) -> Iterator[Text]:
    """Of the terms from a day on, because a change can also take the ground from under a later surcharge."""
    for place, terms in enumerate(timeline):
        if terms.start < since or not terms.power_reduced:
            continue
        before = timeline[place - 1] if place else None
        if objection := surcharge.objection(timeline[: place + 1], terms.start):
            yield objection
        elif before and before.power_reduced and terms.highest_kw > before.highest_kw:
            yield text(
                "Power rises to {kw} kW on {day}, and the surcharge for reduced power goes on, because that is still "
                "less than before the reduction.",
                kw=trimmed(terms.highest_kw),
                day=terms.start,
            )
