"""A preview in the form that an import keeps."""

from typing import Any

from common.text import Text, text
from customers.importing import CONFLICTS_SHOWN, Preview


def dump(preview: Preview) -> dict[str, Any]:
    lists = {
        "layouts": preview.layouts,
        "totals": preview.totals,
        "conflicts": preview.conflicts,
        "warnings": warnings(preview),
    }
    return {name: [each.dump() for each in messages] for name, messages in lists.items()} | {
        "points": preview.points,
        "first": preview.days.start.isoformat() if preview.days else None,
        "last": preview.days.last.isoformat() if preview.days else None,
        "new": preview.new,
        "unchanged": preview.unchanged,
        "conflicting": preview.conflicting,
        "conflicts_cut": len(preview.conflicts) >= CONFLICTS_SHOWN,
    }


def warnings(preview: Preview) -> list[Text]:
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
