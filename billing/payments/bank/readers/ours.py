"""The operator's accounts, for files that do not say whose statement they are."""

from collections.abc import Sequence

from billing.invoices.models import Operator
from billing.payments.bank.readers.lines import account_number
from billing.payments.models import Account


def account() -> str:
    return account_number(Operator.objects.values_list("account", flat=True).first() or "")


def collects(accounts: Sequence[str]) -> bool:
    """Whether any of these is a customer's collection account."""
    return Account.objects.exclude(collection_account="").filter(collection_account__in=accounts).exists()
