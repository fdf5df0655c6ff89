"""Storing a fee and settling it: on a document of its own, on the next invoice, or for now with a quote."""

from collections.abc import Callable
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from billing.fees import quote
from billing.fees.models import Fee, Paper, State
from billing.fees.proposal import ADVANCE, NEXT, QUOTE, Proposal
from billing.invoices import documents, extras, numbering, one_off
from billing.invoices.models import Document
from billing.rating.lines import Line
from common import doubts
from common.text import Refusal, text
from customers.models import Customer

# Printed on Polish documents.
_SUBJECTS: dict[str, str] = {
    Fee.Kind.SERVICE: "za usługi wykonane na zlecenie odbiorcy",
    Fee.Kind.RESTORING: "za wznowienie dostarczania energii",
    Fee.Kind.CONNECTION: "za przyłączenie do sieci",
    Fee.Kind.ILLEGAL: "opłaty związane z nielegalnym poborem energii",
}
_NEW_CUSTOMER = "X{:05}"
WITHDRAWABLE = (State.WAITING, State.QUOTED, State.FREE)


class Repeated(Exception):
    """The same form has been confirmed before, by a double click or after going back."""

    def __init__(self, fee: Fee) -> None:
        super().__init__(fee)
        self.fee = fee


@transaction.atomic
def confirm(propose: Callable[[], Proposal], *, token: UUID, seen: str, user: str = "") -> Fee:
    """Works the fee out again under the lock, and goes ahead only if it is what was seen. A token counts once."""
    documents.locked_operator()
    if done := Fee.objects.filter(token=token).first() or Fee.objects.filter(papers__token=token).first():
        raise Repeated(done)
    proposal = propose()
    if proposal.fingerprint != seen:
        raise Refusal(text("The result is not the one that was shown. Check it, and confirm again."))
    fee = proposal.fee
    if fee.pk is None:
        fee.token, fee.recorded_by = token, user
        _ask_about_a_twin(fee)
    if fee.customer.pk is None:
        fee.customer.code = _free_code()
        fee.customer.save()
    fee.save()
    if proposal.is_free:
        return fee
    if proposal.way == NEXT:
        _add_to_next_invoice(fee, proposal.calculated, user)
    elif proposal.way == QUOTE:
        Paper.objects.create(fee=fee, document=quote.issue(proposal, user), role=Paper.Role.QUOTE)
    else:
        Paper.objects.filter(document=_issue(proposal, user)).update(token=token)
    return fee


@transaction.atomic
def withdraw(fee: Fee, user: str = "") -> None:
    """What is on a document is taken back by a correction instead."""
    numbering.lock()
    fee = Fee.objects.get(pk=fee.pk)
    if fee.current_state() not in WITHDRAWABLE:
        raise Refusal(text("This fee is already charged or withdrawn."))
    if advances := fee.standing(Paper.Role.ADVANCE):
        raise Refusal(text("Correct the advance invoice {number} to zero first.", number=advances[0].number))
    if fee.extra:
        extras.withdraw(fee.extra)
    Fee.objects.filter(pk=fee.pk).update(withdrawn_at=timezone.now(), withdrawn_by=user)


def _ask_about_a_twin(fee: Fee) -> None:
    same = Fee.objects.filter(kind=fee.kind, day=fee.day, net=fee.net, contract=fee.contract, place=fee.place)
    standing = same.with_state().exclude(state__in=(State.WITHDRAWN, State.CANCELLED))  # type: ignore[misc]
    if standing.filter(customer__name=fee.customer.name).exists():
        question = text(
            "{customer} already has a fee of this kind for {day}, also of {net} zł. Is this another one?",
            customer=fee.customer.name,
            day=fee.day,
            net=fee.net,
        )
        doubts.ask(question)


def _free_code() -> str:
    number = Customer.objects.filter(code__regex=r"^X[0-9]{5}$").count() + 1
    while Customer.objects.filter(code=_NEW_CUSTOMER.format(number)).exists():
        number += 1
    return _NEW_CUSTOMER.format(number)


def _add_to_next_invoice(fee: Fee, lines: list[Line], user: str) -> None:
    assert fee.contract
    fee.extra = extras.add(fee.contract, lines, origin=fee.get_absolute_url(), outside_vat=not fee.with_vat, user=user)
    fee.save(update_fields=["extra"])


def _issue(proposal: Proposal, user: str) -> Document:
    fee = proposal.fee
    role = Paper.Role.ADVANCE if proposal.way == ADVANCE else Paper.Role.CHARGE
    content = {"fee": {"id": fee.pk, "role": role.value}, "facts": fee.facts, **proposal.content}
    return one_off.issue(
        fee.customer,
        proposal.lines,
        subject=_SUBJECTS[fee.kind],
        issue_date=proposal.issue_date,
        with_vat=fee.with_vat,
        vat_rounding=fee.vat_rounding,
        contract=fee.contract,
        payer=proposal.payer,
        content=content,
        user=user,
    )
