"""The lines of a read-out, and the meter that it came from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from common.tables import sheets
from common.text import Refusal, text
from customers.metering.models import Meter
from customers.metering.profile_files.source import Points

_LINE = re.compile(r"([\w.:*&-]*)\s*((?:\([^()]*\)\s*)+)!?", re.ASCII)
_CODE = re.compile(r"(?:(\d+)-(\d+):)?(\w+(?:\.\w+){0,2})\.?(?:[*&.](\d+))?", re.ASCII)
# The end of a transmission is followed by its check character, which may be any.
_FRAMING = re.compile(r"\x03.?|^\x01[A-Z]\d|[\x00-\x1f]")
_SERIALS = ("C.1.0", "96.1.0", "0.0.0")
_LOOKED_AT = 5000


class Code(NamedTuple):
    # Such as 1.8.0.
    address: str
    # The number of a closed billing period.
    period: int | None = None
    # False for another medium or a further input, such as 1-2:1.29.
    own: bool = True

    @classmethod
    def of(cls, written: str) -> "Code":
        found = _CODE.fullmatch(written)
        if found is None:
            return cls(written, own=False)
        if len(found[4] or "") > 20:
            raise Refusal(text("“{value}” is not a number.", value=found[4][:60]))
        period = int(found[4]) if found[4] and found[4] != "255" else None
        return cls(found[3], period, found[1] is None or (found[1] in ("0", "1") and found[2] in ("0", "1")))


class Line(NamedTuple):
    number: int
    # Empty on a line of profile values.
    code: str
    # None for a line that is not a code with values in brackets.
    values: list[str] | None


def lines(path: Path) -> Iterator[Line]:
    """Also from a read-out that was pasted into the first column of a workbook."""
    sheet = sheets.readings_of(path)[0]
    if isinstance(sheet, sheets.TextSheet):
        with sheet.open() as file:
            yield from _parsed(enumerate(sheets.lines(file), 1))
    else:
        yield from _parsed((number, "".join(row)) for number, row in sheet.rows())


def _parsed(numbered: Iterator[tuple[int, str]]) -> Iterator[Line]:
    for number, raw in numbered:
        line = _FRAMING.sub("", raw).strip(' ;,"')
        if found := _LINE.fullmatch(line):
            yield Line(number, found[1], [value.strip() for value in re.findall(r"\(([^()]*)\)", found[2])])
        elif line.strip("!"):
            yield Line(number, line, None)


def is_profile_header(line: Line) -> bool:
    return bool(re.fullmatch(r"(1-[01]:)?(P\.0?1(\.0)?|99\.1\.0)", line.code))


def _first_lines(path: Path) -> list[Line]:
    try:
        first = list(islice(lines(path), 20))
        return list(islice(lines(path), _LOOKED_AT)) if any(line.values for line in first) else []
    except (Refusal, IndexError):
        return []


def has_profile(path: Path) -> bool:
    return any(map(is_profile_header, _first_lines(path)))


def has_registers(path: Path) -> bool:
    return any(line.values and re.fullmatch(r"\d\.[68]\.\d", Code.of(line.code).address) for line in _first_lines(path))


@dataclass
class Identity:
    """What a read-out says about its meter."""

    serials: list[str] = field(default_factory=list)
    # A Pozyton sEA or sEAB, whose codes count from 0: 0.8.x is import and 1.8.x is export.
    pozyton: bool = False

    @staticmethod
    def begins(line: Line) -> bool:
        """Whether the line can open the read-out of another meter."""
        return line.code.startswith("/") or Code.of(line.code).address in _SERIALS

    def learn(self, line: Line) -> None:
        if line.values is None:
            if found := re.match(r"/POZ\dsEAB?(?:-([\d.]+))?", line.code, re.IGNORECASE):
                self.pozyton = True
                self.serials += filter(None, [found[1]])
            return
        code = Code.of(line.code)
        if code.address in _SERIALS and line.values[0]:
            self.serials.append(line.values[0])
        # Other meters keep the length of their demand period under 0.8.x, as whole minutes or seconds.
        if re.fullmatch(r"0\.8\.\d", code.address) and re.fullmatch(r"\d+\.\d+|[\d.]+\*kWh", line.values[0]):
            self.pozyton = True

    def meters(self) -> list[Meter]:
        """The stored meters with one of its numbers, which may be padded with zeros or have a dot."""
        bare = {_bare(serial) for serial in self.serials} - {""}
        found = (Meter.objects.filter(serial__endswith=each[-3:]).select_related("point") for each in sorted(bare))
        return list({meter.pk: meter for each in found for meter in each if _bare(meter.serial) in bare}.values())

    def point_and_meter(self, ppe: str, points: Points) -> tuple[int, Meter | None]:
        """The point that was given, or else the one where this meter is. The meter is None if it is not stored."""
        meters = self.meters()
        if ppe:
            point = points.id_of(ppe.strip())
            here = next((meter for meter in meters if meter.point_id == point), None)
            if here is None and (elsewhere := next((meter for meter in meters if not meter.removed_on), None)):
                raise Refusal(
                    text(
                        "The read-out is from meter {meter}, which is at {ppe}, but it was given for {given}.",
                        meter=elsewhere.serial,
                        ppe=elsewhere.point.ppe,
                        given=ppe,
                    )
                )
            return point, here
        meters = [meter for meter in meters if not meter.removed_on] or meters
        if len(meters) != 1:
            raise Refusal(text("The file names no delivery point. Give its PPE with the file (--point)."))
        return points.id_of(meters[0].point.ppe), meters[0]


def _bare(serial: str) -> str:
    return re.sub(r"\W", "", serial).lstrip("0").upper()
