"""A preview in the form that an import keeps."""

from typing import Any

from common.periods import DAY
from common.text import Text, text
from customers.importing import CONFLICTS_SHOWN, Preview


def dump(preview: Preview) -> dict[str, Any]:
    lists = {
        "layouts": preview.layouts,
        "totals": preview.totals,
        "conflicts": preview.conflicts,
        "doubts": _doubts(preview),
        "warnings": _remarks(preview),
    }
    return {name: [each.dump() for each in messages] for name, messages in lists.items()} | {
        "points": preview.points,
        "first": preview.days.start.isoformat() if preview.days else None,
        "last": preview.days.last.isoformat() if preview.days else None,
        "new": preview.new,
        "unchanged": preview.unchanged,
        "conflicting": preview.conflicting,
        "doubtful": preview.doubtful,
        "midnight": preview.midnight and [preview.midnight.isoformat(), (preview.midnight - DAY).isoformat()],
        "conflicts_cut": len(preview.conflicts) >= CONFLICTS_SHOWN,
    }


def warnings(preview: Preview) -> list[Text]:
    """All that a command or a request is told, the doubtful values first."""
    return [*_doubts(preview), *_remarks(preview)]


def _doubts(preview: Preview) -> list[Text]:
    unlisted = preview.doubtful - len(preview.doubts)
    rest = text("Further doubtful values, not listed: {count}.", count=unlisted)
    return [*preview.doubts, rest] if unlisted else preview.doubts


def _remarks(preview: Preview) -> list[Text]:
    rest = text("Further warnings, not listed: {count}.", count=preview.unlisted_warnings)
    return [*preview.warnings, rest] if preview.unlisted_warnings else preview.warnings


def counts(preview: Preview) -> Text:
    return text(
        "Delivery points: {points}. New: {new}, replaced: {replaced}, unchanged: {unchanged}.",
        points=preview.points,
        new=preview.new,
        replaced=preview.conflicting,
        unchanged=preview.unchanged,
    )
