"""Books the transfers whose owner is certain, and says of the others why they wait."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.db import transaction

from billing.invoices import numbering
from billing.payments import ledger, written_off
from billing.payments.bank import collective, deciding, numbers, reversals, senders, suggesting, twins
from billing.payments.bank.deciding import Share
from billing.payments.bank.evidence import Evidence, Gatherer, alike, named_as_before, namesakes, owed, owing_as_much
from billing.payments.bank.models import Transfer
from billing.payments.bank.numbers import Strength
from billing.payments.models import Entry
from common import dating, doubts
from common.folding import fold
from common.text import Refusal, Text, joined, text
from customers.models import Customer

State = Transfer.State
_SPLIT_VAT = re.compile(r"/VAT/ ?([0-9]{1,11}),([0-9]{2}) ?/IDC/")
_UNLISTED = text("The title has a collective identifier, and KSeF has not named any of our invoices in it.")


@dataclass(frozen=True)
class Verdict:
    reason: Text
    shares: list[Share] = field(default_factory=list)
    original: Transfer | None = None
    aside: bool = False


def match(
    transfers: Iterable[Transfer], warn: Callable[[Text], None] | None = None, listed: collective.Listed | None = None
) -> None:
    """The caller holds the ledger's lock. What the bank has done is no question to confirm, so doubts go to `warn`."""
    with doubts.warning(warn or (lambda _doubt: None)):
        _match(transfers, listed)


def _match(transfers: Iterable[Transfer], listed: collective.Listed | None) -> None:
    """Reversals go last, since a bank may list one before its original."""
    numbers.index_earlier_numbers()
    gatherer = Gatherer(listed)
    reversed_now: set[int] = set()
    for transfer in sorted(transfers, key=lambda each: (each.day, each.is_reversal, each.amount < 0, each.pk)):
        if transfer.pk in reversed_now:
            continue
        verdict = _unless_typed(transfer, _judge(transfer, gatherer))
        try:
            if verdict.original:
                deciding.link(transfer, verdict.original)
                reversed_now.add(verdict.original.pk)
            elif verdict.shares:
                _book(transfer, verdict)
            else:
                deciding.note(transfer, State.ASIDE if verdict.aside else State.WAITING, verdict.reason)
        except Refusal as refusal:
            deciding.note(transfer, State.WAITING, refusal.reasons[0])
        suggesting.remember([transfer], gatherer)


def match_again(warn: Callable[[Text], None] | None = None) -> int:
    """Returns how many no longer wait. It may ask KSeF, so it is not called inside a transaction."""
    waiting = Transfer.objects.filter(state=State.WAITING)
    unjudged = waiting.filter(by_hand=False, resembles=None)
    listed = collective.look_up(unjudged.filter(amount__gt=0).values_list("title", flat=True))
    with transaction.atomic():
        numbering.lock()
        before = waiting.count()
        match(unjudged, warn, listed)
        return before - waiting.count()


def _judge(transfer: Transfer, gatherer: Gatherer) -> Verdict:
    if not transfer.amount:
        return Verdict(text("No money was moved."), aside=True)
    if transfer.resembles:
        return Verdict(text("It may repeat a transfer of the same day and amount from another file."))
    if transfer.is_reversal:
        reason = text("It is a reversal, and it is not certain of which transfer.")
        return Verdict(reason, original=reversals.original_of(transfer))
    if transfer.other_account in gatherer.own_accounts:
        return Verdict(text("It is between the operator's own accounts."), aside=True)
    original = reversals.original_of(transfer) if reversals.says_returned(transfer) else None
    evidence = gatherer.about(transfer)
    if transfer.amount < 0:
        return _outgoing(transfer, evidence, original)
    if original:
        return Verdict(text("It reverses the transfer of {day}.", day=original.day), original=original)
    # The bank moves a split payment's VAT on to the VAT account under the payer's own title.
    if (vat := _SPLIT_VAT.search(transfer.title)) and Decimal(".".join(vat.groups())) == transfer.amount:
        return Verdict(text("It is only the VAT of a split payment, and may repeat a part of that payment."))
    return _incoming(transfer, evidence)


def _payers(entries: Iterable[Entry]) -> list[Customer]:
    return list(dict.fromkeys(each.customer for each in entries))


def _numbers(entries: Iterable[Entry]) -> Text:
    return text("The title names {numbers}.", numbers=joined(map(str, entries)))


