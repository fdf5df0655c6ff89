"""The frame around every edit of a stored tariff, and the edits that concern it as a whole."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction

from common.text import Refusal, Text, Value, text
from tariffs import consistency, models, spec, store, usage

_RATE_KEY = re.compile(r"(?<!\.)rates\[(\d+)\]")


@dataclass(frozen=True)
class Contradiction:
    reason: Text
    rates: list[models.Rate]


def changed_meanwhile() -> Refusal:
    return Refusal(text("Someone has changed this in the meantime. Open it again."))


def lock(tariff_id: int) -> models.Tariff:
    return models.Tariff.objects.select_for_update().get(pk=tariff_id)


@contextmanager
def editing(tariff_id: int) -> Iterator[tuple[models.Tariff, spec.Tariff]]:
    """Gives the locked tariff and its content. Undoes the edit if the result is refused."""
    with transaction.atomic():
        tariff = lock(tariff_id)
        before, was_active = store.load(tariff), tariff.active
        yield tariff, before
        finish(tariff, before, activated=tariff.active and not was_active)


def finish(tariff: models.Tariff, before: spec.Tariff | None, *, activated: bool = False) -> None:
    """`store.edited`, with reasons that name rates rather than number them as a file does."""
    try:
        store.edited(tariff, before, activated=activated)
    except Refusal as refusal:
        rates = _current_rates(tariff)
        raise Refusal(*(_named(reason, rates).reason for reason in refusal.reasons)) from None


def contradictions(tariff: models.Tariff) -> list[Contradiction]:
    """Everything that forbids activation."""
    faults = consistency.faults(store.load(tariff))
    if tariff.replaces and not tariff.replaces.active and not tariff.active:
        faults.append(text("Activate {tariff} first: this tariff replaces it.", tariff=tariff.replaces.code))
    try:
        store.check_succession(
            models.Tariff(tariff.pk, valid_from=tariff.valid_from, replaces=tariff.replaces, active=True)
        )
    except Refusal as refusal:
        faults += refusal.reasons
    rates = _current_rates(tariff)
    return [_named(fault, rates) for fault in faults]


def consequences(tariff: models.Tariff) -> list[Text]:
    """What the tariff does to the contracts that it takes over, or will do once it is active."""
    content, listed = store.load(tariff), usage.uses()
    others = [each for each in store.active() if each.id != content.id]
    found = [reason for reason, _ in usage.stranded(others, [*others, content], listed)]
    return found if tariff.active else [*usage.invoiced_already(content, others, listed), *found]


def activate(tariff_id: int, *, reviewed: str) -> None:
    """`reviewed` is the revision that the person has seen."""
    with editing(tariff_id) as (tariff, _):
        if str(tariff.revision) != reviewed:
            raise Refusal(text("The tariff has changed since this review. Look at it again."))
        if found := contradictions(tariff):
            raise Refusal(*(each.reason for each in found))
        tariff.active = True
        tariff.save(update_fields=["active"])


def save_header(tariff: models.Tariff) -> None:
    store.check_succession(tariff)
    tariff.save()
    for successor in tariff.successors.all():
        store.check_succession(successor)
    # Their loaded copies hold this tariff's code.
    tariff.successors.update(revision=uuid.uuid4())


def _current_rates(tariff: models.Tariff) -> list[models.Rate]:
    return list(models.Rate.objects.current().filter(tariff=tariff))


def _named(reason: Text, rates: list[models.Rate]) -> Contradiction:
    mentioned = []

    def name(found: re.Match[str]) -> str:
        if not 1 <= int(found[1]) <= len(rates):
            return found[0]
        mentioned.append(rates[int(found[1]) - 1])
        return f"[{mentioned[-1]}]"

    def renamed(message: Text) -> Text:
        return Text(message.wording, {key: value_of(value) for key, value in message.values.items()})

    def value_of(value: Value) -> Value:
        if isinstance(value, Text):
            return renamed(value)
        return _RATE_KEY.sub(name, value) if isinstance(value, str) else value

    return Contradiction(renamed(reason), mentioned)
