"""A hash of what a document says, taken as it is issued. It shows a change that no sum would, such as another buyer.

Stored seals are checked for years, so what goes into one must never change.
"""

import json
from collections.abc import Iterable

from billing.invoices import sheets
from billing.invoices.models import Document, Part

_DAYS = ("issue_date", "due_date", "first", "last")
_AMOUNTS = ("net", "vat", "gross", "to_pay")
_REST = ("kind", "number", "reason", "parties", "vat_totals", "settlement", "account", "content")


def seal(document: Document, parts: Iterable[Part]) -> str:
    said = [
        [getattr(document, name).isoformat() for name in _DAYS],
        [int(getattr(document, name) * 100) for name in _AMOUNTS],
        [getattr(document, name) for name in _REST],
        [[part.first.isoformat(), part.last.isoformat(), part.sheet] for part in parts],
    ]
    # As the database gives it back, where every key is a string.
    return sheets.digest(json.loads(json.dumps(said)))
