"""What follows a connection's quote: advance invoices, and the final invoice that deducts them."""

from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from billing.fees.models import Fee, Paper, State
from billing.fees.proposal import ADVANCE, FINAL, Proposal
from billing.invoices import one_off, sheets
from billing.invoices.models import Document
from billing.rating.fees.base import line, total
from billing.rating.fees.connections import Advance, Connection, connection_advance, connection_fee
from common import dating, doubts
from common.periods import Period
from common.text import Refusal, text
from tariffs import store

# Printed on a Polish document.
_ORDER = "Opłata za przyłączenie do sieci"
RECEIVED = text("Day the advance was received")


def allows_advances(fee: Fee) -> bool:
    return fee.request.get("connection_group") in store.load(fee.tariff).connections.advance_groups


def advance(fee: Fee, amount: Decimal | None, issue_date: date, received: date | None = None) -> Proposal:
    """`amount` is net. Without one, it is the statutory advance, where the tariff has one.

    `received` is the day on which the money came, which sets the VAT rate. Without it, the money is still to come.
    """
    earlier, day = _open_advances(fee, issue_date), received or issue_date
    if received:
        _check_receipt(fee, received, issue_date)
    lines = connection_advance(store.load(fee.tariff), Advance(**fee.request, amount=amount), day)
    if total(lines) > (left := fee.net - fee.advanced()):
        raise Refusal(
            text("Together, the advances cannot exceed the fee of {fee} zł.", fee=fee.net),
            text("Left after earlier advances: {left} zł.", left=left),
        )
    rate = one_off.vat_rate_on(day)
    order = {"lines": [each | {"vat_rate": rate} for each in fee.lines], "vat_rounding": fee.vat_rounding}
    (whole,) = sheets.vat_rows(sheets.totals([order]))
    content = {
        "advance": {"name": _ORDER, **whole},
        "advances": list(map(_listed, earlier)),
        "received": received.isoformat() if received else "",
    }
    named = [replace(each, detail=text("Connection fee")) for each in lines]
    return Proposal(fee, ADVANCE, issue_date, named, content=content)


def final(fee: Fee, actual: dict[str, Any], facts: list[Any], day: date, issue_date: date) -> Proposal:
    """The fee for what was really built and spent, under the tariff of the quote. `day` is when the work ended."""
    advances = _open_advances(fee, issue_date)
    if day < fee.day:
        raise Refusal(text("The work cannot end before the quote of {day}.", day=fee.day))
    request = Connection(**fee.request | actual)
    lines = connection_fee(store.load(fee.tariff), request, day)
    if fee.advanced() > total(lines):
        raise Refusal(
            text(
                "The advances of {advanced} zł exceed the final fee of {fee} zł. Correct an advance invoice to zero.",
                advanced=fee.advanced(),
                fee=total(lines),
            )
        )
    done = copy(fee)
    done.request, done.facts = request.model_dump(mode="json"), facts
    done.lines, done.net = [each.dump() for each in lines], total(lines)
    content = {
        "settles": [each.pk for each in advances],
        "advances": list(map(_listed, advances)),
        "fee_net": f"{done.net:f}",
    }
    return Proposal(done, FINAL, issue_date, lines, [_deduction(each, day) for each in advances], content)


def check_open(fee: Fee) -> None:
    if fee.current_state() != State.QUOTED:
        raise Refusal(text("This fee is already charged or withdrawn."))


def _check_receipt(fee: Fee, received: date, issue_date: date) -> None:
    if received > issue_date:
        raise Refusal(text("A document cannot be issued before {day}, the day that it is for.", day=received))
    dating.happened(RECEIVED, received)
    if received < fee.day:
        doubts.ask(text("The advance came on {day}, before the quote of {quoted}.", day=received, quoted=fee.day))
    # VAT Act, article 106i(2).
    if issue_date > (due := Period.month_of(received).stop.replace(day=15)):
        doubts.ask(text("An advance received on {day} had to be invoiced by {due}.", day=received, due=due))


def _open_advances(fee: Fee, issue_date: date) -> list[Document]:
    check_open(fee)
    advances = fee.standing(Paper.Role.ADVANCE)
    for earlier in fee.standing(Paper.Role.QUOTE) + advances:
        if earlier.issue_date > issue_date:
            reason = text(
                "{number} is dated {day}, and what follows it cannot be earlier.",
                number=earlier.number,
                day=earlier.issue_date,
            )
            raise Refusal(reason)
    return advances


def _listed(invoice: Document) -> dict[str, str]:
    return {"number": invoice.number, "day": invoice.issue_date.isoformat(), **invoice.vat_totals[0]}


def _deduction(invoice: Document, day: date) -> dict[str, Any]:
    taken = line(
        "advance",
        day,
        quantity=-1,
        unit_price=invoice.net,
        detail=text("invoice {number} of {day}", number=invoice.number, day=invoice.issue_date),
        formula=text("Already invoiced: {net} zł and {vat} zł of VAT", net=invoice.net, vat=invoice.vat),
        clause="",
    )
    return taken.dump() | {"settles": invoice.pk, "vat_rate": invoice.vat_totals[0]["rate"]}
