"""Figures of bonuses and one-off fees that may have a digit too many or too few."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from common.access.history import recording
from common.findings import Finding
from common.magnitudes import TIMES
from common.numbers import trimmed
from common.text import Text, joined, text
from tariffs import feemodels
from tariffs.spec import Tariff

# By chapter: its model, the key of its rows, their model, and the keys that tell the rows apart.
_CHAPTERS: dict[str, tuple[Any, str, Any, tuple[str, ...]]] = {
    "bonuses": (feemodels.Bonuses, "standards", feemodels.Standard, ("number",)),
    "services": (feemodels.Services, "items", feemodels.Service, ("item",)),
    "connections": (feemodels.Connections, "rates", feemodels.ConnectionRate, ("group", "line", "charging")),
    "illegal": (feemodels.Illegal, "fees", feemodels.IllegalFee, ("item",)),
}


def jumps(tariff: Tariff, before: Tariff) -> Iterator[Finding]:
    old = {key: value for key, _, value in _figures(before)}
    for key, name, value in _figures(tariff):
        if (was := old.get(key)) and max(value, was) > TIMES * min(value, was):
            reason = text(
                "{what}: {value} in place of {old}. Check the figure.",
                what=name,
                value=trimmed(value),
                old=trimmed(was),
            )
            yield Finding("fee_jump", reason)


def _figures(tariff: Tariff) -> Iterator[tuple[tuple[Any, ...], Text, Decimal]]:
    for chapter, (model, rows, row_model, keys) in _CHAPTERS.items():
        content, title = getattr(tariff, chapter), recording.wording(model._meta.verbose_name)
        parts = [(content, model, (), [title])]
        for row in getattr(content, rows):
            key = tuple(getattr(row, each) for each in keys)
            parts.append((row, row_model, key, [title, getattr(row, "name", key[0])]))
        for part, stored_as, key, place in parts:
            for name, value in part:
                if isinstance(value, Decimal):
                    label = recording.wording(stored_as._meta.get_field(name).verbose_name)
                    yield (chapter, key, name), joined([*place, label], " · "), value
