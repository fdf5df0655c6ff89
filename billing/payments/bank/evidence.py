"""What a transfer says about whose it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, reduce
from itertools import pairwise
from operator import or_

from django.db.models import Q
from django.db.models.functions import Substr
from stdnum import iban
from stdnum.pl import nip

from billing.invoices.models import Operator
from billing.payments import written_off
from billing.payments.bank import collective, numbers
from billing.payments.bank.models import Sender, Statement, Transfer
from billing.payments.bank.readers.lines import account_number
from billing.payments.models import Account, Entry, OpenItem
from common.folding import fold
from customers.models import Customer

_DIGITS, _SHORTEST_TAIL = 26, 6
_MOST_WORDS = 16
_ACCOUNT = re.compile(r"(?<![0-9])[0-9]{2}(?: ?[0-9]{4}){6}(?![0-9])")
_NIP = re.compile(r"(?<![0-9])[0-9](?:-?[0-9]){9}(?![0-9])")
_LEGAL_FORMS = {"spolka", "ograniczona", "odpowiedzialnoscia", "akcyjna", "jawna", "cywilna", "komandytowa", "zoo"}


@dataclass(frozen=True)
class Evidence:
    # Of the collection account.
    owners: list[Customer]
    mentions: list[numbers.Mention]
    senders: list[Customer]
    # By NIP or customer number.
    quoted: list[Customer]
    # Those whose NIP begins a collective identifier in the title.
    collectors: list[Customer] = field(default_factory=list)

    def named(self, strength: numbers.Strength) -> list[Entry]:
        return [each.entry for each in self.mentions if each.strength == strength]


class Gatherer:
    """Keeps what is the same for all the transfers of an import."""

    def __init__(self, listed: collective.Listed | None = None) -> None:
        self._listed = listed or {}
        self._finder = numbers.Finder()
        self._operator = Operator.objects.first()
        self._prefixes: dict[int, list[str]] = {}

    @cached_property
    def own_accounts(self) -> set[str]:
        listed = set(Statement.objects.order_by().values_list("account", flat=True).distinct())
        return (listed | {account_number(self._operator.account if self._operator else "")}) - {""}

    def about(self, transfer: Transfer) -> Evidence:
        senders = Sender.objects.filter(account=transfer.other_account).select_related("customer")
        identifiers = collective.named_in(transfer.title)
        listed = [number for each in identifiers for number in self._listed.get(each, ())]
        collectors = self._with_nip({each[:10] for each in identifiers})
        return Evidence(
            self._owners(transfer),
            self._finder.named_in(transfer.title, listed),
            [each.customer for each in senders[:20]] if transfer.other_account else [],
            list(dict.fromkeys([*self._quoted(transfer.title), *collectors])),
            collectors,
        )

    def _with_nip(self, nips: set[str]) -> list[Customer]:
        """An identifier may also begin with the seller's NIP, which says nothing about the payer."""
        nips -= {nip.compact(self._operator.nip)} if self._operator else set()
        return list(Customer.objects.filter(nip__in=nips)[:20]) if nips else []

    def _owners(self, transfer: Transfer) -> list[Customer]:
        if not self._starts(0):
            return []
        tail = transfer.collection
        named = [tail, transfer.account, *map(account_number, _ACCOUNT.findall(transfer.title))]
        if tail.isdigit() and _SHORTEST_TAIL <= len(tail) <= _DIGITS - 2:
            bodies = (start + tail for start in self._starts(_DIGITS - 2 - len(tail)))
            named += [iban.calc_check_digits(f"PL00{body}") + body for body in bodies]
        accounts = Account.objects.exclude(collection_account="").filter(collection_account__in=named)
        return [each.customer for each in accounts.select_related("customer")]

    def _starts(self, length: int) -> list[str]:
        """How collection accounts begin after their check digits, so that a tail can be made whole."""
        if length not in self._prefixes:
            accounts = Account.objects.exclude(collection_account="")
            starts = accounts.annotate(start=Substr("collection_account", 3, length)).values_list("start", flat=True)
            self._prefixes[length] = list(starts.distinct()[:500])
        return self._prefixes[length]

    def _quoted(self, title: str) -> list[Customer]:
        # A split payment carries the seller's own NIP.
        nips = {nip.compact(each) for each in _NIP.findall(title) if nip.is_valid(each)}
        nips -= {nip.compact(self._operator.nip)} if self._operator else set()
        words = {word.strip(".") for word in re.split(r"[\s,;:()]+", title)[:200]}
        codes = {word for word in words if len(word) > 1 and not re.fullmatch(r"[^0-9]+|[0-9]{1,3}|20[0-9]{2}", word)}
        codes |= {word.upper() for word in codes}
        return list(Customer.objects.filter(Q(code__in=codes) | Q(nip__in=nips))[:20]) if codes or nips else []


