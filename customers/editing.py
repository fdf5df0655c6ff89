"""Changes that a clerk makes to customers, points and contracts. Each tells billing which days it concerns."""

from datetime import date

from django.db import transaction
from django.db.models import Model, ProtectedError, Q

from common.periods import DAY, Period
from common.text import Refusal, joined, text
from customers import qualification
from customers.models import AgreedEnergy, Contract, Customer, DeliveryPoint, SpecialHours, Terms
from customers.signals import data_changed

# For a change that alters what the next invoice says, and no amount.
NO_DAY = date.max


def announce(point: int, since: date) -> None:
    data_changed.send(None, points={point: since})


@transaction.atomic
def save_customer(customer: Customer) -> None:
    customer.save()
    points = Contract.objects.filter(Q(customer=customer) | Q(payer=customer)).values_list("point", flat=True)
    data_changed.send(None, points=dict.fromkeys(points, NO_DAY))


@transaction.atomic
def save_point(point: DeliveryPoint) -> None:
    stored = DeliveryPoint.objects.filter(pk=point.pk).first()
    if stored and point.connection_kw is not None and point.connection_kw != stored.connection_kw:
        for contract in stored.contracts.filter(end=None):
            latest = contract.terms.current().last()
            if latest and latest.highest_kw > point.connection_kw:
                raise Refusal(qualification.above_connection(latest.highest_kw, point.connection_kw))
    point.save()
    if stored:
        priced = any(getattr(stored, name) != getattr(point, name) for name in ("fuse_a", "summing_meter", "merged_as"))
        announce(point.pk, date.min if priced else NO_DAY)


@transaction.atomic
def open_contract(contract: Contract, terms: Terms, user: str) -> None:
    _check_days(contract)
    contract.save()
    terms.contract = contract
    terms.save_as_successor(user)
    announce(contract.point_id, contract.start)


@transaction.atomic
def save_contract(contract: Contract, user: str) -> None:
    stored = Contract.objects.select_for_update().get(pk=contract.pk)
    fixed = ("customer_id", "point_id", "start", "billed_until")
    if stored.has_invoices and any(getattr(stored, name) != getattr(contract, name) for name in fixed):
        raise Refusal(text("The contract has been invoiced, so its customer, point and first day cannot change."))
    contract.invoiced_until, contract.invoiced_at = stored.invoiced_until, stored.invoiced_at
    _check_days(contract)
    first, *later = contract.terms.current()
    if contract.start != first.start and contract.start != stored.start:
        if later and later[0].start <= contract.start:
            raise Refusal(text("Later terms begin on {day}, so the contract must begin before.", day=later[0].start))
        first.start = contract.start
        first.save_as_successor(user)
    contract.save()
    announce(contract.point_id, min(contract.days.stop, stored.days.stop) if contract.end != stored.end else NO_DAY)


def _check_days(contract: Contract) -> None:
    if contract.end and contract.end < contract.start:
        raise Refusal(text("The last day is before the first."))
    # The lock keeps two clerks from giving one point two contracts.
    point = DeliveryPoint.objects.select_for_update().get(pk=contract.point_id)
    for other in point.contracts.exclude(pk=contract.pk):
        if shared := other.days & contract.days:
            reason = text(
                "Contract {number} already covers this point on {day}. End it first.",
                number=other.number,
                day=shared.start,
            )
            raise Refusal(reason)


@transaction.atomic
def save_terms(terms: Terms, user: str) -> None:
    contract = Contract.objects.select_for_update().get(pk=terms.contract_id)
    stored = terms.stored_version()
    others = contract.terms.current().exclude(pk=terms.pk)
    if terms.start not in contract.days:
        raise Refusal(text("The contract does not cover {day}.", day=terms.start))
    if others.filter(start=terms.start).exists():
        raise Refusal(text("Terms from {day} already exist. Mend those instead.", day=terms.start))
    terms.save_as_successor(user)
    announce(contract.point_id, min(terms.start, stored.start) if stored else terms.start)


@transaction.atomic
def switch_off_power_check(contract: Contract, user: str) -> None:
    """From the first unbilled day on. Terms that were invoiced are left as they were for those days."""
    contract = Contract.objects.select_for_update().get(pk=contract.pk)
    since = contract.first_unbilled
    for terms in contract.terms_within(Period(since, contract.days.stop)):
        if terms.overrun is False:
            continue
        if contract.has_invoices and terms.start < since:
            terms.pk, terms._state.adding, terms.start, terms.reason = None, True, since, ""
        terms.overrun = False
        save_terms(terms, user)


@transaction.atomic
def save_agreed_energy(agreed: AgreedEnergy, user: str) -> None:
    agreed.contract.agreed_energy.filter(month=agreed.month, charge=agreed.charge).supersede()
    agreed.save_as_successor(user)
    announce(agreed.contract.point_id, agreed.month)


@transaction.atomic
def save_special_hours(hours: SpecialHours, user: str) -> None:
    if hours.end <= hours.start:
        raise Refusal(text("The end must be later than the start."))
    hours.save_as_successor(user)
    announce(hours.contract.point_id, hours.start.date() - DAY)


@transaction.atomic
def withdraw(row: Terms | AgreedEnergy | SpecialHours) -> None:
    """It stays in the history."""
    if isinstance(row, Terms) and not row.contract.terms.current().filter(start__lt=row.start).exists():
        raise Refusal(text("A contract's first terms can be mended, but not withdrawn."))
    type(row).objects.filter(pk=row.pk).supersede()
    if isinstance(row, SpecialHours):
        announce(row.contract.point_id, row.start.date() - DAY)
    else:
        announce(row.contract.point_id, row.start if isinstance(row, Terms) else row.month)


def delete(record: Model) -> None:
    """Removes what was entered by mistake, unless something rests on it."""
    try:
        record.delete()
    except ProtectedError as error:
        kinds = sorted({str(each._meta.verbose_name_plural) for each in error.protected_objects})
        reason = text("{record} cannot be deleted, because it has: {kinds}.", record=str(record), kinds=joined(kinds))
        raise Refusal(reason) from None
