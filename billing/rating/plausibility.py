"""Warnings: things that a clerk should look at, though the invoice may be right."""

from datetime import date
from statistics import median_low

from billing.rating.case import Case
from common import calendar, power
from common.numbers import trimmed
from common.periods import Period
from common.text import text
from customers.metering import series
from tariffs import groups

# Daily use this many times above or below the median of the past months is unusual.
UNUSUAL_TIMES = 3
UNUSUAL_FROM_KWH = 100
MONTHS_TO_COMPARE = 3
# Rating only reports this one. Whoever makes a document of the rating stops until a person has confirmed it.
IMPLAUSIBLE_POWER = "implausible_power"


def check_terms(case: Case) -> None:
    for segment in case.segments:
        tariff, terms = segment.tariff, segment.terms
        switched_off = [
            (
                text("the check of contracted power"),
                terms.overrun is False and not terms.prepaid and groups.checks_overrun(tariff, terms.group),
            ),
            (
                text("reactive energy"),
                terms.reactive == "none" and groups.usual_reactive(tariff, terms.group, segment.voltage) != "none",
            ),
            (text("the sale of energy"), terms.sale is False and segment.has_energy_price),
        ]
        for what, is_off in switched_off:
            if is_off:
                reason = text(
                    "The contract switches off {what}, which is usual in {group}.", what=what, group=terms.group
                )
                case.journal.warn("default_switched_off", reason)
        if terms.siren and not segment.siren:
            reason = text("The contract is marked as a siren, but {group} is billed as usual.", group=terms.group)
            case.journal.warn("term_ignored", reason)
        if terms.tg_phi0 not in (None, segment.tg_phi0) and segment.reactive != "none":
            reason = text("tg φ₀ must be from 0.2 to 0.4, so {used} is used.", used=segment.tg_phi0)
            case.journal.warn("term_ignored", reason)
        objection = groups.objection(
            tariff, terms.group, voltage=segment.voltage, kw=segment.kw, fuse_a=segment.fuse_a, area=terms.area
        )
        if objection:
            case.journal.warn("group_not_qualified", objection)


def check_use(case: Case, kwh: int, history: tuple[tuple[date, int | None], ...]) -> None:
    if case.segments[-1].metering != "meter":
        return
    if kwh == 0:
        case.journal.warn("zero_use", text("No energy was taken in the period."))
        return
    past = [
        use * case.period.days // Period.month_of(month).days
        for month, use in history
        if use is not None and case.supply.days.start <= month and Period.month_of(month).stop <= case.period.start
    ]
    if len(past) >= MONTHS_TO_COMPARE:
        usual = median_low(past)
        if max(kwh, usual) >= UNUSUAL_FROM_KWH and max(kwh, usual) > UNUSUAL_TIMES * min(kwh, usual):
            reason = text("Use is {kwh} kWh, where about {usual} kWh is usual at this point.", kwh=kwh, usual=usual)
            case.journal.warn("unusual_use", reason)


def check_mean_power(case: Case, kwh: int) -> None:
    period, connection = case.period, case.supply.connection_kw
    limit = power.limit(connection, max(segment.kw for segment in case.segments))
    hours = len(calendar.hours(period))
    if kwh <= limit * hours:
        return
    if connection is None:
        bound = text("{limit} kW, which is three times the contracted power", limit=trimmed(limit))
    else:
        bound = text("the connection's {limit} kW", limit=trimmed(limit))
    reason = text(
        "{kwh} kWh from {first} to {last} is a mean power of {kw} kW, above {bound}.",
        kwh=kwh,
        first=period.start,
        last=period.last,
        kw=trimmed(trimmed(kwh, 0) / hours, 1),
        bound=bound,
    )
    case.journal.warn(IMPLAUSIBLE_POWER, reason)


def check_power(case: Case, kwh: int) -> None:
    check_mean_power(case, kwh)
    supply, limit = case.supply, case.supply.connection_kw
    if limit is None or case.segments[-1].metering != "meter":
        return
    peaks = [reading.peak for reading in supply.registers.maxima(case.period)]
    if "active_import" in supply.profile.channels:
        highest = int(series.power(supply.profile.slots("active_import", case.period)).max())
        peaks.append(trimmed(highest, 0) / series.SCALE)
    if peaks and max(peaks) > limit:
        reason = text(
            "Power reached {kw} kW, above the connection's {limit} kW.", kw=trimmed(max(peaks), 1), limit=limit
        )
        case.journal.warn("above_connection_power", reason)