def owed(entries: Iterable[Entry]) -> Decimal:
    """What is left to pay of these debts, with their corrections and what was written off them."""
    named = list(entries)
    documents = [each.document_id for each in named if each.document_id]
    items = OpenItem.objects.filter(customer__in={each.customer_id for each in named}, left__gt=0)
    items = items.filter(Q(entry__in=named) | Q(entry__document__corrects__in=documents))
    given_up = written_off.standing().filter(debit__in=named).values_list("amount", flat=True)
    return sum([*items.values_list("left", flat=True), *given_up], Decimal("0.00"))


def owing_as_much(transfer: Transfer) -> list[Customer]:
    """Those with a debt or a balance of this amount, or for a debit with such an overpayment."""
    items = OpenItem.objects.filter(left=transfer.amount).order_by().values("customer")
    accounts = Account.objects.filter(balance=transfer.amount).values("customer")
    return list(Customer.objects.filter(Q(pk__in=items) | Q(pk__in=accounts))[:200])


def namesakes(transfer: Transfer) -> list[Customer]:
    """The address follows the name, so only the first words are looked up."""
    holding = [Q(search__contains=word) for word in words_of(transfer.name)[:2]]
    if not holding:
        return []
    found = Customer.objects.filter(*holding)[:200] or Customer.objects.filter(reduce(or_, holding))[:200]
    return [each for each in found if alike(each, transfer)]


def named_in_title(transfer: Transfer) -> list[Customer]:
    """Polish declines names, as in “za Annę Kowalską”, so words are compared by their beginnings."""
    words = [word for word in words_of(transfer.title) if word.isalpha()][:_MOST_WORDS]
    stems = [Q(search__contains=word[: max(3, len(word) - 4)]) for word in words]
    pairs = [one & other for one, other in pairwise(stems)]

    def named(customer: Customer) -> bool:
        own = words_of(customer.name)
        found = sum(any(word.startswith(each[: max(3, len(each) - 1)]) for word in words) for each in own)
        return found >= min(2, len(own)) > 0

    return list(filter(named, Customer.objects.filter(reduce(or_, pairs))[:200])) if pairs else []


def named_as_before(customer: Customer, transfer: Transfer) -> bool:
    """Post offices and payment agents send many people's money from one account."""
    words = set(words_of(transfer.name)[:2])
    if not words or alike(customer, transfer):
        return True
    earlier = Transfer.objects.filter(
        bookings__entry__customer=customer, other_account=transfer.other_account, state=Transfer.State.MATCHED
    )
    return any(not name or words <= set(words_of(name)) for name in earlier.values_list("name", flat=True)[:20])


def words_of(name: str) -> list[str]:
    return [word for word in re.findall(r"[a-z0-9]{3,}", fold(name)) if word not in _LEGAL_FORMS]


def alike(customer: Customer, transfer: Transfer) -> bool:
    """Most words of the customer's name are in the sender's, which banks wrap, cut short and join to the address."""
    words, sender = words_of(customer.name), re.sub("[^a-z0-9]", "", fold(transfer.name))
    return 3 * sum(word in sender for word in words) >= 2 * len(words) > 0
