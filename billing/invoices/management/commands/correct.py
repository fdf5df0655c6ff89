from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from billing.invoices import correcting, remarks, revising
from billing.invoices.management import confirming
from billing.invoices.models import Document, Part, Revision, Run
from common import commands
from common.text import Refusal, Text, joined, text

State = Revision.State


class Command(commands.Command):
    help = "Lists, or issues, the corrections for a month's invoices whose amounts have changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=commands.month_argument, metavar="YYYY-MM", help="the month billed")
        parser.add_argument("--issue", action="store_true")
        parser.add_argument("--issue-date", type=commands.day_argument, metavar="DATE", help="today, unless given")
        parser.add_argument("--reason", default="", help="printed on the corrections")
        confirming.add_flag(parser)

    def handle(
        self, *, month: date, issue: bool, issue_date: date | None, reason: str, confirm_power: Any = (), **_: Any
    ) -> None:
        if len(reason) > 240:
            raise Refusal(text("The text is longer than {most} characters.", most=240))
        revisions = Revision.objects.filter(invoice__run__month=month).select_related("invoice").defer("sheets")
        revising.notice(Part.objects.filter(document__run__month=month))
        revising.finish(revisions)
        stops = revisions.filter(state=State.PARKED).values_list("remarks", flat=True)
        found = (remarks.unpacked(Text.load(remark)) for each in stops for remark in each)
        confirming.confirm(confirm_power, filter(None, found), self.warn)
        revising.finish(revisions)
        for each in revisions.filter(state__in=[State.READY, State.DISMISSED]):
            if each.state == State.DISMISSED:
                self.warn(text("{number} is left as issued: {reason}", number=str(each), reason=each.reason))
            else:
                change = text("{number} changes by {gross} zł gross.", number=str(each), gross=each.gross or 0)
                self.tell(joined([change, *map(Text.load, each.remarks)], " "))
        if issue:
            corrections = Document.objects.filter(run__month=month, kind=Document.Kind.CORRECTION)
            before = corrections.count()
            correcting.approve(revisions, issue_date or timezone.localdate(), reason)
            correcting.finish(revisions)
            self.tell(text("Corrections issued: {count}.", count=corrections.count() - before))
        else:
            self.tell(text("Corrections not issued: {count}.", count=revisions.filter(state=State.READY).count()))
        others = Revision.objects.exclude(invoice__run__month=month)
        revising.finish(others)
        for other in Run.objects.filter(documents__revision__in=others.filter(state=State.READY)).distinct():
            self.warn(text("Invoices of {month} need corrections too.", month=str(other)))
        stuck = revisions.filter(state__in=[State.PARKED, State.READY] if issue else [State.PARKED])
        if reasons := [joined([str(each), *map(Text.load, each.remarks)], ": ") for each in stuck]:
            raise Refusal(text("Invoices that could not be corrected: {count}.", count=len(reasons)), *reasons)
