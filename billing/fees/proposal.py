"""What a form has worked out, before anything is stored."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.forms import model_to_dict

from billing.fees.models import Fee, Paper
from billing.invoices import one_off, sheets
from billing.rating import vat
from billing.rating.lines import Line
from common.text import Text, text

NOTE, INVOICE, NEXT, QUOTE, ADVANCE, FINAL = "note", "invoice", "next", "quote", "advance", "final"
_BUTTONS = {
    NOTE: text("Issue the debit note"),
    INVOICE: text("Issue the invoice"),
    NEXT: text("Add to the next invoice"),
    QUOTE: text("Issue the quote"),
    ADVANCE: text("Issue the advance invoice"),
    FINAL: text("Issue the final invoice"),
}


@dataclass(frozen=True)
class Proposal:
    # As it is to be stored. A new fee's customer may be new too.
    fee: Fee
    way: str
    issue_date: date
    calculated: list[Line]
    # Dumped lines that take back advances, and what else the document prints.
    deducted: list[dict[str, Any]] = field(default_factory=list)
    content: dict[str, Any] = field(default_factory=dict)

    @property
    def lines(self) -> list[dict[str, Any]]:
        return [line.dump() for line in self.calculated] + self.deducted

    @cached_property
    def sheet(self) -> sheets.Sheet:
        fee = self.fee
        return one_off.sheet_of(self.lines, self.issue_date, with_vat=fee.with_vat, vat_rounding=fee.vat_rounding)

    @property
    def total(self) -> vat.Total:
        return sheets.total([self.sheet])

    @property
    def payer(self) -> Any:
        """A seller who pays for a contract pays for its services, but not for a connection or an offence.

        A local government or a VAT group is the buyer on every invoice of its unit. An advance fixes the buyer.
        """
        fee = self.fee
        if fee.pk and (advances := fee.standing(Paper.Role.ADVANCE)):
            return advances[0].payer
        if not (fee.contract and (payer := fee.contract.payer)):
            return fee.customer
        passed_on = self.way == NEXT or fee.kind in (Fee.Kind.SERVICE, Fee.Kind.RESTORING)
        as_taxpayer = self.way not in (NOTE, QUOTE) and fee.customer.is_part_of(payer)
        return payer if passed_on or as_taxpayer else fee.customer

    @property
    def is_free(self) -> bool:
        return not self.fee.net and self.way in (NOTE, INVOICE, NEXT)

    @property
    def button(self) -> Text:
        return text("Record as free of charge") if self.is_free else _BUTTONS[self.way]

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that would be printed."""
        fee = self.fee
        parties = [repr(model_to_dict(each)) for each in (fee.customer, self.payer)]
        return sheets.digest(
            [self.sheet, self.content, self.way, str(self.issue_date), parties, fee.contract_id, fee.facts]
        )
