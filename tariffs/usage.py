"""What a change of a tariff does to the contracts on it. `settings.TARIFF_USES` names the function that lists them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.conf import settings
from django.utils.module_loading import import_string

from common import doubts
from common.periods import Period
from common.text import Text, joined, text
from tariffs import spec

_NAMED = 3


@dataclass(frozen=True)
class Use:
    """Contracts whose terms name the same tariff, group and area for the same days."""

    tariff: str
    group: str
    area: str
    invoiced: Period
    unbilled: Period
    contracts: tuple[str, ...]


def uses() -> Sequence[Use]:
    listed: Callable[[], Sequence[Use]] = import_string(settings.TARIFF_USES)
    return listed()


def counted(contracts: Iterable[str]) -> Text:
    """How many they are, and the first few."""
    ordered = sorted(set(contracts))
    named = joined(ordered[:_NAMED] + ["…"] * (len(ordered) > _NAMED))
    return text("{count} ({contracts})", count=len(ordered), contracts=named)


def check(before: Sequence[spec.Tariff], after: Sequence[spec.Tariff]) -> None:
    """Takes the active tariffs before and after a change. Taking away what contracts use is forbidden."""
    if _outline(before) != _outline(after):
        for reason, taken_away in stranded(before, after, uses()):
            (doubts.forbid if taken_away else doubts.ask)(reason)


def stranded(
    before: Sequence[spec.Tariff], after: Sequence[spec.Tariff], listed: Iterable[Use]
) -> list[tuple[Text, bool]]:
    """Why contracts would newly be parked, and whether their own tariff has lost something that they use."""
    edges = {day for tariff in (*before, *after) for day in (tariff.validity.start, tariff.validity.stop)}
    found: dict[str, list[tuple[date, Text, bool, Use]]] = defaultdict(list)
    for use in listed:
        for days in use.unbilled.split(edges):
            old, new = (_in_force(tariffs, use.tariff, days.start) for tariffs in (before, after))
            was, cause = _lack(old, use), _lack(new, use)
            if cause and cause != was and (old or new):
                found[str(cause)].append((days.start, cause, bool(old and new and old.id == new.id and not was), use))
    return [
        (
            text(
                "{cause} Contracts that cannot be billed from {day}, until they have other terms or a tariff: "
                "{contracts}.",
                cause=cases[0][1],
                day=min(day for day, *_ in cases),
                contracts=counted(number for *_, use in cases for number in use.contracts),
            ),
            any(taken_away for _, _, taken_away, _ in cases),
        )
        for _, cases in sorted(found.items())
    ]


def invoiced_already(tariff: spec.Tariff, others: Sequence[spec.Tariff], listed: Iterable[Use]) -> Iterator[Text]:
    """For a tariff that is about to take over days which were invoiced under the one that it replaces."""
    forebears = _forebears(tariff, others) - {tariff.id}
    taken = [use for use in listed if use.tariff in forebears and use.invoiced & tariff.validity]
    if taken:
        yield text(
            "Tariff {tariff} begins on {first}, but invoices are already issued up to {last}. They will be rated "
            "again, and may need corrections. Contracts: {contracts}.",
            tariff=tariff.id,
            first=tariff.valid_from,
            last=max(use.invoiced.last for use in taken),
            contracts=counted(number for use in taken for number in use.contracts),
        )


def is_used(tariff: spec.Tariff, others: Sequence[spec.Tariff]) -> bool:
    line = _forebears(tariff, others)
    return any(use.tariff in line and (use.unbilled & tariff.validity or use.invoiced) for use in uses())


def _forebears(tariff: spec.Tariff, others: Sequence[spec.Tariff]) -> set[str]:
    replaced = {each.id: each.replaces for each in (*others, tariff)}
    line, code = set[str](), tariff.id
    while code and code not in line:
        line.add(code)
        code = replaced.get(code) or ""
    return line


def _outline(tariffs: Sequence[spec.Tariff]) -> dict[str, object]:
    """All that `stranded` reads, so that an edit of a figure does not have to list the contracts."""
    return {
        each.id: (
            each.validity,
            each.replaces,
            _areas(each),
            {code: group.areas for code, group in each.groups.items()},
        )
        for each in tariffs
    }


def _areas(tariff: spec.Tariff) -> set[str]:
    return {*tariff.areas, *(area for rate in tariff.rates for area in rate.area)}


def _in_force(tariffs: Sequence[spec.Tariff], code: str, day: date) -> spec.Tariff | None:
    tariff = next((each for each in tariffs if each.id == code), None)
    for later in sorted(tariffs, key=lambda each: each.valid_from):
        if tariff and later.replaces == tariff.id and later.valid_from <= day:
            tariff = later
    return tariff if tariff and day in tariff.validity else None


def _lack(tariff: spec.Tariff | None, use: Use) -> Text | None:
    if tariff is None:
        return text("Some days are left without a tariff.")
    if use.group not in tariff.groups:
        return text("Tariff {tariff} would have no group {group}.", tariff=tariff.id, group=use.group)
    areas = use.area and (tariff.groups[use.group].areas or tariff.areas or _areas(tariff))
    if areas and use.area not in areas:
        return text(
            "Tariff {tariff} would have no area {area} for group {group}.",
            tariff=tariff.id,
            area=use.area,
            group=use.group,
        )
    return None
