"""What an installation holds, read through the commands whose output stays the same from release to release."""

import json
from datetime import date
from hashlib import sha256

from django.core.files.storage import default_storage

from billing.bonuses.models import Attachment
from billing.delivery.models import Pdf
from billing.invoices import issuing
from customers.metering.models import ProfileMonth
from customers.uploads.models import SourceFile
from tests.helpers import command, draft

NEXT_MONTH, ISSUE_DATE = "2026-06", date(2026, 7, 20)
_OF_DOCUMENT = ("number", "kind", "corrects", "customer_id", "issue_date", "from", "to", "net", "vat", "gross")
_OF_LINE = ("ppe", "charge", "zone", "quantity", "unit", "unit_price", "net", "vat_rate")


def held():
    points = ProfileMonth.objects.values_list("point__ppe", flat=True)
    files = [
        name for model in (Pdf, Attachment, SourceFile) for name in model.objects.values_list("file", flat=True) if name
    ]
    return {
        "documents": _documents(),
        "balances": sorted(command("export_balances").splitlines()[1:]),
        "profiles": {ppe: _hash(command("export_profiles", "--point", ppe).encode()) for ppe in sorted(set(points))},
        "files": sorted(map(_stored, files)),
    }


def next_month():
    """Issues it, and returns its invoices."""
    run = draft(NEXT_MONTH)
    issuing.approve(run, ISSUE_DATE)
    issuing.finish(run)
    numbers = set(run.documents.values_list("number", flat=True))
    return {number: each for number, each in _documents().items() if number in numbers}


def _documents():
    return {
        each["number"]: [_row(each, _OF_DOCUMENT), *(_row(line, _OF_LINE) for line in each["lines"])]
        for each in json.loads(command("export_invoices", "--format", "json"))
    }


def _row(values, names):
    return " | ".join(str(values[name]) for name in names)


def _stored(name):
    with default_storage.open(name) as file:
        return _hash(file.read())


def _hash(content):
    return sha256(content).hexdigest()
