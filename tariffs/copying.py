"""Starting the next tariff from the last one."""

from datetime import date
from typing import Any

from django.db import transaction

from common.text import Refusal, text
from tariffs import fileformat, models, rows, spec, store


@transaction.atomic
def copy(
    source: models.Tariff, *, code: str, name: str, valid_from: date, valid_to: date, replaces: bool, user: str
) -> models.Tariff:
    """A draft with the same parts and figures, without what belongs to the old decision and its print."""
    if models.Tariff.objects.filter(code=code).exists():
        raise Refusal(text("There is already a tariff “{tariff}”.", tariff=code))
    old = store.load(source)
    carried = (_carried(rate, old, valid_from, valid_to) for rate in old.rates)
    content: dict[str, Any] = old.model_dump(exclude={"approved_on", "decision", "note", "rates"}) | {
        "id": code,
        "name": name,
        "valid_from": valid_from,
        "valid_to": valid_to,
        "replaces": old.id if replaces else None,
        "rates": [rate for rate in carried if rate],
    }
    for key, (_, _, table, _) in rows.CHAPTERS.items():
        for row in content[key][table]:
            if row["printed"]:
                row.update(printed="", note="")
    content["illegal"]["note"] = ""
    draft = store.save(fileformat.validate(content), activate=False, user=user).tariff
    models.Tariff.objects.filter(pk=draft.pk).update(copied_from=source)
    draft.copied_from = source
    return draft


def _carried(rate: spec.Rate, old: spec.Tariff, first: date, last: date) -> spec.Rate | None:
    """Of a rate that changed during the old tariff, the last figure goes on. Changes still ahead keep their dates."""
    start = rate.start if rate.start and rate.start > old.valid_from else None
    end = rate.end if rate.end and rate.end < old.valid_to else None
    if (end and end < max(first, old.valid_from)) or (start and start > min(last, old.valid_to)):
        return None
    return rate.model_copy(
        update={
            "start": start if start and start > first else None,
            "end": end if end and end < last else None,
            "printed": "",
            "note": "" if rate.printed or rate.unreadable else rate.note,
        }
    )
