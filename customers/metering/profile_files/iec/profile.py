"""`P.01` blocks: a header with the first interval's end, then a line of values for each interval."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

import numpy as np

from common.calendar import official_time
from common.numbers import whole
from common.text import Refusal, text
from customers.metering.profile_files import stamps
from customers.metering.profile_files.columns import MOST_KWH
from customers.metering.profile_files.iec import readout
from customers.metering.profile_files.iec.multipliers import Multipliers
from customers.metering.profile_files.iec.readout import Code, Identity, Line
from customers.metering.profile_files.source import Source
from customers.metering.profile_files.staging import CHANNEL_NUMBERS, Mark
from customers.metering.series import SCALE

NAME = text("IEC 62056-21 load profile")
_SEASONS = {"0": stamps.WINTER, "1": timezone(timedelta(hours=2)), "2": UTC}
# By a code's first number. Of reactive energy, quadrants I and IV go with taking active energy, and are billed.
_QUANTITIES = {"1": "active_import", "2": "active_export", "5": "reactive_inductive", "8": "reactive_capacitive"}
_WITHOUT_QUADRANTS = {"3": "reactive_inductive", "4": "reactive_capacitive"}
_POZYTON = {"0": "active_import", "1": "active_export", "2": "reactive_inductive", "3": "reactive_capacitive"}
_UNIT = re.compile(r"([kKM]?)((?i:w|var))([hH]?)")
_PREFIXES = {"": Fraction(1, 1000), "k": Fraction(1), "K": Fraction(1), "M": Fraction(1000)}
# The one status bit that says nothing about the values.
_SUMMER_TIME = 0x08
_BATCH = 50_000
# A line's number, the point, the place, the channel and the value.
_Interval: TypeAlias = tuple[int, int, int, int, int]


@dataclass
class _Block:
    # The next interval's start, in quarter-hours since 1970.
    quarter: int
    minutes: int
    codes: list[str]
    # For each place that is read: the channel's number, and the millionths of a kWh in one of its units.
    channels: dict[int, tuple[int, Fraction]] = field(default_factory=dict)


def read(path: Path, source: Source) -> None:
    batch: list[_Interval] = []
    for interval in _intervals(path, source):
        batch.append(interval)
        if len(batch) == _BATCH:
            _stage(batch, source)
    _stage(batch, source)


def _stage(batch: list[_Interval], source: Source) -> None:
    rows, points, places, channels, values = np.array(batch, dtype=np.int64).reshape(-1, 5).T
    source.add(rows, points, places, (channels, values))
    batch.clear()


def _intervals(path: Path, source: Source) -> Iterator[_Interval]:
    identity, multipliers, block, in_profile = Identity(), None, None, False
    for line in readout.lines(path):
        if line.code and not readout.is_profile_header(line) and (line.values or line.code.startswith("/")):
            if multipliers and Identity.begins(line):
                identity, multipliers = Identity(), None
            identity.learn(line)
            in_profile = False
            continue
        if readout.is_profile_header(line):
            multipliers = multipliers or Multipliers(identity, source)
            block, in_profile = None, True
        try:
            if readout.is_profile_header(line):
                block = _block(line, identity, source)
            elif in_profile and block and multipliers:
                yield from _values(line, block, multipliers, source)
            elif not in_profile and not line.code:
                source.warn(text("These values are under no P.01 header, and are not read."), line.number)
        except Refusal as refusal:
            source.faults.add(line.number, "", refusal.reasons[0])


def _block(line: Line, identity: Identity, source: Source) -> _Block:
    fields = line.values or []
    if len(fields) < 6 or not re.fullmatch(r"\d{1,2}", fields[3]) or len(fields) != 4 + 2 * int(fields[3]):
        raise Refusal(text("A P.01 header has a time, a status, minutes, a count, and then codes with their units."))
    if fields[2].lstrip("0") not in ("15", "60"):
        raise Refusal(text("An interval has 15 or 60 minutes, not {minutes}.", minutes=fields[2][:20]))
    minutes, end = int(fields[2].lstrip("0")), _end(fields[0])
    if end.minute % minutes or end.second:
        raise Refusal(
            text("{time} is not the end of an interval of {minutes} minutes.", time=str(end), minutes=minutes)
        )
    if not re.fullmatch(r"[0-9A-Fa-f]+", fields[1]) or int(fields[1], 16) & ~_SUMMER_TIME:
        message = text("The meter set status {status}, as after a power cut or a clock change.", status=fields[1][:20])
        source.warn(message, line.number)
    block = _Block(int(end.timestamp()) // 900 - minutes // 15, minutes, fields[4::2])
    codes = [Code.of(written) for written in block.codes]
    numbers = {code.address.partition(".")[0] for code in codes if code.own}
    quantities = _QUANTITIES if numbers & {"5", "8"} else _QUANTITIES | _WITHOUT_QUADRANTS
    if identity.pozyton or "0" in numbers:
        quantities = _POZYTON
    for place, (code, unit) in enumerate(zip(codes, fields[5::2], strict=True)):
        quantity, kind, zone = [*code.address.split("."), "", ""][:3]
        # Kinds 4 and 5 are mean power and 29 is an interval's energy. Others, such as a running total, are not.
        if code.own and quantity in quantities and kind in ("4", "5", "29") and zone in ("", "0"):
            channel = quantities[quantity]
            block.channels[place] = CHANNEL_NUMBERS[channel], _factor(block.codes[place], unit, channel, minutes)
    return block


def _end(written: str) -> datetime:
    try:
        if not re.fullmatch(r"[012]\d{10}(\d\d)?", written, re.ASCII):
            raise ValueError(written)
        year, *rest = (int(written[at : at + 2]) for at in range(1, len(written), 2))
        midnight = datetime(2000 + year, rest[0], rest[1], tzinfo=_SEASONS[written[0]])
        if rest[2:] > [24, 0, 0] or max(rest[3:]) > 59:
            raise ValueError(written)
        return midnight + timedelta(hours=rest[2], minutes=rest[3], seconds=sum(rest[4:]))
    except ValueError:
        raise Refusal(text("“{value}” is not a season digit followed by YYMMDDhhmmss.", value=written[:30])) from None


def _factor(code: str, unit: str, channel: str, minutes: int) -> Fraction:
    found = _UNIT.fullmatch(unit)
    if found is None or (found[2].lower() == "var") != channel.startswith("reactive"):
        raise Refusal(text("The unit “{unit}” does not fit the channel {code}.", unit=unit[:20], code=code))
    return SCALE * _PREFIXES[found[1]] * (1 if found[3] else Fraction(minutes, 60))


def _values(line: Line, block: _Block, multipliers: Multipliers, source: Source) -> Iterator[_Interval]:
    quarter = block.quarter
    block.quarter += block.minutes // 15
    if line.values is None or len(line.values) != len(block.codes):
        raise Refusal(text("The line should have {count} values in brackets.", count=len(block.codes)))
    place = stamps.place_of_quarter(quarter, Mark.HOUR if block.minutes == 60 else Mark.QUARTER)
    multiplier = multipliers.on(official_time(quarter // 4).date())
    for at, written in enumerate(line.values):
        if at not in block.channels:
            if written.strip("0."):
                source.warn(text("The channel {code} has values, and is not read.", code=block.codes[at]), line.number)
        elif written:
            if not re.fullmatch(r"\d{1,12}(\.\d{1,12})?", written, re.ASCII):
                raise Refusal(text("“{value}” is not a number.", value=written[:60]))
            channel, factor = block.channels[at]
            if (units := whole(Fraction(Decimal(written)) * factor * multiplier)) >= MOST_KWH * SCALE:
                raise Refusal(text("{value} is out of range.", value=written))
            yield line.number, multipliers.point, place, channel, units
