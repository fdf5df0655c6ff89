"""A meter to work on, and short ways to its forms."""

from datetime import date

from billing.invoices import revising
from billing.invoices.models import Revision
from customers.metering import rounds
from customers.metering.models import Reading
from tests.helpers import contract, read


def steady_meter(number=1, **terms):
    """It counts 20 kWh a day up to April 2026, under a contract for 12 kW from May."""
    return read(contract(number, overrun=False, **terms), {"2026-03-31": 1000, "2026-04-30": 1600}).meter


def key(meter):
    return rounds.of_meter(meter, date(2026, 5, 31))[0].key


def values(meter):
    rows = Reading.objects.current().filter(meter=meter, register="active_import").order_by("day")
    return {str(each.day): each.value for each in rows}


def corrections():
    revising.finish(Revision.objects.all())
    return list(Revision.objects.values_list("state", flat=True))
