"""Loading and saving tariffs and national figures."""

import uuid
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from django.db import transaction

from common import doubts
from common.periods import Period
from common.text import Refusal, text
from tariffs import consistency, figure_file, fileformat, history, models, review, rows, spec, usage
from tariffs.national import Figure, National
from tariffs.signals import prices_changed

SHIPPED = Path(__file__).parent / "data"
_MOST_QUESTIONS = 10
_loaded: dict[int, tuple[uuid.UUID, spec.Tariff]] = {}


@dataclass(frozen=True)
class Saved:
    tariff: models.Tariff
    changed: bool
    # Rates that had been billed and are now superseded.
    superseded: list[int] = field(default_factory=list)


def load(tariff: models.Tariff) -> spec.Tariff:
    if tariff.pk not in _loaded or _loaded[tariff.pk][0] != tariff.revision:
        _loaded[tariff.pk] = (tariff.revision, rows.to_spec(tariff))
    return _loaded[tariff.pk][1]


def active(codes: Iterable[str] | None = None) -> list[spec.Tariff]:
    """Active tariffs: all, or those named and their successors."""
    tariffs = list(models.Tariff.objects.filter(active=True).select_related("replaces").order_by("valid_from"))
    wanted = {tariff.code for tariff in tariffs} if codes is None else set(codes)
    while later := {each.code for each in tariffs if each.replaces and each.replaces.code in wanted} - wanted:
        wanted |= later
    return [load(tariff) for tariff in tariffs if tariff.code in wanted]


def national() -> National:
    return National(row.plain() for row in models.NationalFigure.objects.current())


def predecessor(tariff: models.Tariff) -> spec.Tariff | None:
    return load(tariff.replaces) if tariff.replaces else None


@transaction.atomic
def save(content: spec.Tariff, *, activate: bool, user: str = "") -> Saved:
    """Stores a tariff under its id. Rates that differ from stored ones supersede them."""
    tariff = models.Tariff.objects.select_for_update().filter(code=content.id).first()
    before = load(tariff) if tariff else None
    if tariff and before and before.model_dump() == content.model_dump() and (tariff.active or not activate):
        return Saved(tariff, changed=False)
    tariff = tariff or models.Tariff(code=content.id)
    for name in rows.HEADER:
        setattr(tariff, name, getattr(content, name))
    tariff.replaces = models.Tariff.objects.filter(code=content.replaces or "").first()
    if content.replaces and not tariff.replaces:
        cause = text("There is no tariff “{tariff}”. Load it first.", tariff=content.replaces)
        raise Refusal(consistency.at("replaces", cause))
    activated = activate and not tariff.active
    tariff.active = tariff.active or activate
    check_succession(tariff)
    tariff.save()
    rows.write_parts(tariff, content)
    superseded = write_rates(tariff, before.rates if before else (), content.rates, user)
    edited(tariff, before, activated=activated)
    return Saved(tariff, changed=True, superseded=superseded)


def write_rates(
    tariff: models.Tariff, stored: Iterable[spec.Rate], wanted: Iterable[spec.Rate], user: str
) -> list[int]:
    """Keeps the rows that are still wanted, and returns the billed ones that are not."""
    left = {rate.model_copy(update={"row": None}): rate.row for rate in stored}
    kept, fresh = [], []
    for position, rate in enumerate(wanted):
        if row := left.pop(rate.model_copy(update={"row": None}), None):
            kept.append(models.Rate(pk=row, position=position))
        else:
            fresh.append(models.Rate(tariff=tariff, position=position, recorded_by=user, **rows.rate_columns(rate)))
    gone = models.Rate.objects.current().filter(tariff=tariff).exclude(pk__in=[row.pk for row in kept])
    billed = list(gone.filter(billed=True).values_list("pk", flat=True))
    if tariff.active:
        gone.supersede()
    else:
        gone.delete()
    models.Rate.objects.bulk_update(kept, ["position"], batch_size=200)
    models.Rate.objects.bulk_create(fresh)
    return billed


def check_succession(tariff: models.Tariff) -> None:
    old = tariff.replaces
    if old and old.valid_from >= tariff.valid_from:
        cause = text("A tariff must begin later than the one that it replaces.")
        raise Refusal(consistency.at("replaces", cause))
    if old and tariff.active and (rival := old.successors.filter(active=True).exclude(pk=tariff.pk).first()):
        cause = text("Tariff {old} is already replaced by {rival}.", old=old.code, rival=rival.code)
        raise Refusal(consistency.at("replaces", cause))


def edited(tariff: models.Tariff, before: spec.Tariff | None = None, *, activated: bool = False) -> None:
    """Call inside the transaction of any edit. It refuses an edit that would break an active tariff."""
    tariff.revision = uuid.uuid4()
    models.Tariff.objects.filter(pk=tariff.pk).update(revision=tariff.revision)
    content = load(tariff)
    history.note_rates(tariff, before, content)
    if tariff.active:
        others, old = [each for each in active() if each.id != content.id], None if activated else before or content
        usage.check([*others, old] if old else others, [*others, content])
        if faults := consistency.faults(content):
            raise Refusal(*faults)
        _ask_about(content, old, others)
        both = [content.validity, (before or content).validity]
        prices_changed.send(None, days=Period(min(each.start for each in both), max(each.stop for each in both)))


def _ask_about(content: spec.Tariff, old: spec.Tariff | None, others: list[spec.Tariff]) -> None:
    """`old` is None for a tariff that has just become active."""
    if old is None:
        for question in usage.invoiced_already(content, others, usage.uses() if content.replaces else ()):
            doubts.ask(question)
    # An active tariff bills at once, with no review in between. The command lists the remarks by itself.
    elif doubts.on_screen() and (found := review.brought_in(content, old)) and usage.is_used(content, others):
        for question in found[:_MOST_QUESTIONS]:
            doubts.ask(question)


def import_file(data: bytes, *, activate: bool = True, user: str = "") -> Saved:
    return save(fileformat.read(data), activate=activate, user=user)


@transaction.atomic
def install_shipped() -> None:
    """Adds the shipped tariffs and figures that are not there yet. What an operator has edited stays."""
    present = set(models.Tariff.objects.values_list("code", flat=True))
    for path in sorted((SHIPPED / "tariffs").glob("*.toml")):
        if path.stem not in present:
            import_file(path.read_bytes())
    install_figures()


def install_figures() -> None:
    """Fills only the days that never had such a figure, so what an operator entered, edited or withdrew stays so."""
    taken = defaultdict(list)
    for row in models.NationalFigure.objects.all():
        taken[row.kind].append(row.plain().days)
    fresh = (part for figure in _shipped_figures() for part in figure.outside(taken[figure.kind]))
    models.NationalFigure.objects.bulk_create(map(models.NationalFigure.of, fresh))


@cache
def _shipped_figures() -> list[Figure]:
    return figure_file.read((SHIPPED / "national.toml").read_bytes())
