"""Whether an installation is the demonstration, what people have added to it, and whether it can be left."""

from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import Max

from billing.invoices.models import Document, Operator
from billing.payments.models import Entry
from common.text import Text, text
from config.firstrun.models import Origin
from config.installing import EXAMPLE_OPERATOR, own_tariffs
from customers.metering.models import ProfileMonth, Reading
from customers.models import Contract, Customer, DeliveryPoint

_WATCHED: dict[Any, Text] = {
    Customer: text("Customers"),
    DeliveryPoint: text("Delivery points"),
    Contract: text("Contracts"),
    Reading: text("Readings"),
    ProfileMonth: text("Profiles"),
    Document: text("Invoices and letters"),
    Entry: text("Ledger entries"),
}


def mark_as_made_up() -> None:
    """All that is stored now is the demonstration's own."""
    last = {model._meta.label: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in _WATCHED}
    Origin.objects.update_or_create(pk=1, defaults={"made_up": last})


def is_shown() -> bool:
    """It stays a demonstration when someone types their own company over the made-up one."""
    return bool(Origin.current().made_up) or Operator.objects.filter(made_up=True).exists()


def has_real_documents() -> bool:
    return Document.objects.filter(parties__seller__made_up=False).exists()


def additions() -> list[Text]:
    """What people have entered, and would miss in an empty installation."""
    last = Origin.current().made_up
    counts = [
        (what, model.objects.filter(pk__gt=last.get(model._meta.label, 0)).count()) for model, what in _WATCHED.items()
    ]
    counts.append((text("Tariffs"), own_tariffs().count()))
    found = [text("{what}: {count}", what=what, count=count) for what, count in counts if count]
    retyped = Operator.objects.exclude(**EXAMPLE_OPERATOR).exists()
    return [text("The operator's details"), *found] if retyped else found


def database_file() -> Path | None:
    """None for a database that does not lie in the data folder."""
    path = Path(connection.settings_dict["NAME"])
    return path if connection.vendor == "sqlite" and path.resolve().parent == settings.DATA_DIR else None


def obstacle() -> Text | None:
    """Why the data cannot be set aside, with what to do instead."""
    if not is_shown():
        return text("This installation is not a demonstration, so its data stays where it is.")
    if database_file() is None:
        return text(
            "The demonstration is in the database that DATABASE_URL names, which cannot be set aside from here. "
            "Stop Taryfikator, create an empty database, point DATABASE_URL to it and DATA_DIR to a new folder, "
            "and run ./run --empty."
        )
    if has_real_documents():
        return text(
            "Documents have been issued here under a NIP that is not the made-up one. They may be real, so nothing is "
            "set aside. To start afresh beside them, point DATA_DIR to a new folder and run ./run --empty."
        )
    return None
