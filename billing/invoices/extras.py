"""Lines that wait for the next invoice, and are settled exactly once.

An extra gets its document under the lock that numbers documents, and corrections carry its lines along.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Coalesce

from billing.invoices import correcting, documents, drafting, history, numbering, one_off, periods, revising, sheets
from billing.invoices.models import Document, Draft, Extra, Part
from billing.rating.lines import Line, Price
from common import doubts
from common.periods import DAY, Period
from common.text import Refusal, joined, text
from customers.models import Contract, Terms

_LATER = Terms.objects.current().filter(contract=OuterRef("contract"), start__gt=OuterRef("start"), prepaid=False)
_PREPAID = Terms.objects.current().filter(~Exists(_LATER), contract=OuterRef("contract"), prepaid=True)
_NEXT_DAY = Coalesce("contract__invoiced_until", "contract__billed_until") + DAY
# Of a row's contract: it is billed to its end, or has a prepaid meter from now on.
NO_NEXT_INVOICE = (
    Q(contract__end__lte=F("contract__invoiced_until"))
    | Q(contract__end__lte=F("contract__billed_until"))
    | Q(Exists(_PREPAID.filter(Q(start__lte=F("contract__start")) | Q(start__lte=_NEXT_DAY))))
)
STRANDED = Q(document=None) & NO_NEXT_INVOICE
_ALWAYS_PLAUSIBLE = Decimal(500)
_SUBJECT = "rozliczenie bonifikat i opłat dodatkowych"


def has_next_invoice(contract: Contract) -> bool:
    return periods.unbilled(contract, periods.eras_of([contract.pk])[contract.pk]) is not None


def free_line(name: str, net: Decimal, day: date) -> Line:
    return Line(
        charge="other",
        days=Period.through(day, day),
        quantity=Decimal(1 if net > 0 else -1),
        unit="item",
        price=Price(abs(net), "item"),
        formula=text("as agreed"),
        detail=joined([name]),
    )


def doubt_amount(contract: Contract, net: Decimal) -> None:
    """Asks about a typed amount that is larger than the contract's last invoice."""
    latest = contract.parts.filter(next=None).order_by("-first").first()
    usual = sheets.total([latest.sheet]).net if latest else Decimal(0)
    if abs(net) > max(usual, _ALWAYS_PLAUSIBLE):
        question = text("{net} zł is much for this contract. Check the amount.", net=net)
        last = text("Its last invoice was for {net} zł net.", net=usual)
        doubts.ask(joined([question, last], " ") if latest else question)


@transaction.atomic
def add(
    contract: Contract, lines: Sequence[Line], *, origin: str = "", outside_vat: bool = False, user: str = ""
) -> Extra:
    """`origin` is the path of the page that it comes from. A bonus's lines go through `one_off.credit` first."""
    net = sum((line.net for line in lines), Decimal(0))
    if not net:
        raise Refusal(text("The amount is zero, so there is nothing to settle."))
    extra = Extra.objects.create(
        contract=contract,
        lines=[line.dump() for line in lines],
        net=net,
        origin=origin,
        outside_vat=outside_vat,
        added_by=user,
    )
    drafting.refresh(Draft.objects.filter(contract=contract))
    return extra


@transaction.atomic
def withdraw(extra: Extra) -> None:
    numbering.lock()
    _waiting(extra).delete()
    drafting.refresh(Draft.objects.filter(contract=extra.contract_id))


@transaction.atomic
def settle_apart(extra: Extra, issue_date: date, user: str = "") -> Document:
    """On a document of its own. A reduction with VAT has to correct an invoice, so it corrects the latest."""
    operator, extra = documents.locked_operator(), _waiting(extra)
    contract = extra.contract
    drafting.refresh(Draft.objects.filter(contract=contract))
    standing = contract.parts.filter(next=None).order_by("-first").select_related("document__corrects")
    latest = next((part for part in standing if not part.sheet.get("cancelled")), None)
    if extra.net > 0 or extra.outside_vat or latest is None:
        return one_off.issue(
            contract.customer,
            [line | {"extra": extra.pk} for line in extra.lines],
            subject=_SUBJECT,
            issue_date=issue_date,
            with_vat=extra.net > 0 and not extra.outside_vat,
            contract=contract,
            payer=contract.payer,
            user=user,
        )
    invoice = latest.document.corrects or latest.document
    fresh = Part(
        contract=contract,
        previous=latest,
        first=latest.first,
        last=latest.last,
        sheet=sheets.with_extras(latest.sheet, [extra]),
        rate_rows=latest.rate_rows,
    )
    before = history.standing([invoice.pk])[invoice.pk]
    after = [fresh if part == latest else part for part in before]
    correction = correcting.correction_of(operator, invoice, issue_date, _SUBJECT.capitalize(), user)
    documents.issue(
        operator, correction, [fresh], sheets.change(*([part.sheet for part in each] for each in (before, after)))
    )
    with doubts.unheard():
        revising.notice(correction.parts.all())
    return correction


def _waiting(extra: Extra) -> Extra:
    stored = Extra.objects.filter(pk=extra.pk).first()
    if stored is None or stored.document:
        raise Refusal(text("These lines are already settled or withdrawn."))
    return stored
