"""An earlier system's totals beside ours. Nothing is stored, so it follows drafting, issuing and corrections."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.urls import reverse

from billing.invoices import sheets
from billing.invoices.models import Draft, EarlierTotal, ParallelRun, Part
from billing.invoices.review.earlier import FIGURES
from common.text import text
from common.work import batched
from customers.models import Contract

State, By = Draft.State, ParallelRun.By
_CODES: dict[str, str] = {By.CONTRACT: "number", By.PPE: "point__ppe", By.CUSTOMER: "customer__code"}
VERDICTS = {
    "differs": text("differs"),
    "parked": text("parked"),
    "waiting": text("being rated"),
    "no_draft": text("no draft here"),
    "unknown": text("not known here"),
    "only_here": text("only here"),
    "agrees": text("agrees"),
}
_UNRATED: dict[str, str] = {State.PARKED: "parked", State.BEHIND: "parked", State.WAITING: "waiting"}


@dataclass(slots=True)
class Row:
    """One code. The figures of a side that lacks it, or has not rated all of it, are missing."""

    code: str
    name: str
    verdict: str = ""
    theirs: dict[str, Decimal] = field(default_factory=dict)
    ours: dict[str, Decimal] = field(default_factory=dict)
    change: dict[str, Decimal] = field(default_factory=dict)
    # How much money is in question.
    size: Decimal = Decimal(0)
    file_rows: int = 0
    drafts: list[int] = field(default_factory=list)
    contract: int | None = None

    @property
    def url(self) -> str:
        if self.drafts:
            return reverse("invoices:draft", args=[self.drafts[0]])
        return Contract(pk=self.contract).get_absolute_url() if self.contract else ""


@dataclass(frozen=True)
class Comparison:
    # Those that the file has.
    figures: list[str]
    # The largest difference first.
    rows: list[Row]

    def count(self, *verdicts: str) -> int:
        return sum(row.verdict in verdicts for row in self.rows)

    def totals(self) -> Iterator[dict[str, Any]]:
        """`matched` is the part of the difference that comes from rows which both sides have."""
        for name in self.figures:
            theirs = sum((row.theirs.get(name, 0) for row in self.rows), Decimal(0))
            ours = sum((row.ours.get(name, 0) for row in self.rows), Decimal(0))
            matched = sum((row.change.get(name, 0) for row in self.rows), Decimal(0))
            yield {"figure": name, "theirs": theirs, "ours": ours, "change": ours - theirs, "matched": matched}


def compare(run: ParallelRun, tolerance: Decimal = Decimal(0)) -> Comparison:
    rows = _ours(run)
    for code, name, count, *values in EarlierTotal.objects.filter(run=run).values_list(
        "code", "name", "rows", *FIGURES
    ):
        row = rows.setdefault(code, Row(code, name, "unknown"))
        row.theirs = {figure: value for figure, value in zip(FIGURES, values, strict=True) if value is not None}
        row.file_rows = count
    _recognise(rows, _CODES[run.by])
    figures = list(next((row.theirs for row in rows.values() if row.theirs), ()))
    amounts = [name for name in figures if name != "kwh"]
    for row in rows.values():
        if row.theirs and row.ours:
            row.change = {name: row.ours[name] - row.theirs[name] for name in figures}
        in_question = row.change or row.theirs or row.ours
        row.size = max((abs(in_question.get(name, Decimal(0))) for name in amounts), default=Decimal(0))
        row.verdict = row.verdict or (
            "only_here" if not row.theirs else "differs" if row.size > tolerance else "agrees"
        )
    return Comparison(figures, sorted(rows.values(), key=lambda row: (row.verdict == "agrees", -row.size, row.code)))


def _ours(run: ParallelRun) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    corrected = _corrected(run)
    columns = (f"contract__{_CODES[run.by]}", "contract__customer__name", "pk", "contract", "state", *FIGURES)
    drafts: Any = Draft.objects.filter(run__month=run.month).values_list(*columns)
    for code, name, pk, contract, state, *values in drafts:
        row = rows.setdefault(code, Row(code, name))
        if state in _UNRATED:
            # A part of a customer's total would only look like a difference.
            row.verdict, row.ours = _UNRATED[state], {}
            row.drafts.insert(0, pk)
            continue
        row.drafts.append(pk)
        if not row.verdict:
            changes = corrected.pop(contract, {})
            for figure, value in zip(FIGURES, values, strict=True):
                row.ours[figure] = row.ours.get(figure, Decimal(0)) + value + changes.get(figure, 0)
    return rows


def _corrected(run: ParallelRun) -> dict[int | None, dict[str, Decimal]]:
    """By contract, what corrections and new invoices for the same days have changed since issue."""
    of_month = Q(document__run__month=run.month) | Q(document__corrects__run__month=run.month)
    changes: dict[int | None, dict[str, Decimal]] = {}
    for part in Part.objects.filter(of_month, previous__isnull=False).select_related("previous").iterator(200):
        assert part.previous
        before, own = part.previous.sheet, changes.setdefault(part.contract_id, dict.fromkeys(FIGURES, Decimal(0)))
        change = sheets.total([part.sheet]) - sheets.total([before])
        own["net"] += change.net
        own["gross"] += change.gross
        own["kwh"] += part.sheet["kwh"] - before["kwh"]
    return changes


def _recognise(rows: dict[str, Row], field_name: str) -> None:
    """Tells a contract that has no draft this month from a code that is not ours at all."""
    for codes in batched([code for code, row in rows.items() if row.verdict == "unknown"], 2000):
        found = Contract.objects.filter(**{f"{field_name}__in": codes}).order_by("start")
        for code, name, pk in found.values_list(field_name, "customer__name", "pk"):
            rows[code].verdict, rows[code].name, rows[code].contract = "no_draft", name, pk
