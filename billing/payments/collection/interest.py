"""The interest that customers owe and have not been charged.

It is always worked out afresh from the due date, less what was charged before. So a payment that is booked late, or
reversed, or an invoice that is corrected, can never have a day charged twice.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from billing.payments import asked
from billing.payments.clearing import counts_from
from billing.payments.collection import accrual, reaching
from billing.payments.collection.models import Arrangement, Charged
from billing.payments.ledger import ZERO
from billing.payments.models import Clearing, Entry, OpenItem
from common.periods import DAY, Period
from common.text import Refusal, Text, text
from common.work import batched
from customers.models import Customer
from tariffs import store
from tariffs.national import KINDS, National

Interest = Arrangement.Interest


@dataclass(frozen=True)
class Item:
    debt: Entry
    spans: list[accrual.Span]
    earlier: list[Charged]
    # Why the debt bears less than its amount and due date suggest.
    remarks: tuple[Text, ...] = ()

    @property
    def amount(self) -> Decimal:
        return sum((span.interest for span in self.spans), ZERO) - sum(each.amount for each in self.earlier)


@dataclass(frozen=True)
class _Terms:
    principal: Decimal
    due_date: date
    remarks: tuple[Text, ...]


@dataclass
class Claim:
    customer: Customer
    kind: str
    items: list[Item] = field(default_factory=list)
    # Charged above what is due, as later payments or corrections have shown.
    overcharged: list[Item] = field(default_factory=list)
    obstacle: Text | None = None
    unconfirmed: bool = False

    @property
    def amount(self) -> Decimal:
        return sum((item.amount for item in self.items), ZERO)

    @property
    def mark(self) -> str:
        """Of what the clerk saw."""
        return f"{self.customer.pk}:{self.amount}"

    @property
    def debts(self) -> int:
        return len(self.items)

    @property
    def kind_name(self) -> str:
        return str(Interest(self.kind).label)


def late_debts(day: date, *, unpaid: bool) -> "QuerySet[Entry]":
    """Those paid late since their last note and, with `unpaid`, those still overdue. Interest bears none itself."""
    dealt_with = Charged.objects.filter(debt=OuterRef("debit"), until__gte=OuterRef("day"))
    late = Clearing.objects.filter(~Exists(dealt_with), day__gt=F("debit__due_date"), day__lte=day)
    overdue = OpenItem.objects.filter(left__gt=0, due_date__lt=day).values("entry")
    wanted = Q(pk__in=late.values("debit"))
    debts = Entry.objects.filter(wanted | Q(pk__in=overdue) if unpaid else wanted & Q(open=None))
    debts = debts.filter(kind__in=[Entry.Kind.DOCUMENT, Entry.Kind.OPENING], reversal=None)
    notes = Entry.objects.filter(pk=OuterRef("pk"), document__content__has_key="interest")
    debts = debts.exclude(reaching.failed())
    return debts.exclude(Exists(notes)).exclude(customer__arrangement__interest=Interest.NONE)


def claims(day: date, *, unpaid: bool = False, customers: Sequence[int] | None = None) -> Iterator[Claim]:
    """In the order of customers' numbers. For named customers, what was charged before is checked as well."""
    debts, national = late_debts(day, unpaid=unpaid), store.national()
    if customers is not None:
        charged = Charged.objects.filter(debt__customer__in=customers)
        checked = Q(pk__in=charged.values("debt"))
        debts = Entry.objects.filter(Q(pk__in=debts.filter(customer__in=customers)) | checked)
    ids = list(debts.order_by("customer__code").values_list("customer", flat=True).distinct())
    for batch in batched(ids, 200):
        own = debts.filter(customer__in=batch).select_related("customer__arrangement", "document", "open")
        by_customer = defaultdict(list)
        for debt in own.prefetch_related("met_by__credit__document", "interest_charged__note"):
            by_customer[debt.customer_id].append(debt)
        loaded = [debt for each in by_customer.values() for debt in each]
        terms = _terms(Entry.objects.filter(pk__in=[debt.pk for debt in loaded]), _reductions(loaded))
        for customer in batch:
            if by_customer[customer]:
                claim = _claim(by_customer[customer], day, national, terms, unpaid=unpaid)
                if claim.items or claim.overcharged or claim.obstacle:
                    yield claim


