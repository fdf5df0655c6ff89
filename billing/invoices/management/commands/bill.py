from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Sum
from django.utils import timezone

from billing.invoices import drafting, issuing, not_due
from billing.invoices.management import confirming
from billing.invoices.models import Check, Draft, Run
from billing.invoices.review import joint
from common import commands
from common.findings import Finding
from common.text import Refusal, Text, joined, text
from common.work import batched


class Command(commands.Command):
    help = "Drafts, or issues, the invoice of each contract whose next period ends in a month."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=commands.month_argument, metavar="YYYY-MM")
        parser.add_argument("--issue", action="store_true")
        parser.add_argument("--issue-date", type=commands.day_argument, metavar="DATE", help="today, unless given")
        confirming.add_flag(parser)

    def handle(self, *, month: date, issue: bool, issue_date: date | None, confirm_power: Any = (), **_: Any) -> None:
        run = drafting.start(month)
        drafting.finish(run)
        stops = Check.objects.filter(draft__run=run, parks=True).values_list(
            "draft__contract__number", "code", "reason"
        )
        found = ((number, Finding(code, Text.load(reason))) for number, code, reason in stops)
        confirming.confirm(confirm_power, found, self.warn)
        drafting.finish(run)
        self._account_for_the_rest(run)
        for line in self._findings(run, Draft.State.READY, Draft.State.BEHIND):
            self.warn(text("Warning: {finding}", finding=line))
        if issue:
            before = run.documents.count()
            issuing.approve(run, issue_date or timezone.localdate())
            issuing.finish(run)
            self.tell(text("Invoices issued: {count}.", count=run.documents.count() - before))
        ready = run.drafts.filter(state=Draft.State.READY)
        if ready.exists() or not issue:
            _fewer, gained = joint.effect(ready)
            gross = (ready.aggregate(total=Sum("gross"))["total"] or 0) + gained
            self.tell(text("Drafts not issued: {count}, for {gross} zł gross.", count=ready.count(), gross=gross))
        if parked := self._findings(run, Draft.State.PARKED):
            raise Refusal(text("Contracts parked: {count}.", count=len(parked)), *parked)

    def _account_for_the_rest(self, run: Run) -> None:
        left = not_due.contracts(run)
        for batch in batched(left.filter(not_due.billed_ahead()).iterator(), 1000):
            reasons = not_due.reasons(run, batch)
            for each in batch:
                self.warn(text("Warning: {finding}", finding=joined([each.number, reasons[each.pk]], ": ")))
        if count := left.count():
            self.warn(text("Contracts that are not due: {count}. The run's page says why.", count=count))

    def _findings(self, run: Run, *states: str) -> list[Text]:
        found = Check.objects.filter(draft__run=run, draft__state__in=states).exclude(parks=False, waiver__isnull=False)
        rows = found.values_list("draft__contract__number", "draft__contract__point__ppe", "code", "reason")
        return [
            text("{contract} ({ppe}) [{code}] {reason}", contract=number, ppe=ppe, code=code, reason=Text.load(reason))
            for number, ppe, code, reason in rows.iterator()
        ]
