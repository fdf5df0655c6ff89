"""Where lines stand: on an issued document, a draft, a correction to be made, or among the extra lines."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils import timezone

from billing.invoices.explain.working import Dumped
from billing.invoices.models import Document, Draft, Extra, Part, Revision
from billing.invoices.sheets import Sheet
from common.text import Text, joined, text
from customers.models import Contract


@dataclass(frozen=True)
class Place:
    route: str
    pk: int
    sheet: Sheet
    title: Text
    url: str
    contract: Contract | None
    document: Document | None = None
    # The issued parts that this sheet corrects, and that corrected it.
    earlier: Part | None = None
    later: Part | None = None
    rated_at: datetime = field(default_factory=timezone.now)

    def address(self, number: int) -> str:
        """Lines are numbered from one."""
        return reverse(self.route, args=[self.pk, number])

    def counterparts(self, line: Dumped) -> list[dict[str, Any]]:
        """This sheet's lines for the same thing as a line of another version of it."""
        return [
            {"line": each, "url": self.address(number)}
            for number, each in enumerate(self.sheet["lines"], 1)
            if _kind(each) == _kind(line)
        ]


def _kind(line: Dumped) -> tuple[Any, ...]:
    return tuple(line.get(name) for name in ("charge", "zone", "extra", "forecast", "settles"))


def of_part(part: Part) -> Place:
    document = part.document
    return Place(
        "explain:line",
        part.pk,
        part.sheet,
        joined([str(document.get_kind_display()).capitalize(), document.number], " "),
        document.get_absolute_url(),
        part.contract,
        document,
        part.previous if document.corrects_id else None,
        Part.objects.filter(previous=part).first(),
        _rated_at(part),
    )


def _rated_at(part: Part) -> datetime:
    """A correction that only changes the buyer, or adds an extra line, copies the rated lines with their readings."""

    def rated(sheet: Sheet) -> list[Any]:
        return [sheet["readings"], [line for line in sheet["lines"] if "extra" not in line]]

    while part.previous and rated(part.previous.sheet) == rated(part.sheet):
        part = part.previous
    return part.document.issued_at


def of_draft(draft: Draft) -> Place:
    title = text("Draft for {contract}", contract=draft.contract.number)
    sheet = draft.sheet or {"lines": []}
    return Place("explain:draft_line", draft.pk, sheet, title, draft.get_absolute_url(), draft.contract)


def of_revision(revision: Revision, part: Part) -> Place:
    title = text("Correction to be made to {number}", number=revision.invoice.number)
    sheet = revision.sheets.get(str(part.pk), {"lines": []})
    return Place(
        "explain:revised_line", part.pk, sheet, title, revision.get_absolute_url(), part.contract, earlier=part
    )


def of_extra(extra: Extra) -> Place:
    sheet = {"lines": [line | {"extra": extra.pk} for line in extra.lines], "readings": []}
    title = text("Extra line")
    return Place("explain:extra_line", extra.pk, sheet, title, reverse("invoices:extra_list"), extra.contract)
