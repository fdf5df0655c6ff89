"""The one rating function."""

from billing.rating import capacity, history, monthly, overrun, plausibility, reactive, stretches, volume
from billing.rating.case import Case
from billing.rating.inputs import Law, Supply
from billing.rating.lines import Rating, grouped, reach
from common.numbers import trimmed
from common.periods import Period
from common.text import Text, joined, text

_CHARGES = (
    volume.energy,
    monthly.sale_fixed,
    monthly.network_fixed,
    monthly.reduction_surcharge,
    volume.network_variable,
    volume.quality,
    monthly.transitional,
    monthly.subscription,
    volume.oze,
    volume.cogeneration,
    capacity.capacity,
    volume.direct_line,
    overrun.overrun,
    reactive.reactive_inductive,
    reactive.reactive_capacitive,
)


def rate(law: Law, supply: Supply, period: Period) -> Rating:
    """The lines of one contract for one period. Raises `Parked` when the data does not settle them."""
    case = Case(law, supply, period)
    last, journal = case.segments[-1], case.journal
    kwh = sum(sum(zones.values()) for zones in case.energy.whole("drawn").values())
    lines = tuple(line for charge in _CHARGES for line in charge(case))
    vat_rate = trimmed(case.prices.value("vat", period.last))
    months = history.twelve_months(case.supply, period, last.metering, last.tariff.rules)
    plausibility.check_terms(case)
    plausibility.check_use(case, kwh, months)
    plausibility.check_power(case, kwh)
    return Rating(
        period=period,
        lines=lines,
        vat_rate=vat_rate,
        vat_rounding=last.tariff.rules.vat_rounding,
        kwh=kwh,
        voltage=last.voltage,
        terms=tuple(terms_of(case)),
        readings=tuple(case.sources.shown()),
        notes=tuple(journal.notes),
        history=months,
        warnings=tuple(journal.warnings),
        rate_rows=frozenset(journal.rate_rows),
        figure_rows=frozenset(journal.figure_rows),
        stretches=tuple(stretches.stretches(case)),
        tariff_breaks=last.tariff.bonuses.own_breaks(),
    )


def terms_of(case: Case) -> list[Text]:
    runs = grouped(((each.tariff.id, each.terms.group, each.kw), each) for each in case.segments)
    described = []
    for run in runs:
        first, days = run[0], reach(segment.days for segment in run)
        terms = text(
            "Group {group}, contracted power {kw} kW, tariff: {tariff}",
            group=first.terms.group,
            kw=trimmed(first.kw),
            tariff=first.tariff.name,
        )
        dates = text("({first} – {last})", first=days.start, last=days.last)
        described.append(joined([terms, dates], " ") if len(runs) > 1 else terms)
    return described
