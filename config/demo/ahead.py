"""A made-up kiosk with a prepaid meter. The demonstration's tariff has only monthly periods, so no forecasts."""

from decimal import Decimal

from django.utils import timezone
from stdnum import ean

from billing.payments.ahead import selling
from config.demo import cast, timeline
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs.models import Tariff
from tariffs.spec import ALL_DAY

_PPE = "59099900000000900"


def create(months: timeline.Timeline) -> None:
    """It buys in the first month and then in the last, which also collects the fixed charges of those between."""
    start, street = months.first_billed, "ul. Próbna 90"
    customer = Customer.objects.create(
        code="K0900", name="Kiosk Na Niby, Anna Zmyślona", street=street, postal_code=cast.POSTAL_CODE, city=cast.CITY
    )
    point = DeliveryPoint.objects.create(
        ppe=_PPE + ean.calc_check_digit(_PPE),
        address=f"{street}, {cast.CITY}",
        municipality=cast.CITY,
        fuse_a=20,
        connection_group="V",
    )
    contract = Contract.objects.create(number=f"UD/{start:%Y}/900", customer=customer, point=point, start=start)
    tariff = Tariff.objects.get(code=timeline.TARIFF)
    Terms.objects.create(
        contract=contract, start=start, tariff=tariff, group="C11", contracted_kw=4, prepaid=True, overrun=False
    )
    if months.month.stop > timezone.localdate():
        return
    selling.sell(contract, start.replace(day=2), {ALL_DAY: 200}, token="PP-0001")
    selling.sell(contract, months.day(28), Decimal(250), token="PP-0002", paid=selling.CARD)
