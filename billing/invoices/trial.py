"""What the last month's invoices would have been under another tariff. Nothing is stored."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from billing.invoices import loading, rater
from billing.invoices.models import Part, Run
from billing.rating import engine
from billing.rating.inputs import Law, Supply
from common.findings import Finding
from common.numbers import rounded
from common.periods import YEARS, Period
from common.text import Text
from tariffs import models, spec, store
from tariffs.national import KINDS, OCCASIONAL, National

# A page must answer at once, so a larger network is judged on this many of its invoices.
MOST = 500
_YEARLY = [code for code, kind in KINDS.items() if kind.dated and code not in OCCASIONAL]


@dataclass(frozen=True)
class Compared:
    part: Part
    group: str
    invoiced: Decimal
    tried: Decimal | None
    obstacle: Finding | None

    @property
    def change(self) -> Decimal | None:
        return None if self.tried is None else self.tried - self.invoiced

    @property
    def pct(self) -> Decimal | None:
        return rounded(100 * self.change / self.invoiced, 1) if self.change is not None and self.invoiced else None


@dataclass(frozen=True)
class Trial:
    run: Run
    rows: list[Compared]
    sampled: bool
    # The day whose national figures were taken. None means those of the invoices' own days.
    figures_of: date | None = None
    # The figures that the tariff's first day lacks, for which those of the invoices' days stood in.
    missing: tuple[Text, ...] = ()

    @property
    def total(self) -> Compared:
        rated = [row for row in self.rows if row.tried is not None]
        invoiced, tried = (sum((getattr(row, name) for row in rated), Decimal(0)) for name in ("invoiced", "tried"))
        return Compared(Part(), "", invoiced, tried, None)


def of(tariff: models.Tariff) -> Trial | None:
    """On the contracts that the tariff would take over, or on all if it replaces none."""
    parts = Part.objects.filter(next=None, contract__isnull=False).select_related(
        "document", "contract__customer", "contract__point"
    )
    if tariff.replaces:
        parts = parts.filter(contract__terms__tariff__in=_forebears(tariff), contract__terms__superseded_at=None)
    run = Run.objects.filter(pk__in=parts.values("document__run")).first()
    if run is None:
        return None
    chosen = Part.objects.filter(pk__in=parts.filter(document__run=run).values("pk"))
    listed: list[Any] = list(chosen.select_related("document", "contract__customer", "contract__point")[: MOST + 1])
    billed = [part for part in listed[:MOST] if part.sheet["lines"]]
    if not billed:
        return None
    days = Period.through(min(part.first for part in billed), max(part.last for part in billed))
    supplies = loading.supplies([part.contract for part in billed], days)
    national, first = store.national(), tariff.valid_from
    missing = national.missing(first) if first > days.start else []
    # Until some of its year's rates are known, a comparison of the tariffs alone says more than a mixture would.
    known = first > days.start and any(national.find(kind, first) for kind in _YEARLY)
    law = Law([_moved(store.load(tariff), days)], _as_on(national, first) if known else national)
    rows = [_compare(law, _under(supplies[part.contract_id], tariff.code), part) for part in billed]
    rows.sort(key=lambda row: (row.tried is not None, -abs(row.pct or Decimal(0))))
    return Trial(run, rows, len(listed) > MOST, first if known else None, tuple(KINDS[kind].name for kind in missing))


def _as_on(national: National, day: date) -> National:
    """That day's figures, valid on every day. The reference price stays dated, since it goes by the approval."""
    always = date(YEARS.start, 1, 1)
    found = {kind: figure for kind in KINDS if kind not in OCCASIONAL and (figure := national.find(kind, day))}
    dated = (row.plain() for row in models.NationalFigure.objects.current().exclude(kind__in=found))
    return National([*dated, *(replace(figure, first=always, last=None) for figure in found.values())])


def _forebears(tariff: models.Tariff) -> list[models.Tariff]:
    line = [tariff]
    while line[-1].replaces and line[-1].replaces not in line:
        line.append(line[-1].replaces)
    return line


def _moved(tariff: spec.Tariff, days: Period) -> spec.Tariff:
    """The tariff as it stands on its first day, valid on other days."""
    first = tariff.valid_from
    rates = tuple(
        rate.model_copy(update={"start": None, "end": None})
        for rate in tariff.rates
        if (rate.start or first) <= first <= (rate.end or first)
    )
    content: dict[str, Any] = {name: getattr(tariff, name) for name in spec.Tariff.model_fields}
    content.update(valid_from=days.start, valid_to=days.last, replaces=None, rates=rates)
    content["approved_on"] = tariff.approved_on or first
    return spec.Tariff(**content)


def _under(supply: Supply, code: str) -> Supply:
    others = {
        name: tuple(_under(each, code) for each in getattr(supply, name)) for name in ("merged", "summed", "siblings")
    }
    return replace(supply, terms=tuple(replace(terms, tariff=code) for terms in supply.terms), **others)  # type: ignore[arg-type]


def _compare(law: Law, supply: Supply, part: Any) -> Compared:
    days = Period.through(max(part.first, part.contract.billed_from), part.last) & supply.days
    result = rater.guarded(part.contract, engine.rate, law, supply, days)
    group, invoiced = (
        supply.terms_on(part.last).group,
        sum(
            (Decimal(line["net"]) for line in part.sheet["lines"] if not {"extra", "forecast"} & set(line)), Decimal(0)
        ),
    )
    if isinstance(result, Finding):
        return Compared(part, group, invoiced, None, result)
    return Compared(part, group, invoiced, sum((line.net for line in result.lines), Decimal(0)), None)
