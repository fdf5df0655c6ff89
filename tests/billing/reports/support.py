"""EL-WO's C11 with 12 kW and 660 kWh in May 2026 is 86.40 fixed, 170.74 variable, 21.91 quality, 8.60 subscription,
4.82 OZE, 1.98 cogeneration and 10.31 capacity: 304.76 net and 70.09 VAT. With 760 kWh the charges on energy are
196.61, 25.23, 5.55 and 2.28, which is 30.22 net and 6.96 VAT more.
"""

from datetime import date
from decimal import Decimal

from billing.invoices import correcting, revising
from billing.invoices.models import Revision
from billing.reports import catalogue
from billing.reports.report import read_months
from customers.metering.editing import save_readings
from customers.metering.models import Reading
from tariffs import store
from tests.helpers import bill, contract, metered

JULY = date(2026, 7, 10)
_MADE_UP = """
id = "{id}"
name = "Made up"
{validity}
rates = [
  {{ charge = "network_fixed", rate = {fixed}, per = "kW/month" }},
  {{ charge = "network_variable", rate = {variable}, per = "kWh" }},
  {{ charge = "quality", rate = {quality}, per = "kWh" }},
]
[groups]
C11 = {{ voltage = "nN" }}
"""


def build(name, months):
    return catalogue.REPORTS[name].build(read_months(months))


def rows(name, months, table=None):
    """A table as a file has it, each row as its cells that are not empty."""
    _, written = catalogue.table_of(build(name, months), table).written()
    return [" | ".join(str(cell) for cell in row if cell not in (None, "")) for row in written]


def may_invoice():
    metered()
    return bill("2026-05").documents.get()


def correct(day, value):
    reading = Reading.objects.current().get(day=day, register="active_import")
    reading.value = Decimal(value)
    save_readings([reading], "clerk")
    revising.QUEUE.drain()
    correcting.approve(Revision.objects.all(), JULY)
    correcting.finish(Revision.objects.all())


def under_two_tariffs(**terms):
    """From May 2026, with 10 kW. On 16 June a kW goes from 5 to 6 zł, a kWh from 0.20 to 0.25, and quality from 0.03
    to 0.04.
    """
    old, new = "valid_from = 2026-01-01\nvalid_to = 2026-06-15", "valid_from = 2026-06-16\nvalid_to = 2026-12-31"
    store.import_file(_MADE_UP.format(id="old", validity=old, fixed=5, variable=0.2, quality=0.03).encode())
    new += '\nreplaces = "old"'
    store.import_file(_MADE_UP.format(id="new", validity=new, fixed=6, variable=0.25, quality=0.04).encode())
    return contract(**{"tariff": "old", "contracted_kw": 10, "overrun": False} | terms)
