"""Changing single rates. In a draft they are overwritten; in an active tariff they are superseded."""

from datetime import date
from decimal import Decimal

from common.periods import DAY
from common.text import Refusal, text
from tariffs import consistency, models, rows, spec, store
from tariffs.editing import changed_meanwhile, editing


def with_figure(rate: spec.Rate, value: Decimal, per: str) -> spec.Rate:
    """A new figure ends what was noted about mending the old one."""
    note = "" if rate.printed or rate.unreadable else rate.note
    return rate.model_copy(update={"rate": value, "per": per, "unreadable": False, "printed": "", "note": note})


def billed_versions(row: models.Rate) -> list[int]:
    """The rows under which invoices were priced for this rate's customers and days: itself and its forerunners."""
    content, rate = store.load(row.tariff), rows.to_rate(row)
    billed = models.Rate.objects.filter(tariff=row.tariff, charge=row.charge, billed=True)
    earlier = billed.filter(superseded_at__isnull=False, pk__lt=row.pk)
    found = [each.pk for each in earlier if consistency.can_both_match(content, rate, rows.to_rate(each))]
    return [*found, row.pk] if row.billed else found


def save(row: models.Rate, *, user: str) -> list[int]:
    """Returns the billed rows that the edit concerns."""
    with editing(row.tariff_id) as (tariff, _):
        billed = billed_versions(_stored(row)) if row.pk else []
        if tariff.active:
            row.billed = False
            row.save_as_successor(user)
        else:
            row.recorded_by = user
            row.save()
    return billed


def change_from(row: models.Rate, *, day: date, value: Decimal, per: str, user: str) -> list[int]:
    """Ends a rate on the eve of `day` and starts another. Returns the billed rows that the change concerns."""
    with editing(row.tariff_id) as (tariff, content):
        billed = billed_versions(_stored(row))
        index, old = next((index, rate) for index, rate in enumerate(content.rates) if rate.row == row.pk)
        first = max(old.start or date.min, content.valid_from) + DAY
        last = min(old.end or date.max, content.valid_to)
        if not first <= day <= last:
            raise Refusal(text("The day of the change must be from {first} to {last}.", first=first, last=last))
        wanted = list(content.rates)
        wanted[index : index + 1] = [
            old.model_copy(update={"end": day - DAY}),
            with_figure(old, value, per).model_copy(update={"start": day}),
        ]
        store.write_rates(tariff, content.rates, wanted, user)
    return billed


def check_removable(row: models.Rate) -> None:
    if billed_versions(row):
        raise Refusal(text("{rate} has been billed. Give it a last day instead of removing it.", rate=str(row)))


def remove(row: models.Rate) -> None:
    with editing(row.tariff_id) as (tariff, _):
        check_removable(_stored(row))
        if tariff.active:
            models.Rate.objects.filter(pk=row.pk).supersede()
        else:
            row.delete()


def forget(tariff: models.Tariff, selector: str, code: str) -> None:
    """Takes a deleted group or area out of a draft's rates, and with it the rates that were for it alone."""
    stored, wanted = store.load(tariff).rates, []
    for rate in stored:
        named = getattr(rate, selector)
        left = tuple(each for each in named if each != code)
        if left or not named:
            wanted.append(rate.model_copy(update={selector: left}))
    store.write_rates(tariff, stored, wanted, "")


def _stored(row: models.Rate) -> models.Rate:
    stored = models.Rate.objects.current().filter(pk=row.pk).first()
    if stored is None:
        raise changed_meanwhile()
    return stored
