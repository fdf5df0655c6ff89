"""Any sequence of actions, against sums that the test keeps by itself."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

from billing.invoices import correcting, extras, one_off
from billing.invoices.models import Document
from billing.payments import ledger, verifying
from billing.payments.collection import ageing, interest, notes
from billing.payments.models import Entry, OpenItem
from common.text import Refusal
from tests.billing.payments.support import customer, invoice


class Books:
    def __init__(self, seed):
        self.random, self.day = Random(seed), date(2025, 1, 2)
        self.customers = [customer(number) for number in (1, 2)]
        # What each customer has paid, less refunds and opening debts.
        self.money = defaultdict(Decimal)

    def step(self):
        self.day += timedelta(days=self.random.randrange(6))
        who, amount = self.random.choice(self.customers), Decimal(self.random.randrange(1, 30_000)) / 100
        actions = [self.invoice, self.pay] * 3 + [self.credit, self.cancel, self.reissue, self.refund, self.ask]
        with suppress(Refusal):
            self.random.choice([*actions, self.reverse, self.write_off, self.opening, self.interest])(who, amount)

    def some(self, rows):
        listed = list(rows.order_by("pk"))
        return self.random.sample(listed, min(len(listed), self.random.choice([0, 1, 1, 2])))

    def invoice(self, who, amount):
        overpaid = 0 if ledger.account_of(who).refund_asked else ledger.overpayment(who)
        issued = invoice(who, amount, self.day.isoformat())
        assert issued.to_pay == max(issued.gross - overpaid, 0)
        assert sum(item.left for item in OpenItem.objects.filter(entry__document=issued)) == issued.to_pay

    def credit(self, who, amount):
        line = extras.free_line("Bonifikata", -amount, self.day).dump()
        one_off.issue(who, [line], subject="bonifikata", issue_date=self.day, with_vat=False)

    def cancel(self, who, _amount):
        for each in self.some(who.documents.filter(corrects=None)):
            correcting.cancel(each, self.day, "Pomyłka")

    def reissue(self, who, _amount):
        for each in self.some(who.documents.exclude(corrections=None)):
            correcting.reissue(each, self.day)

    def pay(self, who, amount):
        day = self.day - timedelta(days=self.random.randrange(10))
        ledger.pay(who, amount * 2, day, settles=self.some(Document.objects.all()))
        self.money[who] += amount * 2

    def refund(self, who, amount):
        amount = self.random.choice([amount, ledger.overpayment(who)])
        ledger.refund(who, amount, self.day)
        self.money[who] -= amount

    def ask(self, who, _amount):
        ledger.ask_refund(who, asked=self.random.random() < 0.6)

    def reverse(self, who, _amount):
        for each in self.some(who.entries.all()):
            ledger.reverse(each, self.day)
            self.money[who] += 0 if each.kind == "write_off" else each.amount

    def write_off(self, who, _amount):
        for item in self.some(who.open_items.all())[:1]:
            ledger.write_off(item.entry, self.day, note="Umorzenie")

    def opening(self, who, amount):
        amount *= self.random.choice([1, -1])
        ledger.open_with(who, amount, self.day, due_date=self.day)
        self.money[who] -= amount

    def interest(self, who, _amount):
        claims = interest.claims(self.day, unpaid=True, customers=[who.pk])
        notes.issue([claim.mark for claim in claims if claim.items], self.day, unpaid=True)
        assert not any(claim.items for claim in interest.claims(self.day, unpaid=True, customers=[who.pk]))


@pytest.mark.parametrize("seed", range(3))
def test_balances_equal_documents_less_payments(installed, seed):
    books = Books(seed)
    for _ in range(90):
        books.step()
        for who in books.customers:
            account, open_items = ledger.account_of(who), [item.left for item in who.open_items.all()]
            invoiced = sum(who.documents.values_list("gross", flat=True))
            # Payments and corrections take write-offs back, so only those that stand are counted.
            given_up = sum(who.entries.filter(kind="write_off", reversal=None).values_list("amount", flat=True))
            assert account.balance == invoiced - books.money[who] + given_up == sum(open_items)
            assert account.refund_asked or len({amount > 0 for amount in open_items}) < 2
    assert not list(verifying.faults())
    entries = list(Entry.objects.all())
    for day in {entry.day for entry in entries[::5]}:
        aged = ageing.on(day)
        for who in books.customers:
            assert sum(aged[who.pk]) == sum(e.amount for e in entries if e.day <= day and e.customer_id == who.pk)
