"""Notes in the history which rates an edit has changed. They are written in bulk, which sends no signal."""

from collections.abc import Iterable

from common.access.history import recording
from common.access.models import Change
from common.numbers import price
from common.text import Text, joined, text
from tariffs import models, spec, wording


def note_rates(tariff: models.Tariff, before: spec.Tariff | None, after: spec.Tariff) -> None:
    if not (before and recording.detailed()):
        return
    old, new = _by_label(before.rates), _by_label(after.rates)
    rows: list[recording.Row] = []
    for key, rate in (old | new).items():
        was, now = old.get(key), new.get(key)
        # The clause and the note are shown only when they are what has changed.
        remarks = bool(was and now and _figure(was) == _figure(now))
        if (figures := (_figure(was, remarks), _figure(now, remarks)))[0] != figures[1]:
            rows.append((wording.label(rate), *figures))
    if rows:
        recording.add(tariff, Change.Verb.CHANGED, rows)


def _by_label(rates: Iterable[spec.Rate]) -> dict[str, spec.Rate]:
    """One for each group and area, so that splitting a shared row does not look like a change to all of them."""
    single = (
        rate.model_copy(update={"groups": groups, "area": area})
        for rate in rates
        for groups in _singly(rate.groups)
        for area in _singly(rate.area)
    )
    return {str(wording.label(rate)): rate for rate in single}


def _singly(codes: tuple[str, ...]) -> list[tuple[str, ...]]:
    return [(code,) for code in codes] if codes else [()]


def _figure(rate: spec.Rate | None, remarks: bool = False) -> Text | str:
    if rate is None:
        return ""
    figure = text("unreadable") if rate.rate is None else joined([price(rate.rate), wording.UNITS[rate.per]], " ")
    return joined([figure, *filter(None, (rate.clause, rate.printed, rate.note))]) if remarks else figure
