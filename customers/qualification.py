"""What a tariff allows a contract's terms to be."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from common.folding import key
from common.periods import add_months
from common.text import Text, joined, text
from customers import surcharge
from customers.models import DeliveryPoint, Terms
from tariffs import groups, models, spec, store

FREE_CHOICE = timedelta(days=60)


def in_force(tariff: models.Tariff, day: date) -> spec.Tariff:
    """The tariff, or the successor to which its contracts have moved by that day."""
    while later := tariff.successors.filter(active=True, valid_from__lte=day).first():
        tariff = later
    return store.load(tariff)


def offer(
    tariff: spec.Tariff, *, voltage: str, kw: Decimal | None, fuse_a: Decimal | None, area: str
) -> dict[str, Text | None]:
    """Each group, with why it is not open. Until the power is known, all are."""
    level: spec.Voltage | None = voltage or None  # type: ignore[assignment]
    return {
        code: None if kw is None else groups.objection(tariff, code, voltage=level, kw=kw, fuse_a=fuse_a, area=area)
        for code in tariff.groups
    }


def areas_of(tariff: spec.Tariff, municipality: str) -> list[str]:
    """There may be several, because municipalities share names and some are divided."""
    wanted = key(municipality)
    return [code for code, area in tariff.areas.items() if wanted and wanted in map(key, area.municipalities)]


def faults(terms: Terms, point: DeliveryPoint, earlier: Sequence[Terms]) -> Iterator[tuple[str, Text]]:
    """Fields of the terms, with what is wrong. `earlier` are the contract's terms before these, oldest first."""
    tariff = in_force(terms.tariff, terms.start)
    if terms.start > add_months(tariff.valid_to, 12):
        yield "tariff", text("Tariff {tariff} ended on {day}.", tariff=tariff.id, day=tariff.valid_to)
    facts = point.facts_on(terms.start)
    if facts.connection_kw is not None and terms.highest_kw > facts.connection_kw:
        yield "contracted_kw", above_connection(terms.highest_kw, facts.connection_kw)
    if terms.group not in tariff.groups:
        yield "group", text("Tariff {tariff} has no group {group}.", tariff=tariff.id, group=terms.group)
        return
    open_to = offer(tariff, voltage=terms.voltage, kw=terms.highest_kw, fuse_a=facts.fuse_a, area=terms.area)
    if objection := open_to[terms.group]:
        yield "group", objection
    yield from _unanswered(terms, tariff)
    if earlier and earlier[-1].group != terms.group and earlier[-1].group in tariff.groups:
        yield from _group_change(terms, tariff, earlier)


def above_connection(kw: Decimal, limit: Decimal) -> Text:
    return text("Contracted power of {kw} kW is above the connection's {limit} kW.", kw=kw, limit=limit)


def _unanswered(terms: Terms, tariff: spec.Tariff) -> Iterator[tuple[str, Text]]:
    """What the group's rates depend on."""
    rates = [rate for rate in tariff.rates if not rate.groups or terms.group in rate.groups]
    if not terms.area and any(rate.area for rate in rates):
        yield "area", text("The rates of {group} depend on the area.", group=terms.group)
    if not terms.phases and any(rate.phases for rate in rates):
        yield "phases", text("The rates of {group} depend on the number of phases.", group=terms.group)
    if groups.metering(tariff, terms.group) == "hours" and terms.hours_per_month is None and not terms.siren:
        yield "hours_per_month", text("{group} has no meter, so it needs the agreed hours of use.", group=terms.group)
    lengths = tariff.groups[terms.group].billing_months
    if lengths and terms.billing_months not in lengths:
        reason = text("{group} has periods of this many months: {months}.", group=terms.group, months=joined(lengths))
        yield "billing_months", reason


def _group_change(terms: Terms, tariff: spec.Tariff, earlier: Sequence[Terms]) -> Iterator[tuple[str, Text]]:
    old = earlier[-1].group
    if groups.is_binding(tariff, old) and not groups.is_binding(tariff, terms.group):
        yield "group", text("Group {group} binds for the whole contract.", group=old)
        return
    since = terms.start
    for each in reversed(earlier):
        if each.group != old:
            break
        since = each.start
    new_tariff = tariff.valid_from <= terms.start <= tariff.valid_from + FREE_CHOICE
    if terms.start < add_months(since, 12) and not new_tariff and not terms.reason:
        reason = text(
            "The contract has been in {group} only since {day}. A change within 12 months needs a stated reason.",
            group=old,
            day=since,
        )
        yield "reason", reason


def surcharge_proposal(terms: Terms, earlier: Sequence[Terms]) -> Text | None:
    if not earlier or terms.highest_kw >= earlier[-1].highest_kw:
        return None
    # A tick that was only copied from the terms before is no answer about this reduction.
    if terms.power_reduced and not earlier[-1].power_reduced:
        return None
    return text(
        "Power falls from {before} to {after} kW, so the surcharge of {pct}% on the fixed network rate is now ticked. "
        "Untick it if the change was ordered in time, and save again. Later terms can end the surcharge.",
        before=earlier[-1].highest_kw,
        after=terms.highest_kw,
        pct=in_force(terms.tariff, terms.start).rules.reduction_pct,
    )


def surcharge_ending(terms: Terms, earlier: Sequence[Terms]) -> Text | None:
    """For terms that have taken over a surcharge which no longer holds."""
    objection = surcharge.objection([*earlier, terms], terms.start)
    advice = text("The surcharge is now unticked. Save again, or tick it if it is still due.")
    return joined([objection, advice], " ") if objection else None
