from datetime import date
from decimal import Decimal

from billing.invoices import extras, one_off
from billing.payments import ledger
from customers.models import Customer
from tests.helpers import ADDRESS


def customer(number=1, **fields):
    return Customer.objects.create(
        code=f"K{number}", name=f"Odbiorca {number}", email="odbiorca@example.com", **ADDRESS, **fields
    )


def invoice(to, net, day):
    """With 23% VAT, due in 14 days."""
    day = date.fromisoformat(day)
    return one_off.issue(to, [extras.free_line("Usługa", Decimal(net), day).dump()], subject="usługa", issue_date=day)


def pay(who, amount, day, *settles):
    return ledger.pay(who, Decimal(amount), date.fromisoformat(day), settles=settles)


def left(who):
    return {str(item.entry): str(item.left) for item in who.open_items.all()}
