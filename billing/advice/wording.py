"""A study as tables and sentences, the same for the page and the PDF."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from billing.advice import chart, choice
from billing.advice.power import TOLERATED_PCT, within_reach
from billing.advice.study import Study
from billing.advice.year import MONTHS, Cost, Year
from billing.rating.lines import CHARGES
from common.text import Text, joined, text
from tariffs import groups
from tariffs.groups import FLAT_CAPACITY_KW
from tariffs.spec import ClauseKey

# What rating says about a month's data, and so about the advice.
_DOUBTS = ("unusual_use", "reading_estimated", "profile_estimated", "profile_differs", "channel_stopped")
_SOURCES = {
    "quarters": text("The highest quarter-hour took {kw} kW."),
    "hours": text("The highest hour took {kw} kW. The profile is hourly, so shorter peaks were higher."),
    "maxima": text(
        "The highest power read was {kw} kW. Only monthly maxima are known, so each overrun is priced from one "
        "maximum; a meter with a profile may give other amounts."
    ),
}


@dataclass(frozen=True)
class Table:
    heads: list[Text]
    rows: list[tuple[Text, list[Decimal]]]
    totals: list[Decimal]

    @property
    def changes(self) -> list[Decimal]:
        """Against the first column."""
        return [total - self.totals[0] for total in self.totals[1:]]


def context(study: Study) -> dict[str, Any]:
    year = study.year
    return {
        "study": study,
        "year": year,
        "whole_year": len(year.months) == MONTHS,
        "kw": year.kw.normalize(),
        "kwh": sum(rating.kwh for rating in year.present.ratings),
        "saving": study.together or (study.tips[0].saving if study.tips else None),
        "basis": _basis(year),
        "cautions": list(_cautions(year)),
        "group_table": _group_table(study),
        "power_table": _power_table(study),
        "power_notes": list(_power_notes(study)),
        "chart": chart.of(study),
        "reactive_notes": list(_reactive_notes(study)),
        "assumptions": list(_assumptions(study)),
    }


def _basis(year: Year) -> Text:
    return text(
        "The load from {first} to {last} is priced at the rates and national figures of {day} ({tariff}), with "
        "weekends and holidays as they fell, so the amounts differ from past invoices. All are net of VAT.",
        first=year.months[0].start,
        last=year.months[-1].last,
        day=year.day,
        tariff=year.tariff.name,
    )


def _cautions(year: Year) -> Iterator[Text]:
    if len(year.months) < MONTHS:
        yield text(
            "Full months of data: {count} of 12. The amounts are for these months only and are not scaled up. "
            "Another season may need more power or favour another group.",
            count=len(year.months),
        )
    for month, reason in year.left_out[-2:]:
        yield text("{month} is left out. {reason}", month=f"{month.start:%Y-%m}", reason=reason)
    if earlier := year.left_out[:-2]:
        yield text("Also left out: {months}.", months=joined(f"{month.start:%Y-%m}" for month, _ in earlier))
    if year.supply.days.last < year.asked_on:
        yield text("The contract ended on {day}.", day=year.supply.days.last)
    elif year.day < year.asked_on:
        yield text("Today's tariff or national figures are not entered, so those of {day} are used.", day=year.day)
    if objection := choice.objection(year, year.terms.group):
        yield text("The point does not qualify for its present group. {reason}", reason=objection)
    doubts = {
        each.code: joined([f"{rating.period.start:%Y-%m}", each.reason], ": ")
        for rating in year.present.ratings
        for each in rating.warnings
        if each.code in _DOUBTS
    }
    yield from doubts.values()


def _table(heads: list[Text], costs: Sequence[Cost], *, lump_equal: bool = False) -> Table:
    rows = [(name, [cost.of(charge) for cost in costs]) for charge, name in CHARGES.items()]
    rows = [row for row in rows if any(row[1])]
    if lump_equal and (equal := [row for row in rows if len(set(row[1])) == 1]):
        rest = sum((amounts[0] for _, amounts in equal), Decimal(0))
        rows = [*(row for row in rows if row not in equal), (text("Charges that stay the same"), [rest] * len(costs))]
    return Table(heads, rows, [cost.total for cost in costs])


def _group_table(study: Study) -> Table:
    present, *others = study.groups.priced
    heads = [text("{terms} (now)", terms=present.terms.group), *(joined([cost.terms.group]) for cost in others)]
    return _table(heads, study.groups.priced)


def _power_table(study: Study) -> Table | None:
    if not study.options:
        return None
    year = study.year
    now = text("{group}, {kw} kW", group=year.terms.group, kw=year.kw.normalize())
    heads = [text("{terms} (now)", terms=now)]
    heads += [text("{group}, {kw} kW", group=option.group, kw=option.kw) for option in study.options]
    return _table(heads, [year.present, *(option.cost for option in study.options)], lump_equal=True)


def _power_notes(study: Study) -> Iterator[Text]:
    year, power = study.year, study.power
    if power is None:
        assert study.no_power
        yield study.no_power
        return
    yield Text(_SOURCES[power.peak.source].wording, {"kw": power.peak.shown})
    if year.supply.connection_kw and power.peak.kw > year.supply.connection_kw:
        yield text("That is above the connection power, which the contracted power cannot exceed.")
    if not year.segment(year.terms).checks_overrun:
        yield text("Overruns are not charged under this contract, so no power below that peak is considered.")
    if power.now:
        yield text("In {group}, {kw} kW would have cost least.", group=year.terms.group, kw=power.now.kw)
    else:
        yield text("In {group}, no other power that can be priced costs less now.", group=year.terms.group)
    if power.ahead:
        yield text(
            "Ordered for the next year, without the surcharge, {kw} kW would save {amount} zł.",
            kw=power.ahead.kw,
            amount=study.ahead_saving,
        )
    for option in study.options:
        if option.cost.of("capacity") != year.present.of("capacity"):
            yield text("The capacity fee changes too: it is flat up to {kw} kW.", kw=FLAT_CAPACITY_KW)
            break
    near = within_reach(year, power.peak)
    if near and near.total < min([study.groups.best.total, *(option.total for option in study.options)]):
        yield text(
            "If the peaks could be cut to {kw} kW, that power in {group} would save at least {amount} zł.",
            kw=near.terms.contracted_kw.normalize(),
            group=near.terms.group,
            amount=year.present.total - near.total,
        )
    if any(rate.utilisation and year.terms.group in rate.groups for rate in year.tariff.rates):
        yield text("A lower power raises the utilisation, and above 0.100 other rates apply. That is counted.")
    if year.terms.monthly_kw:
        yield text("The contract has a power for each month. It is compared with one power for the whole year.")
    yield from power.unpriced


def _reactive_notes(study: Study) -> Iterator[Text]:
    segment = study.year.segment(study.year.terms)
    if segment.reactive == "none":
        yield text("Reactive energy is not billed under this contract, so compensation would save nothing.")
    elif not study.compensations:
        yield text("No reactive energy was chargeable in these months, so compensation would save nothing.")
    for each in study.compensations:
        yield text(
            "{charge}: {amount} zł; months with a charge: {count}.",
            charge=CHARGES[each.charge],
            amount=each.saving,
            count=each.months,
        )
    if study.compensations:
        yield text(
            "The saving assumes that tg φ stays within {limit} and that no capacitive energy is left.",
            limit=segment.tg_phi0.normalize(),
        )
    if any(each.kvar for each in study.compensations):
        yield text(
            "The least size given would just have removed the charge, under ideal control. "
            "Choosing a device needs a margin and measurements on site."
        )


def _assumptions(study: Study) -> Iterator[Text]:
    year, tariff = study.year, study.year.tariff

    def cited(sentence: Text, key: ClauseKey) -> Text:
        clause = tariff.clauses.get(key)
        return text("{sentence} (tariff, clause {clause}).", sentence=sentence, clause=clause) if clause else sentence

    yield text("The load is assumed to repeat, and the contract's other terms to stay as they are now.")
    if not year.segment(year.terms).sale:
        yield text("Energy bought from a seller is not included. Its price may depend on the group too.")
    if groups.is_binding(tariff, year.terms.group):
        yield text("{group} binds for the whole contract, so no other group is open.", group=year.terms.group)
    else:
        rule = text("As a rule the group may be changed once in 12 months, on the terms of the contract")
        yield cited(rule, "group_change")
    if tariff.rules.reduction_pct:
        rule = text(
            "Lowering the power during the year needs the operator's consent, and raises the fixed network rate "
            "by {pct}% for the period concerned, taken here as all the months",
            pct=tariff.rules.reduction_pct.normalize(),
        )
        yield cited(rule, "reduction_surcharge")
    if study.power:
        if limit := year.supply.connection_kw:
            yield text("Whole kW are tried, up to the connection power of {kw} kW.", kw=limit.normalize())
        else:
            yield text("The connection power is not on record. Check it before raising the contracted power.")
        if year.segment(year.terms).checks_overrun:
            yield text(
                "A lower power is considered only if a usual month's peak exceeds it by at most {pct}%.",
                pct=TOLERATED_PCT,
            )
        yield text("The meter and its transformers may set a lowest power. Paying for overruns gives no right to them.")
    if year.supply.fuse_a is None and any(tariff.groups[code].max_fuse_a for code in choice.peers(year)):
        yield text("The fuse is not on record, so groups are judged by power alone.")
    yield text("The cost of changing the meter, the fuse or the installation is not counted.")