def _conflict(customers: Iterable[Customer]) -> Verdict:
    names = joined(list(dict.fromkeys(each.name for each in customers))[:5], "; ")
    return Verdict(text("It points to different customers: {names}", names=names))


def _incoming(transfer: Transfer, evidence: Evidence) -> Verdict:
    named = evidence.named(Strength.STRONG) or _confirmed(transfer, evidence)
    payers, known = _payers(named), evidence.senders
    shared = senders.is_shared(transfer, known)
    evidence = replace(evidence, senders=[each for each in known if senders.speaks_for(each, transfer)])
    pointed = list(dict.fromkeys([*evidence.owners, *payers, *([] if shared or evidence.owners else evidence.senders)]))
    if evidence.collectors and not (payers or evidence.owners):
        return _by_collective_nip(transfer, evidence, pointed)
    if not pointed:
        if collective.named_in(transfer.title):
            return Verdict(_UNLISTED)
        if shared:
            return Verdict(text("The sender's account has paid for several customers."))
        if known:
            return Verdict(text("The sender's account is known, but under another name."))
        return Verdict(text("Nothing in it names a customer for certain."))
    if len(payers) > 1 and len(pointed) == len(payers):
        return _combined(transfer, named)
    if len(pointed) > 1:
        return _conflict(pointed)
    customer = pointed[0]
    debts = _debts(transfer, evidence, customer, named)
    if evidence.owners:
        reason = text("It came to the customer's collection account.")
    elif others := _rivals(transfer, evidence, customer, named):
        return _conflict([customer, *others])
    elif named and _stranger_pays_again(transfer, evidence, customer, named):
        return Verdict(text("The sender is not known, and the invoice in the title is already paid."))
    elif named:
        reason = _numbers(named)
    elif (
        customer in evidence.quoted or owed(debts) == transfer.amount or senders.fits_a_debt(customer, transfer.amount)
    ):
        reason = text("It came from an account that has paid for this customer.")
    else:
        return Verdict(text("The sender's account is known, but the amount fits nothing that is owed."))
    if not debts and _may_pay_a_write_off(customer, transfer.amount):
        return Verdict(text("The customer owes nothing, but it may be for a debt that was written off."))
    return Verdict(reason, [Share(customer, transfer.amount, debts)])


def _by_collective_nip(transfer: Transfer, evidence: Evidence, senders_of: list[Customer]) -> Verdict:
    """KSeF has not named the invoices, so the NIP and the amount must do. A firm may be several customers."""
    if set(senders_of) - set(evidence.collectors):
        return _conflict([*evidence.collectors, *senders_of])
    fitting = [each for each in evidence.collectors if senders.fits_a_debt(each, transfer.amount)]
    if len(fitting) != 1:
        return _conflict(fitting) if fitting else Verdict(_UNLISTED)
    reason = text("The collective identifier in the title has the customer's NIP, and the amount fits what is owed.")
    return Verdict(reason, [Share(fitting[0], transfer.amount)])


def _may_pay_a_write_off(customer: Customer, amount: Decimal) -> bool:
    given_up = [each.amount for each in written_off.of(customer.pk)]
    return bool(given_up) and amount not in (*given_up, sum(given_up)) and ledger.account_of(customer).balance <= 0


def _unless_typed(transfer: Transfer, verdict: Verdict) -> Verdict:
    """A refund that was typed has left no overpayment to point to its customer, so anyone's counts."""
    if transfer.amount < 0 and not (transfer.is_reversal or transfer.resembles):
        found = [twins.of(transfer.amount, transfer.day)]
    else:
        found = [twins.of(each.amount, transfer.day, each.customer, each.settles) for each in verdict.shares]
    twin = next(filter(None, (each.first() for each in found)), None)
    return Verdict(twins.may_repeat(twin)) if twin else verdict


def _book(transfer: Transfer, verdict: Verdict) -> None:
    own = all(senders.is_own(each.customer, transfer) for each in verdict.shares)
    with transaction.atomic():
        deciding.book(transfer, verdict.shares, verdict.reason, learn=own)
    for debt in (each for share in verdict.shares for each in share.settles if each.document_id):
        dating.not_before(
            text("The day of payment"), transfer.day, text("the date of {debt}", debt=str(debt)), debt.day
        )


