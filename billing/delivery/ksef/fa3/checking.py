"""Finds at drafting what would be refused at issue, without building any XML."""

from typing import Any

from django.dispatch import receiver
from django.utils import translation

from billing.delivery.ksef.fa3 import lines
from billing.delivery.ksef.fa3.parties import details, third_parties
from billing.invoices.sheets import Sheet
from billing.invoices.signals import draft_rated
from common.text import Refusal, text

_FIRST_DAY = "2006-01-01"


@receiver(draft_rated)
def check_draft(*, parties: dict[str, Any], sheet: Sheet, **_: Any) -> None:
    for party in filter(None, parties.values()):
        details(party)
    third_parties(parties["buyer"], parties["recipient"])
    lines.vat_rate(sheet["vat_rate"])
    if sheet["from"] < _FIRST_DAY:
        raise Refusal(text("An e-invoice cannot be for days before 2006."))
    # Rating names its own lines. Only an extra's name is typed.
    if typed := [line for line in sheet["lines"] if "extra" in line]:
        with translation.override("pl"):
            for line in typed:
                lines.name(line, sheet)
