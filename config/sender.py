from billing.invoices.models import Operator


def address() -> str:
    """Mail to users comes from the address that invoices come from, which the mail server is known to take."""
    operator = Operator.objects.first()
    return operator.email if operator else ""
