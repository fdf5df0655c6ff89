"""The rule for dates, as it holds for the issue date of every document."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.module_loading import import_string

from billing.invoices import numbering, sheets
from billing.invoices.models import Document
from common import dating, doubts
from common.text import text
from customers.models import Contract

WHAT = text("The issue date")


def rests_on(billed: Iterable[sheets.Sheet]) -> date:
    """The last day that these periods bill, or the day of a later reading that they use."""
    days = (day for sheet in billed for day in (sheet["to"], *(row.get("closing_on") for row in sheet["readings"])))
    return max((date.fromisoformat(day) for day in days if day), default=date.min)


def latest_number(pattern: str, day: date) -> Document | None:
    """The document after which one of this day would be numbered."""
    series = Document.objects.filter(counter__series=numbering.series_on(pattern, day))
    return series.only("number", "issue_date").order_by("-sequence").first()


def earliest(pattern: str, day: date) -> date:
    """The first date from `day` on that keeps the numbers in order."""
    latest = latest_number(pattern, day)
    return max(day, min(latest.issue_date, timezone.localdate())) if latest else day


def check(pattern: str, day: date, basis: date = date.min) -> None:
    """`pattern` names the document's series, and `basis` is what `rests_on` gives for it."""
    dating.not_before(WHAT, day, text("the last day billed or read"), basis)
    today, latest = timezone.localdate(), latest_number(pattern, day)
    # A number that was dated ahead must not stop all issuing until its day comes.
    if latest and day < today:
        dating.not_before(WHAT, day, text("the date of {number}", number=latest.number), latest.issue_date)
    elif latest and day < latest.issue_date:
        question = text(
            "{number} is dated {day}, so the next number will have an earlier date.",
            number=latest.number,
            day=latest.issue_date,
        )
        doubts.ask(question)
    if day > today:
        doubts.ask(text("{what} is {day}, which is in the future.", what=WHAT, day=day))
    else:
        dating.happened(WHAT, day)


def check_deadline(day: date, buyers: "QuerySet[Any]") -> None:
    """For those who issue many invoices or corrections. A single one is asked about as its e-invoice is written."""
    import_string(settings.ISSUE_DEADLINE)(day, buyers)


def buyers_of(contracts: Iterable[Any]) -> "QuerySet[Any]":
    return Contract.objects.filter(pk__in=contracts).values(buyer=Coalesce("payer", "customer"))
