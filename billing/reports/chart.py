"""The accounts that postings go to. The defaults follow the usual Polish chart of accounts."""

from collections.abc import Mapping

from django.db import transaction

from billing.rating.lines import CHARGES
from billing.reports.models import BookAccount
from common.text import Text, text

GENERAL: dict[str, tuple[Text, str]] = {
    "receivables": (text("Receivables from customers"), "201"),
    "vat": (text("VAT due"), "221"),
    "bank": (text("Bank"), "131"),
    "cash": (text("Cash desk"), "101"),
    "outside": (text("Extras outside VAT"), "765"),
    "written_off": (text("Debts written off"), "765"),
    "taken_in": (text("Overpayments written off"), "760"),
    "opening": (text("Opening balances"), "BO"),
}
_DISTRIBUTION = "701"
_OF_CHARGE = {
    **dict.fromkeys(("energy", "sale_fixed"), "731"),
    "oze": "249-1",
    "cogeneration": "249-2",
    "capacity": "249-3",
    "transitional": "249-4",
    **dict.fromkeys(("service", "other"), "702"),
    **dict.fromkeys(("illegal_energy", "illegal_power", "illegal_fee"), "760"),
    "connection": "703",
    "advance": "845",
    "interest": "750",
}


def defaults() -> dict[str, str]:
    """By purpose: a name in `GENERAL`, or a charge."""
    general = {purpose: number for purpose, (_, number) in GENERAL.items()}
    return general | {charge: _OF_CHARGE.get(charge, _DISTRIBUTION) for charge in CHARGES}


def current() -> dict[str, str]:
    return defaults() | dict(BookAccount.objects.values_list("purpose", "number"))


@transaction.atomic
def store(numbers: Mapping[str, str]) -> None:
    """An empty number brings the default back."""
    own = [BookAccount(purpose=purpose, number=number) for purpose, number in numbers.items() if number]
    BookAccount.objects.filter(purpose__in=[purpose for purpose, number in numbers.items() if not number]).delete()
    BookAccount.objects.bulk_create(own, update_conflicts=True, unique_fields=["purpose"], update_fields=["number"])