def _invoice_of(entry: Entry) -> int | None:
    return (entry.document.corrects_id or entry.document.pk) if entry.document else None


def _reductions(debts: list[Entry]) -> dict[int, Decimal]:
    """By entry id, what corrections have taken off it. That part was never owed, so it bears no interest."""
    invoices = {_invoice_of(debt) for debt in debts} - {None}
    families = defaultdict(list)
    related = Entry.objects.filter(Q(document__in=invoices) | Q(document__corrects__in=invoices))
    for entry in related.select_related("document").order_by("pk"):
        families[_invoice_of(entry)].append(entry)
    taken: dict[int, Decimal] = defaultdict(Decimal)
    for family in families.values():
        rest = -sum((entry.amount for entry in family if entry.amount < 0), ZERO)
        for entry in family:
            taken[entry.pk] = min(rest, max(entry.amount, ZERO))
            rest -= taken[entry.pk]
    return taken


def _terms(debts: "QuerySet[Entry]", reductions: dict[int, Decimal]) -> dict[int, _Terms]:
    """By entry id, what the buyer was asked to pay, and by when."""
    later, found = reaching.later_terms(debts), {}
    unreached = set(debts.filter(reaching.failed()).values_list("pk", flat=True))
    for pk, amount, due_date, unasked in debts.annotate(unasked=asked.never()).values_list(
        "pk", "amount", "due_date", "unasked"
    ):
        remarks = []
        if unasked:
            remarks.append(text("The document did not ask for {amount} zł, so that bears no interest.", amount=unasked))
        if pk in later:
            remarks.append(text("The document was mailed after its due date, so the term ran to {day}.", day=later[pk]))
        principal = ZERO if pk in unreached else amount - reductions[pk] - unasked
        found[pk] = _Terms(principal, later.get(pk, due_date), tuple(remarks))
    return found


def _claim(debts: list[Entry], day: date, national: National, terms: dict[int, _Terms], *, unpaid: bool) -> Claim:
    customer = debts[0].customer
    agreed = getattr(customer, "arrangement", None) or Arrangement()
    usual = Interest.COMMERCIAL if customer.nip or customer.foreign_tax_id else Interest.CIVIL
    claim = Claim(customer, agreed.interest or usual)
    if claim.kind == Interest.NONE:
        return claim
    pct_on = partial(_pct, claim, agreed, national)
    for debt in debts:
        earlier = list(debt.interest_charged.all())
        running = unpaid or not hasattr(debt, "open")
        until = max([*(each.until for each in earlier), *([day] if running else [])])
        own = terms[debt.pk]
        principal, payments = _owed_and_paid(debt, own.principal)
        # The earlier system has charged for the days before an opening balance.
        late = Period(max(accrual.last_day_to_pay(own.due_date), debt.day) + DAY, until + DAY)
        try:
            item = Item(debt, accrual.spans(principal, late, payments, pct_on, national.edges), earlier, own.remarks)
        except Refusal as refusal:
            return Claim(customer, claim.kind, obstacle=refusal.reasons[0])
        if item.amount > 0 and running:
            claim.items.append(item)
        elif item.amount < 0 and sum(each.amount for each in earlier if not each.note) < -item.amount:
            claim.overcharged.append(item)
    return claim


def _owed_and_paid(debt: Entry, principal: Decimal) -> tuple[Decimal, list[tuple[date, Decimal]]]:
    payments = []
    for each in debt.met_by.all():
        if each.credit.kind in (Entry.Kind.WRITE_OFF, Entry.Kind.REVERSAL):
            principal -= each.amount
        elif not (debt.document and _invoice_of(each.credit) == _invoice_of(debt)):
            payments.append((max(counts_from(each.credit), debt.day), each.amount))
    return principal, payments


def _pct(claim: Claim, agreed: Arrangement, national: National, day: date) -> Decimal:
    if claim.kind == Interest.AGREED and agreed.agreed_pct:
        return agreed.agreed_pct
    figure = national.find(claim.kind, day)
    if figure is None:
        raise Refusal(text("No national figure “{name}” is entered for {day}.", name=KINDS[claim.kind].name, day=day))
    claim.unconfirmed |= not figure.confirmed
    return figure.value
