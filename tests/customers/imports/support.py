"""Small tables to import, and the stored state to compare."""

import csv
import io

import pytest
from django.core.management import CommandError

from customers.metering.models import Meter, Reading
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tests.helpers import command, ppe

MODELS = (Customer, DeliveryPoint, Contract, Terms, Meter, Reading)


def contract_row(number=1, **cells):
    return {
        "contract": f"U{number}",
        "customer_id": f"K{number}",
        "name": f"Spółka Śląska {number}",
        "street": "ul. Źródlana 1",
        "postal_code": "05-400",
        "city": "Łąkowo",
        "ppe": ppe(number),
        "tariff": "elwo-2026",
        "group": "C11",
        "contracted_kw": "12.5",
        "start": "2026-05-01",
    } | cells


def reading_row(day="2026-05-31", value="1660.5", **cells):
    return {"ppe": ppe(1), "meter": "M-U1", "date": day, "register": "active_import", "value": value} | cells


def grid(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    return [names, *([row.get(name, "") for name in names] for row in rows)]


def as_text(table, separator=",", ending="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=ending).writerows(table)
    return out.getvalue()


def as_csv(*rows):
    return as_text(grid(rows)).encode()


class Importing:
    def __init__(self, folder):
        self.path = folder / "table.csv"

    def file(self, kind, data, *options):
        self.path.write_bytes(data)
        return command(f"import_{kind}", self.path, *options)

    def contracts(self, *rows):
        return self.file("contracts", as_csv(*rows))

    def readings(self, *rows, replace=False):
        return self.file("readings", as_csv(*rows), *["--replace"] * replace)

    def refused(self, kind, *rows):
        """The message of a refusal that stored nothing."""
        before = everything()
        with pytest.raises(CommandError) as refusal:
            self.file(kind, rows[0] if isinstance(rows[0], bytes) else as_csv(*rows))
        assert everything() == before
        return str(refusal.value)


def everything():
    """Every row with every field, ids and history included."""
    return {model.__name__: list(model.objects.order_by("pk").values()) for model in MODELS}


def content():
    """What is stored, without ids and stamps."""
    skipped = {"id", "recorded_at", "source_id", "customer_id", "point_id", "contract_id", "meter_id"}
    return {
        name: [{field: value for field, value in row.items() if field not in skipped} for row in rows]
        for name, rows in everything().items()
    }
