"""A request's items go in as a file would, so they are checked, kept, listed and undone in the same way."""

import csv
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.utils import timezone
from django.utils.text import slugify
from pydantic import BaseModel, Field

from billing.api.models import Token
from billing.api.v1.errors import Failed, Remark, remark
from common.tables import cells
from common.tables.writing import never_a_formula
from common.text import Refusal, Text, text
from customers.importing import Options, Preview
from customers.metering.channels import CHANNELS
from customers.uploads import keeping, kinds, summary

Item = dict[str, Any]
# The file's row of the first item, under the header.
_FIRST_ROW = 2
_CONFLICTS = Preview().refusal_of_conflicts().reasons[-1].wording
# What the importers say about a file, as it is said about a request.
_REWORDED = {
    _CONFLICTS: text(
        'Values that differ from stored ones: {count}. Nothing was stored. To replace them, send "replace": true.'
    ),
    "row {row}": text("item {row}"),
    "{reading}: {old} is stored, and the file has {new}.": text("{reading}: {old} is stored, and {new} was sent."),
    "{ppe}, {channel}, {time}: {stored} is stored, and the file has {value}.": text(
        "{ppe}, {channel}, {time}: {stored} is stored, and {value} was sent."
    ),
    "{ppe}, {channel}, {time}: the value is {value}, but row {other_row} has {other}.": text(
        "{ppe}, {channel}, {time}: the value is {value}, but item {other_row} has {other}."
    ),
}


class Stored(BaseModel):
    new: int = Field(description="The number of values.")
    replaced: int
    unchanged: int
    warnings: list[Remark]


def store(kind: str, items: list[Item], *, replace: bool, token: Token, midnight: str = "") -> Stored:
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"API-{slugify(token.name)[:60] or token.pk}.csv"
        _write(path, kind, items)
        try:
            preview = keeping.import_now(
                kind, path, Options(midnight=midnight), replace=replace, user=token.user.get_username()
            )
        except Refusal as refusal:
            if refusal.reasons[-1].wording == _CONFLICTS:
                raise Failed(409, "conflict", _conflicts(refusal.reasons, items)) from None
            raise Failed(422, "invalid", map(_located, refusal.reasons)) from None
    warnings = [_located(warning) for warning in summary.warnings(preview)]
    return Stored(new=preview.new, replaced=preview.conflicting, unchanged=preview.unchanged, warnings=warnings)


def _write(path: Path, kind: str, items: list[Item]) -> None:
    used = set().union(*items)
    names = [column.name for column in kinds.importer(kind).COLUMNS if column.name in used]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";", quoting=csv.QUOTE_ALL)
        writer.writerow(names)
        writer.writerows([_cell(item.get(name, "")) for name in names] for item in items)


def _cell(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, cells.Midnight):
        return f"{value.isoformat()} 00:00"
    if isinstance(value, date):
        return value.isoformat()
    # The file can be downloaded. A space keeps a spreadsheet from taking a formula, and the importer drops it.
    return f" {value}" if never_a_formula(str(value)) != str(value) else str(value)


def _located(message: Text) -> Remark:
    values = message.values
    if "row" in values and isinstance(cause := values.get("cause"), Text):
        column = str(values["column"]) if "column" in values else None
        return remark(_reworded(cause), int(str(values["row"])) - _FIRST_ROW, column)
    return remark(_reworded(message))


def _reworded(message: Text) -> Text:
    values = {name: _reworded(value) if isinstance(value, Text) else value for name, value in message.values.items()}
    if message.wording not in _REWORDED:
        return Text(message.wording, values)
    values |= {name: str(int(str(values[name])) - _FIRST_ROW) for name in ("row", "other_row") if name in values}
    return Text(_REWORDED[message.wording].wording, values)


def _conflicts(reasons: tuple[Text, ...], items: list[Item]) -> list[Remark]:
    """A profile's conflict names its point and time, and no row."""
    places = {
        (item["ppe"].strip(), timezone.localtime(item["start"]).isoformat(" ", "minutes")): place
        for place, item in enumerate(items)
        if "start" in item
    }
    remarks = []
    for reason in reasons:
        found, values = _located(reason), reason.values
        if found.item is not None:
            found.field = "value"
        elif "channel" in values:
            found.item = places.get((values["ppe"], str(values["time"])))
            found.field = next(name for name, label in CHANNELS.items() if label == values["channel"])
        remarks.append(found)
    return remarks
