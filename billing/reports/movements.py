"""The ledger's entries other than documents, sorted by how they are posted."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.db.models import Q, QuerySet
from django.urls import reverse

from billing.payments.models import Entry
from billing.reports.report import spell_months
from common.periods import Period
from common.text import Text, text

Kind = Entry.Kind


@dataclass(frozen=True)
class Movement:
    """Entries posted between the receivables and one other account."""

    label: Text
    # A purpose in `chart`.
    other: str
    # 1 where the receivables are debited, and -1 where they are credited.
    sign: int
    test: dict[str, object]
    reversal: bool = False

    def entries(self, months: Period) -> "QuerySet[Entry]":
        prefix = "reverses__" if self.reversal else ""
        own = Q(**{prefix + name: value for name, value in self.test.items()})
        kind = Q(kind=Kind.REVERSAL) if self.reversal else Q()
        return Entry.objects.filter(kind, own, day__range=(months.start, months.last))

    def sides(self, accounts: dict[str, str]) -> tuple[str, str]:
        pair = accounts["receivables"], accounts[self.other]
        return pair if self.sign > 0 else (pair[1], pair[0])


_PLAIN = {
    "payment": Movement(text("Payments to the bank"), "bank", -1, {"kind": Kind.PAYMENT, "cash": False}),
    "cash_payment": Movement(text("Payments in cash"), "cash", -1, {"kind": Kind.PAYMENT, "cash": True}),
    "refund": Movement(text("Refunds by bank"), "bank", 1, {"kind": Kind.REFUND, "cash": False}),
    "cash_refund": Movement(text("Refunds in cash"), "cash", 1, {"kind": Kind.REFUND, "cash": True}),
    "written_off": Movement(text("Debts written off"), "written_off", -1, {"kind": Kind.WRITE_OFF, "amount__lt": 0}),
    "taken_in": Movement(text("Overpayments written off"), "taken_in", 1, {"kind": Kind.WRITE_OFF, "amount__gt": 0}),
    "opening": Movement(text("Opening balances"), "opening", 1, {"kind": Kind.OPENING}),
}
MOVEMENTS = _PLAIN | {
    f"reversed_{name}": Movement(text("Reversed: {what}", what=each.label), each.other, each.sign, each.test, True)
    for name, each in _PLAIN.items()
}


def url(name: str, months: Period) -> str:
    """Without a name, every entry of the ledger."""
    return f"{reverse('reports:entries')}?{urlencode({'movement': name, 'month': spell_months(months)})}"
