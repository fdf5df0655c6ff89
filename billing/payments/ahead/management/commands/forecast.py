from datetime import date
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from billing.invoices.management import confirming
from billing.invoices.remarks import packed
from billing.payments.ahead import forecasting
from common import commands, doubts
from common.findings import Finding
from common.text import Refusal, Text, joined, text
from common.work import batched
from customers.models import Contract


class Command(commands.Command):
    help = "Works out, or issues, the forecast invoices that are due for a month."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=commands.month_argument, metavar="YYYY-MM")
        parser.add_argument("--issue", action="store_true")
        parser.add_argument("--issue-date", type=commands.day_argument, metavar="DATE", help="today, unless given")
        confirming.add_flag(parser)

    def handle(self, *, month: date, issue: bool, issue_date: date | None, confirm_power: Any = (), **_: Any) -> None:
        named = Contract.objects.filter(number__in=dict(confirm_power)).values_list("pk", flat=True)
        previewed = forecasting.preview(list(named), month).items()
        found = ((contract.number, each) for contract, each in previewed if isinstance(each, Finding))
        confirming.confirm(confirm_power, found, self.warn)
        count, net, stopped = 0, Decimal("0.00"), []
        for ids in batched(forecasting.due(month), 100):
            day = issue_date or timezone.localdate()
            results = forecasting.issue(ids, month, day) if issue else forecasting.preview(ids, month)
            for contract, result in results.items():
                if isinstance(result, Finding | Text):
                    reason = result.reason if isinstance(result, Finding) else result
                    stopped.append(joined([contract.number, reason], ": "))
                else:
                    count, net = count + 1, net + result.net
                    for warning in result.warnings if isinstance(result, forecasting.Proposal) else ():
                        doubts.ask(packed(contract.number, warning))
        if issue:
            self.tell(text("Forecasts issued: {count}, for {net} zł net.", count=count, net=net))
        else:
            self.tell(text("Forecasts not issued: {count}, for {net} zł net.", count=count, net=net))
        if stopped:
            raise Refusal(text("Contracts parked: {count}.", count=len(stopped)), *stopped)
