"""Changes that a clerk makes to customers, points and contracts. Each tells billing which days it concerns."""

from collections.abc import Iterable
from datetime import date

from django.conf import settings
from django.db import transaction
from django.db.models import Model, ProtectedError, Q
from django.utils import timezone
from django.utils.module_loading import import_string

from common import dating, doubts
from common.periods import DAY, Period, add_months
from common.text import Refusal, Text, joined, text
from customers import edges, points, slips
from customers.models import AgreedEnergy, Contract, Customer, DeliveryPoint, SpecialHours, Terms
from customers.signals import data_changed

# For a change that alters what the next invoice says, and no amount.
NO_DAY = date.max


def announce(point: int, since: date) -> None:
    data_changed.send(None, points={point: since})


@transaction.atomic
def save_customer(customer: Customer) -> None:
    customer.save()
    supplied = Contract.objects.filter(Q(customer=customer) | Q(payer=customer)).values_list("point", flat=True)
    data_changed.send(None, points=dict.fromkeys(supplied, NO_DAY))


def save_point(point: DeliveryPoint, since: date | None = None, user: str = "") -> None:
    """A new fuse, connection power or link holds from `since`. Without it, it mends the latest one."""
    points.save(point, since, user)


def _ask(questions: Iterable[Text]) -> None:
    for question in questions:
        doubts.ask(question)


@transaction.atomic
def open_contract(contract: Contract, terms: Terms, user: str) -> None:
    _check_days(contract)
    _doubt_days(contract, None)
    earlier = Terms.objects.current().filter(contract__point=contract.point_id, start__lt=contract.start).last()
    _ask(slips.of_power(terms, earlier, contract.point.facts_on(contract.start).fuse_a))
    contract.save()
    terms.contract = contract
    terms.save_as_successor(user)
    announce(contract.point_id, contract.start)


@transaction.atomic
def save_contract(contract: Contract, user: str, *, alone: bool = True) -> None:
    """`alone` is false when the neighbouring contract's edge moves with this one's."""
    stored = Contract.objects.select_for_update().get(pk=contract.pk)
    if stored.has_invoices and stored.point_id != contract.point_id:
        raise Refusal(
            text("The contract has been invoiced, so its customer and point cannot change. End it, and add a new one.")
        )
    if stored.has_invoices and stored.customer_id != contract.customer_id:
        _check_other_customer(contract)
    contract.invoiced_until, contract.invoiced_at = stored.invoiced_until, stored.invoiced_at
    contract.skipped_before = stored.skipped_before
    if stored.invoiced_until and contract.billed_from < stored.billed_from:
        began = min(stored.billed_from, stored.invoiced_until)
        contract.skipped_before = max(began, stored.skipped_before or began)
    _check_days(contract, stored)
    _doubt_days(contract, stored)
    _ask(edges.consequences(contract, stored))
    if alone:
        _ask(edges.vacancies(contract, stored))
    _move_first_terms(contract, stored, user)
    contract.save()
    announce(contract.point_id, edges.first_changed(contract, stored))


def _check_other_customer(contract: Contract) -> None:
    """An invoiced contract goes to another customer only if it never was the first one's."""
    if standing := [number for path in settings.STANDING_INVOICES for number in import_string(path)(contract)]:
        raise Refusal(
            text(
                "The contract has been invoiced, so its customer cannot change while these invoices stand: {numbers}. "
                "If they went to the wrong customer, "
                "correct each to zero without a new invoice, and then change the customer. If someone else has taken "
                "the point over, end this contract and add a new one.",
                numbers=joined(standing),
            )
        )
    question = text(
        "The contract will belong to {customer} from its first day. Its invoiced days stay unbilled until you issue "
        "a new invoice from the page of each one corrected to zero. Payments stay on the earlier customer's account.",
        customer=str(contract.customer),
    )
    doubts.ask(question)


def _move_first_terms(contract: Contract, stored: Contract, user: str) -> None:
    first, *later = contract.terms.current()
    if contract.start != first.start and contract.start != stored.start:
        if later and later[0].start <= contract.start:
            raise Refusal(
                text("Later terms begin on {day}, so the contract must begin before.", day=later[0].start),
                text("To begin later, withdraw those terms, and mend the first ones to say the same."),
            )
        first.start = contract.start
        first.save_as_successor(user)