def _rivals(transfer: Transfer, evidence: Evidence, customer: Customer, named: list[Entry]) -> list[Customer]:
    """Who else may have paid, since one mistyped digit names a stranger's invoice."""
    if customer in evidence.quoted:
        return []
    if named and (customer in evidence.senders or alike(customer, transfer)):
        return []
    as_much = owing_as_much(transfer)
    others = [each for each in as_much if each != customer]
    if not named:
        # One firm may be several customers, and pay for all from one account.
        same_firm = [each for each in others if customer not in as_much and alike(each, transfer)]
        strangers = others if senders.may_be_anyones(transfer, evidence, customer) else []
        return [*evidence.quoted, *senders.others_in_title(transfer, evidence, customer), *same_firm, *strangers]
    if owed(named) == transfer.amount or customer in as_much:
        return [each for each in others if alike(each, transfer)]
    return [*evidence.quoted, *namesakes(transfer), *others]


def _stranger_pays_again(transfer: Transfer, evidence: Evidence, customer: Customer, named: list[Entry]) -> bool:
    """Then only the number speaks for the customer, and the sender and the amount both speak against."""
    if customer in (*evidence.senders, *evidence.quoted) or owed(named):
        return False
    return not named_as_before(customer, transfer) if transfer.name else bool(transfer.other_account)


def _confirmed(transfer: Transfer, evidence: Evidence) -> list[Entry]:
    """A shortened number counts with the right amount or the right name, and a lone one with both."""
    weak, faint = evidence.named(Strength.WEAK), evidence.named(Strength.FAINT)
    found = []
    for customer in _payers([*weak, *faint]):
        own = [each for each in weak if each.customer == customer]
        every = own + [each for each in faint if each.customer == customer]
        known = alike(customer, transfer) or customer in evidence.quoted
        if own and (known or owed(own) == transfer.amount):
            found.append(own)
        elif (own or known) and owed(every) == transfer.amount:
            found.append(every)
    if not found and len(_payers(weak)) > 1 and owed(weak) == transfer.amount:
        return weak
    return found[0] if len(found) == 1 else []


def _debts(transfer: Transfer, evidence: Evidence, customer: Customer, named: list[Entry]) -> list[Entry]:
    """Once the customer is known, “FV/2026/12, 13” names both if the amount agrees."""
    rest = [each for each in evidence.mentions if each.entry.customer == customer and each.entry not in named]
    if rest and owed(every := named + [each.entry for each in rest]) == transfer.amount:
        return every
    return named + [each.entry for each in rest if each.strength > Strength.FAINT]


def _combined(transfer: Transfer, named: list[Entry]) -> Verdict:
    groups = {payer: [each for each in named if each.customer == payer] for payer in _payers(named)}
    shares = [Share(payer, owed(own), own) for payer, own in groups.items()]
    due = sum(share.amount for share in shares)
    if due == transfer.amount and all(share.amount for share in shares):
        return Verdict(_numbers(named), shares)
    return Verdict(text("It names invoices of several customers, of which {due} zł is left to pay.", due=due))


def _outgoing(transfer: Transfer, evidence: Evidence, original: Transfer | None) -> Verdict:
    amount = -transfer.amount
    if original and original.state != State.MATCHED:
        return Verdict(text("It reverses the transfer of {day}.", day=original.day), original=original)
    pointed = list(dict.fromkeys([*_payers(evidence.named(Strength.STRONG)), *evidence.senders]))
    of_overpayment = "nadplat" in fold(transfer.title)
    says_refund = of_overpayment or reversals.says_returned(transfer)
    overpaid = [ledger.overpayment(each) for each in pointed]
    # A customer may be a supplier too, so the account alone proves no refund.
    if len(pointed) == 1 and (overpaid[0] == amount or (says_refund and overpaid[0] > amount)):
        return Verdict(text("It pays back the customer's overpayment."), [Share(pointed[0], amount)])
    if original and not of_overpayment:
        return Verdict(text("It reverses the transfer of {day}.", day=original.day), original=original)
    if of_overpayment or (says_refund and (pointed or evidence.quoted)) or any(each >= amount for each in overpaid):
        return Verdict(text("It may be a refund to a customer."))
    if transfer.name and any(alike(each, transfer) for each in owing_as_much(transfer)):
        return Verdict(text("It may be a refund to a customer."))
    return Verdict(text("It is a debit that points to no customer's overpayment."), aside=True)
