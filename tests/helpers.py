"""Short ways to put contracts, readings and invoices in the database."""

import re
from datetime import date, timedelta
from decimal import Decimal
from html import unescape
from io import StringIO
from pathlib import Path
from urllib.parse import quote

from django.core.management import call_command
from django.db import connection
from stdnum import ean

from billing.invoices import drafting, issuing
from common.periods import Period, parse_month
from customers.metering.models import Meter, Reading
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs.models import Tariff

CASES = Path(__file__).parent / "cases"
ADDRESS = {"street": "ul. Testowa 1", "postal_code": "00-001", "city": "Przykładowo"}


def command(*words):
    """Runs a management command, and returns what it printed."""
    out = StringIO()
    call_command(*map(str, words), stdout=out, stderr=StringIO())
    return out.getvalue()


def warned(*words):
    """Runs a management command, and returns its warnings."""
    errors = StringIO()
    call_command(*map(str, words), stdout=StringIO(), stderr=errors)
    return errors.getvalue()


def questions(response):
    """What a page asks before it saves, as one text. Empty if it asks nothing."""
    found = re.search(r"Check this first:</p>(.*?)</ul>", response.content.decode(), re.S)
    return " ".join(unescape(re.sub("<.*?>", " ", found[1])).split()) if found else ""


def confirmed(client, url, data=None, **options):
    """Posts a form that must ask first, and posts it again with the box ticked."""
    page = client.post(url, data or {}).content.decode()
    mark = re.search(r'name="sure" value="(\w+)"', page)
    assert mark, "The page asked nothing."
    return client.post(url, {**(data or {}), "sure": mark[1]}, **options)


def database_url(**changed):
    known = connection.settings_dict | changed
    if connection.vendor == "sqlite":
        return f"sqlite:///{known['NAME']}"
    user, password, host = (quote(known[name], safe="") for name in ("USER", "PASSWORD", "HOST"))
    return f"postgres://{user}:{password}@{host}:{known['PORT'] or 5432}/{known['NAME']}"


def load_case(name):
    folder = CASES / name
    for tariff in sorted(folder.glob("*.toml")):
        command("import_tariff", tariff)
    for table in ("contracts", "readings", "profiles"):
        if (folder / f"{table}.csv").exists():
            command(f"import_{table}", folder / f"{table}.csv")


def ppe(number):
    digits = f"590999{number:011}"
    return digits + ean.calc_check_digit(digits)


def contract(number=1, *, start="2026-05-01", email="odbiorca@example.com", customer=None, fields=None, **terms):
    """A made-up C11 contract for 12 kW under EL-WO, unless the terms say otherwise."""
    customer = customer or Customer.objects.create(
        code=f"K{number}",
        name=f"Odbiorca {number}",
        email=email,
        **ADDRESS,
    )
    point = DeliveryPoint.objects.create(ppe=ppe(number))
    first = date.fromisoformat(start)
    made = Contract.objects.create(number=f"U{number}", customer=customer, point=point, start=first, **fields or {})
    tariff = Tariff.objects.get(code=terms.pop("tariff", "elwo-2026"))
    Terms.objects.create(contract=made, start=first, tariff=tariff, **{"group": "C11", "contracted_kw": 12} | terms)
    return made


def read(contract, values, *, serial=None, **fields):
    """Stores readings given as {"2026-04-30": 1000}, and returns the last."""
    meter, _ = Meter.objects.get_or_create(point=contract.point, serial=serial or f"M-{contract.number}")
    return [
        Reading.objects.create(meter=meter, day=date.fromisoformat(day), value=Decimal(value), **fields)
        for day, value in values.items()
    ][-1]


def metered(number=1, **options):
    """A contract that used 660 kWh in May 2026, and at most 9 kW."""
    made = contract(number, **options)
    read(made, {"2026-04-30": 1000, "2026-05-31": 1660})
    read(made, {"2026-05-31": 9}, register="max_demand")
    return made


def draft(month):
    run = drafting.start(parse_month(month))
    drafting.finish(run)
    return run


def bill(month):
    """Drafts and issues a month, dated the 5th of the next, and returns the run."""
    run = draft(month)
    issuing.approve(run, Period.month_of(run.month).stop + timedelta(days=4))
    issuing.finish(run)
    return run