def _doubt_days(contract: Contract, stored: Contract | None) -> None:
    def is_new(name: str) -> bool:
        return stored is None or getattr(stored, name) != getattr(contract, name)

    if is_new("start"):
        # A contract that a previous system has billed may be of any age.
        judge = slips.wrong_year if contract.billed_from == contract.start else slips.far_ahead
        _ask(judge(text("The contract's first day"), contract.start))
    if contract.end and is_new("end"):
        _ask(slips.wrong_year(text("The contract's last day"), contract.end))
    if contract.billed_until and is_new("billed_until"):
        what = text("The previous system's last day")
        if contract.billed_until > timezone.localdate() + slips.FAR_AHEAD:
            dating.not_in_future(what, contract.billed_until)
        _ask(list(slips.of_billed_until(contract)) or slips.wrong_year(what, contract.billed_until))


def _check_days(contract: Contract, stored: Contract | None = None) -> None:
    if contract.end and contract.end < contract.start:
        raise Refusal(text("The last day is before the first."))
    # The lock keeps two clerks from giving one point two contracts.
    point = DeliveryPoint.objects.select_for_update().get(pk=contract.point_id)
    for other in point.contracts.exclude(pk=contract.pk):
        if shared := other.days & contract.days:
            if stored and edges.adjoin(stored, other):
                reason = text(
                    "Contract {number} already covers this point on {day}. To move the day on which one took over "
                    "from the other, use “Mend the handover day” on the contract's page.",
                    number=other.number,
                    day=shared.start,
                )
                raise Refusal(reason)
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
    since = min(terms.start, stored.start) if stored else terms.start
    _doubt_terms(contract, terms, stored, since)
    announce(contract.point_id, since)


def _doubt_terms(contract: Contract, terms: Terms, stored: Terms | None, since: date) -> None:
    timeline = list(contract.terms.current())
    before = stored or next((each for each in reversed(timeline) if each.start < terms.start), None)
    if terms.start != contract.first_unbilled and (stored is None or stored.start != terms.start):
        _ask(slips.wrong_year(text("The first day of the terms"), terms.start))
    _ask(slips.of_power(terms, before, contract.point.facts_on(terms.start).fuse_a))
    _ask(slips.carried_over(terms, before) if before else ())
    _ask(slips.of_surcharges(timeline, since))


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
    _require_cover(agreed.contract, Period.month_of(agreed.month))
    _ask(slips.wrong_year(text("The month's first day"), agreed.month))
    last = agreed.contract.agreed_energy.current().filter(charge=agreed.charge, month__lte=agreed.month).first()
    _ask(slips.tenfold(text("The energy"), agreed.kwh, last.kwh if last else None, "kWh"))
    agreed.contract.agreed_energy.filter(month=agreed.month, charge=agreed.charge).supersede()
    agreed.save_as_successor(user)
    announce(agreed.contract.point_id, agreed.month)


@transaction.atomic
def save_special_hours(hours: SpecialHours, user: str) -> None:
    if hours.end <= hours.start:
        raise Refusal(text("The end must be later than the start."))
    first, last = hours.start.date(), hours.end.date()
    _require_cover(hours.contract, Period.through(first, last))
    _ask(slips.wrong_year(text("The first day of these hours"), first))
    if last > add_months(first, 1):
        doubts.ask(text("These hours run from {first} to {last}, over a month. Check both.", first=first, last=last))
    hours.save_as_successor(user)
    announce(hours.contract.point_id, first - DAY)


def _require_cover(contract: Contract, days: Period) -> None:
    if not days & contract.days:
        doubts.forbid(text("The contract does not cover {day}.", day=days.start))


@transaction.atomic
def withdraw(row: Terms | AgreedEnergy | SpecialHours) -> None:
    """It stays in the history."""
    if isinstance(row, Terms) and not row.contract.terms.current().filter(start__lt=row.start).exists():
        raise Refusal(text("A contract's first terms can be mended, but not withdrawn."))
    type(row).objects.filter(pk=row.pk).supersede()
    if isinstance(row, Terms):
        _ask(slips.of_surcharges(list(row.contract.terms.current()), row.start))
    if isinstance(row, SpecialHours):
        announce(row.contract.point_id, row.start.date() - DAY)
    else:
        announce(row.contract.point_id, row.start if isinstance(row, Terms) else row.month)


@transaction.atomic
def delete(record: Model) -> None:
    """Removes what was entered by mistake, unless something rests on it."""
    if isinstance(record, Contract):
        # Other contracts may have been rated together with it, or after it at the same point.
        announce(record.point_id, record.start)
    try:
        record.delete()
    except ProtectedError as error:
        kinds = sorted({str(each._meta.verbose_name_plural) for each in error.protected_objects})
        reason = text("{record} cannot be deleted, because it has: {kinds}.", record=str(record), kinds=joined(kinds))
        raise Refusal(reason) from None
