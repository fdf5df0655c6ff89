"""Two editors of one page of a tariff do not overwrite each other. Those of different pages are not in the way."""

from typing import Any

from django.contrib import admin
from django.forms import model_to_dict

from common import locking
from tariffs import editing, figures, models


def version(pages: admin.ModelAdmin, record: Any) -> str:
    """Changes with the record, and with any of the rows that are edited on its page."""
    records = [record]
    for inline in pages.inlines:
        link = next(field for field in inline.model._meta.fields if field.related_model is pages.model)
        records += inline.model._base_manager.filter(**{link.name: record}).order_by("pk")
    return locking.fingerprint([model_to_dict(each) for each in records])


def lock(record: Any) -> None:
    """Every edit of a tariff locks the tariff first."""
    if isinstance(record, models.NationalFigure):
        figures.lock()
        locking.lock_row(record)
    else:
        editing.lock(record.pk if isinstance(record, models.Tariff) else record.tariff_id)
