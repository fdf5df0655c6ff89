"""One-off fees of every kind, entered through the clerk's own forms."""

from functools import partial
from typing import Any
from uuid import uuid4

from django.utils import timezone

from billing.fees import charging
from billing.fees.forms.connection import AdvanceForm, ConnectionForm, FinalForm
from billing.fees.forms.illegal import IllegalForm
from billing.fees.forms.live import LiveForm
from billing.fees.forms.services import RestoringForm, ServiceForm
from billing.fees.models import Fee
from common.periods import DAY, add_months
from config.demo import cast, timeline
from customers.models import Contract

# Made up, in zł/MWh: the reference price of these months may not be among the national figures.
_PRICE = 500
_ADDRESS = {"whom": "new", "postal_code": cast.POSTAL_CODE, "city": cast.CITY, "tariff": timeline.TARIFF}


def create(months: timeline.Timeline) -> None:
    """All are dated within the month that is left to bill, so there are none until that month is over."""
    if months.month.stop > timezone.localdate():
        return
    _services(months)
    _connections(months)
    _offences(months)


def _on(months: timeline.Timeline, day: int, **answers: Any) -> dict[str, str]:
    dated = answers | {"day": months.day(day), "issue_date": months.day(day)}
    return {name: str(value) for name, value in dated.items()}


def _enter(form: LiveForm) -> Fee:
    return charging.confirm(form.result, token=uuid4(), seen=form.result().fingerprint)


def _of(name: str) -> dict[str, str]:
    return {"whom": "contract", "contract": Contract.objects.get(customer__name__startswith=name).number}


def _services(months: timeline.Timeline) -> None:
    on = partial(_on, months)
    visit = {"item_5": "on", "item_8": "on", "count_8": 3, "reference": "ZL/14"}
    _enter(ServiceForm(on(6, **_of("Apteka"), **visit, way="next")))
    _enter(ServiceForm(on(6, **_of("Myjnia"), item_2a="on", exempt_2a="on", reference="ZL/15")))
    _enter(RestoringForm(on(7, **_of("Wulkanizacja"))))


def _connections(months: timeline.Timeline) -> None:
    on = partial(_on, months)
    house = {"name": "Maria Wymyślona", "street": "ul. Próbna 40", "place": "działka 12/3, ul. Próbna"}
    _enter(ConnectionForm(on(8, **_ADDRESS, **house, group="V", line="cable", kw=14, length_m=235, reference="WP/7")))
    more = {"work": "increase", "group": "III", "previous_kw": 450, "kw": 700, "outlay": 184000, "reference": "WP/8"}
    fee = _enter(ConnectionForm(on(9, **_of("Chłodnie"), **more)))
    _enter(AdvanceForm(on(10, amount=20000), fee))
    _enter(FinalForm(on(26, outlay="191350.40"), fee))


def _offences(months: timeline.Timeline) -> None:
    on, last = partial(_on, months), min(add_months(months.first_billed, 2) - DAY, months.day(26))
    stall = {"name": "Piotr Nieistniejący", "street": "ul. Makietowa 77", "place": "kiosk przy bramie wjazdowej"}
    _enter(
        IllegalForm(on(27, **_ADDRESS, **stall, kw=4, phases=1, fuse_a=25, kwh=1800, price=_PRICE, reference="PK/3"))
    )
    proven = {"basis": "proven", "first": months.first_billed, "last": last}
    _enter(
        IllegalForm(
            on(27, **_of("Szklarz"), offence="tampering", **proven, item_2a="on", price=_PRICE, reference="PK/4")
        )
    )
