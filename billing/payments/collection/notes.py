"""Interest notes, and waiving interest."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone

from billing.invoices import numbering, one_off
from billing.invoices.models import Document
from billing.payments import ledger
from billing.payments.collection import interest, reaching, ticks
from billing.payments.collection.interest import Claim, Item
from billing.payments.collection.models import Arrangement, Charged
from billing.rating.lines import Line, Price
from common.access.history import recording
from common.periods import Period
from common.text import Refusal, Text, text

_BASIS: dict[str, Text] = {
    Arrangement.Interest.CIVIL: text("statutory interest for late payment (art. 481 of the Civil Code)"),
    Arrangement.Interest.COMMERCIAL: text("statutory interest for late payment in commercial transactions"),
    Arrangement.Interest.AGREED: text("interest at the rate agreed in the contract"),
}


def working(item: Item) -> list[Text]:
    return [*item.remarks, *(span.working() for span in item.spans), *map(_deducted, item.earlier)]


def _deducted(earlier: Charged) -> Text:
    if earlier.note:
        return text("Less {amount} zł charged on {note}.", amount=earlier.amount, note=earlier.note.number)
    return text("Less {amount} zł waived.", amount=earlier.amount)


def _line(item: Item) -> Line:
    debt = item.debt
    return Line(
        charge="interest",
        days=Period(item.spans[0].days.start, item.spans[-1].days.stop),
        quantity=Decimal(1),
        unit="item",
        price=Price(item.amount, "item"),
        detail=text(
            "{debt}, due on {day}",
            debt=str(debt) if debt.document or debt.reference else text("opening balance"),
            day=debt.due_date,
        ),
        formula=text("amount owed × yearly rate × days late ÷ 365"),
        inputs=tuple(working(item)),
    )


def _reviewed(marks: Collection[str], day: date, *, unpaid: bool) -> list[Claim]:
    if day > timezone.localdate():
        raise Refusal(text("Interest cannot be charged for days to come."))
    numbering.lock()
    customers = ticks.customers(marks)
    found = [each for each in interest.claims(day, unpaid=unpaid, customers=customers) if each.items]
    ticks.check(marks, (claim.mark for claim in found))
    return found


@transaction.atomic
def issue(
    marks: Collection[str], day: date, *, unpaid: bool = False, user: str = "", issue_date: date | None = None
) -> list[Document]:
    """A debit note outside VAT for each claim that the clerk saw, up to `day`, which is also its default date."""
    claims = _reviewed(marks, day, unpaid=unpaid)
    reaching.confirm([item.debt.pk for claim in claims for item in claim.items])
    _note_in_history(claims, text("Interest charged"))
    return [
        one_off.issue(
            claim.customer,
            [_line(item).dump() for item in claim.items],
            subject="odsetki za opóźnienie w zapłacie",
            issue_date=issue_date or day,
            with_vat=False,
            content={
                "facts": [[text("basis").dump(), _BASIS[claim.kind].dump()]],
                "interest": [
                    {
                        "debt": item.debt.pk,
                        "amount": f"{item.amount:f}",
                        "until": day.isoformat(),
                        "before": f"{sum((each.amount for each in item.earlier), Decimal(0)):f}",
                    }
                    for item in claim.items
                ],
            },
            user=user,
        )
        for claim in claims
    ]


def _note_in_history(claims: list[Claim], what: Text) -> None:
    for claim in claims if recording.detailed() else ():
        recording.note(ledger.account_of(claim.customer), what, "", text("{amount} zł", amount=claim.amount))


@transaction.atomic
def waive(marks: Collection[str], day: date, *, unpaid: bool = False, user: str = "") -> None:
    claims = _reviewed(marks, day, unpaid=unpaid)
    _note_in_history(claims, text("Interest waived"))
    Charged.objects.bulk_create(
        Charged(debt=item.debt, until=day, amount=item.amount, decided_by=user)
        for claim in claims
        for item in claim.items
    )


def record(document: Document, **_: Any) -> None:
    """Follows a note as it is written, taken back, or issued anew."""
    if "interest" not in document.content:
        return
    if document.corrects:
        Charged.objects.filter(note=document.corrects).delete()
        return
    for row in document.content["interest"]:
        before = Charged.objects.filter(debt=row["debt"]).aggregate(sum=Sum("amount"))["sum"] or 0
        if before != Decimal(row["before"]):
            raise Refusal(text("This interest has since been charged or waived."))
        Charged.objects.create(
            debt_id=row["debt"],
            note=document,
            until=date.fromisoformat(row["until"]),
            amount=Decimal(row["amount"]),
            decided_by=document.issued_by,
        )
