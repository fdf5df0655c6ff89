"""How much of a debt its buyer was never asked to pay.

A document asks for less than its debt when it credits money that has come. If that money is taken back, the debt is
whole again, but nobody is late with the part that the document called paid.
"""

from django.db.models import Case, F, OuterRef, Q, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce, Greatest

from billing.payments.models import Clearing
from common.fields import MoneyField


def never(path: str = "") -> Case:
    """An annotation for entries, or for rows that reach an entry by `path`, such as “entry__”."""
    money, nothing = MoneyField(), Value(0, MoneyField())
    amount, to_pay = F(f"{path}amount"), F(f"{path}document__to_pay")
    before = Q(credit__day__lte=F("debit__day")) | Q(credit__lt=F("debit"))
    backing = Clearing.objects.filter(before, debit=OuterRef(f"{path}pk")).order_by().values("debit")
    backed = Coalesce(Subquery(backing.annotate(sum=Sum("amount")).values("sum")), nothing, output_field=money)
    missing = Greatest(amount - to_pay - backed, nothing, output_field=money)
    return Case(When(Q(**{f"{path}amount__gt": to_pay}), then=missing), default=nothing, output_field=money)
