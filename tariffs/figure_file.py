"""The file of national figures, in the layout of the shipped `national.toml`."""

from collections.abc import Iterable
from itertools import groupby, pairwise

import tomli_w
from pydantic import BaseModel, Field, StrictBool, ValidationError

from common.numbers import price
from common.text import Refusal, Text, printable, text
from tariffs import consistency, fileformat, national, shapes, spec
from tariffs.national import KINDS, Figure

_KEYS = {"first": "from", "last": "to"}
_HEADING = "# Figures set by law. `to` is inclusive; without it a figure holds until it is changed."


class _Row(BaseModel):
    model_config = shapes.Part.model_config

    kind: shapes.Words
    first: spec.Day = Field(alias="from")
    last: spec.Day | None = Field(None, alias="to")
    value: shapes.Figure
    source: shapes.Words = ""
    confirmed: StrictBool = True


class _File(BaseModel):
    model_config = shapes.Part.model_config

    figures: tuple[_Row, ...]


def read(data: bytes) -> list[Figure]:
    """The figures in a file, or a refusal that names each bad key. Rows are counted from 1."""
    try:
        rows = _File.model_validate(fileformat.parse(data)).figures
    except ValidationError as error:
        raise Refusal(*fileformat.explain(error)) from None
    figures = [Figure(row.kind, row.first, row.last, row.value, row.source.strip(), row.confirmed) for row in rows]
    if faults := _faults(figures):
        raise Refusal(*faults[: consistency.MOST_FAULTS])
    return figures


def place(index: int, key: str = "") -> str:
    """How messages name a row of the file, or one of its keys."""
    return fileformat.key(("figures", index, key) if key else ("figures", index))


def _faults(figures: list[Figure]) -> list[Text]:
    faults = []
    for index, figure in enumerate(figures):
        if figure.kind not in KINDS:
            value, choices = printable(figure.kind[:60]), ", ".join(KINDS)
            cause = text("“{value}” is not one of: {choices}.", value=value, choices=choices)
            faults.append(consistency.at(place(index, "kind"), cause))
        elif fault := national.fault(figure):
            faults.append(consistency.at(place(index, _KEYS.get(fault[0], fault[0])), fault[1]))
    ordered = sorted(enumerate(figures), key=lambda each: (each[1].kind, each[1].first))
    for (earlier, one), (index, other) in pairwise(ordered):
        if one.kind == other.kind and one.days & other.days:
            faults.append(consistency.at(place(index), text("Its days overlap those of {row}.", row=place(earlier))))
    return faults


def write(figures: Iterable[Figure]) -> str:
    kinds = list(KINDS)
    ordered = sorted(figures, key=lambda figure: (kinds.index(figure.kind), figure.first))
    blocks = ("".join(map(_line, alike)) for _, alike in groupby(ordered, lambda figure: figure.kind))
    return f"{_HEADING}\nfigures = [\n" + "\n".join(blocks) + "]\n"


def _line(figure: Figure) -> str:
    value = price(figure.value) if KINDS[figure.kind].dated else figure.value
    keys = [
        f'kind = "{figure.kind}"',
        f"from = {figure.first}",
        f"to = {figure.last}" if figure.last else "",
        f"value = {value:f}",
        tomli_w.dumps({"source": figure.source}).rstrip("\n"),
        "" if figure.confirmed else "confirmed = false",
    ]
    return f"  {{ {', '.join(filter(None, keys))} }},\n"
