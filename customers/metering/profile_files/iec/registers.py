"""A dump of registers as rows of readings."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from common.numbers import trimmed
from common.tables.faults import Faults
from common.text import Refusal, text
from customers.importing import File, Options
from customers.metering.models import Meter
from customers.metering.profile_files.iec import readout, zones
from customers.metering.profile_files.iec.readout import Code, Identity, Line
from customers.metering.profile_files.source import Points

# By a code's first two numbers.
_STANDARD = {
    "1.8": "active_import",
    "2.8": "active_export",
    "5.8": "reactive_inductive",
    "8.8": "reactive_capacitive",
    "1.6": "max_demand",
}
_WITHOUT_QUADRANTS = {"3.8": "reactive_inductive", "4.8": "reactive_capacitive"}
_POZYTON = {"0.8": "active_import", "1.8": "active_export", "2.8": "reactive_inductive", "3.8": "reactive_capacitive"}
_VALUE = re.compile(r"(\d{1,12}(?:[.,]\d{1,9})?)(?:\*([kKM]?)((?i:w|var)h?))?", re.ASCII)
_POWERS = {"": -3, "k": 0, "K": 0, "M": 3}
_MOST_LINES = 20_000


class _Value(NamedTuple):
    line: int
    value: Decimal


def register_rows(file: File, options: Options) -> Iterator[tuple[int, dict[str, Any]]]:
    """Line numbers with `ppe`, `meter`, `date`, `register`, `zone`, `value` and `method`, typed as they are stored."""
    points, lines = Points(), list[Line]()
    for line in readout.lines(file.path):
        if line.code and not readout.is_profile_header(line):
            if _opens_another(line, lines):
                yield from _one_meter(lines, options, points)
                lines = []
            lines.append(line)
        if len(lines) > _MOST_LINES:
            raise Refusal(text("One meter's read-out has more than {most} lines.", most=_MOST_LINES))
    yield from _one_meter(lines, options, points)


def _opens_another(line: Line, lines: list[Line]) -> bool:
    return Identity.begins(line) and any(
        each.code == line.code or (line.values is None and each.values) for each in lines
    )


def _one_meter(lines: list[Line], options: Options, points: Points) -> Iterator[tuple[int, dict[str, Any]]]:
    identity = Identity()
    for line in lines:
        identity.learn(line)
    if not (found := _values(lines, identity)):
        return
    point, meter = identity.point_and_meter(options.ppe, points)
    serial = meter.serial if meter else identity.serials[0] if identity.serials else _only_meter(point)
    for (day, register), by_tariff in sorted(found.items()):
        if register == "max_demand":
            named = {"": max(by_tariff.values(), key=lambda each: each.value)}
        else:
            named = _by_zone(by_tariff, zones.in_meter_order(point, day))
        for zone, (number, value) in named.items():
            row = {"ppe": points.codes[point], "meter": serial, "date": day, "register": register, "zone": zone}
            yield number, row | {"value": value, "method": "remote"}


def _by_zone(by_tariff: dict[int, _Value], names: list[str]) -> dict[str, _Value]:
    """Tariff 0 is the total. A tariff that has no zone keeps its number, so that its energy is not lost."""
    if not names:
        total = _Value(min(by_tariff.values()).line, sum((each.value for each in by_tariff.values()), Decimal()))
        return {"": by_tariff.get(0, total)}
    known = dict(enumerate(["", *names]))
    return {known.get(n, f"T{n}"): each for n, each in sorted(by_tariff.items()) if n in known or each.value}


def _values(lines: list[Line], identity: Identity) -> dict[tuple[date, str], dict[int, _Value]]:
    by_code = {Code.of(line.code): line for line in lines if line.values}
    quadrants = any(code.address[:3] in ("5.8", "8.8") for code in by_code)
    registers = _POZYTON if identity.pozyton else _STANDARD if quadrants else _STANDARD | _WITHOUT_QUADRANTS
    faults, found = Faults(), dict[tuple[date, str], dict[int, _Value]]()
    # A closed period comes last, so that it wins over the running state on the day that it closed.
    for line in sorted(lines, key=lambda line: Code.of(line.code).period is not None):
        code = Code.of(line.code.partition("(")[0])
        quantity, _, tariff = code.address.rpartition(".")
        if not (code.own and quantity in registers and tariff.isdigit()):
            continue
        try:
            if line.values is None or by_code[code].values != line.values:
                raise Refusal(text("The line is cut short, or another line has the same code."))
            if not re.fullmatch(r"[0-9]{1,3}", tariff):
                raise Refusal(text("“{value}” is not a number.", value=tariff[:60]))
            closed, _, written = line.values[0].rpartition(";")
            value = _value(written, registers[quantity])
            if day := _day(code, closed, value, by_code, identity.pozyton):
                found.setdefault((day, registers[quantity]), {})[int(tariff)] = _Value(line.number, value)
        except Refusal as refusal:
            faults.add(line.number, "", refusal.reasons[0])
    faults.refuse()
    return found


def _value(written: str, register: str) -> Decimal:
    found = _VALUE.fullmatch(written.replace(" ", ""))
    if found is None:
        raise Refusal(text("“{value}” is not a number.", value=written[:60]))
    unit = "w" if register == "max_demand" else "varh" if register.startswith("reactive") else "wh"
    if found[3] and found[3].lower() != unit:
        raise Refusal(text("The unit of “{value}” does not fit its register.", value=written[:60]))
    return trimmed(Decimal(found[1].replace(",", ".")).scaleb(_POWERS[found[2]] if found[3] else 0), 9)


def _day(code: Code, closed: str, value: Decimal, by_code: dict[Code, Line], pozyton: bool) -> date | None:
    """None for a past period that the meter has not yet lived through."""

    def first(address: str, period: int | None = None) -> str:
        line = by_code.get(Code(address, period))
        return line.values[0] if line and line.values else ""

    if code.period is not None:
        stamp = closed or first("0.1.2", code.period)
        if not value and not re.search("[1-9]", stamp):
            return None
        if not stamp:
            raise Refusal(text("No line 0.1.2*{period} says when this period closed.", period=f"{code.period:02}"))
        # A period that closed at midnight ends with the day before.
        return (_time(stamp, day_first=pozyton) - timedelta(minutes=1)).date()
    if stamp := first("0.9.2") or first("29") or first("1.0.0"):
        clock = re.sub(r"\D", "", first("0.9.1") or first("28"))[-6:]
        return _time(stamp, day_first=not first("0.9.2")).date() - timedelta(days=clock.startswith("0000"))
    raise Refusal(text("The read-out has no date. Add a line such as 0.9.2(260531), which is YYMMDD."))


def _time(written: str, *, day_first: bool) -> datetime:
    """YYMMDD with an optional season digit and time, YY-MM-DD hh:mm, or Pozyton's hh:mm DD-MM-YY."""
    if day_first and (found := re.fullmatch(r"(?:(\d\d):(\d\d) )?(\d\d)-(\d\d)-(\d\d)", written)):
        digits = found[5] + found[4] + found[3] + (found[1] or "12") + (found[2] or "00")
    else:
        digits = re.sub(r"\D", "", written)
        digits = digits[2:] if re.match(r"20\d\d-", written) else digits
        digits = (digits[len(digits) % 2 :] + "1200")[:10]
    try:
        return datetime.strptime(digits, "%y%m%d%H%M")  # noqa: DTZ007 - only the meter's own day matters
    except ValueError:
        raise Refusal(text("“{value}” is not a meter's date.", value=written[:30])) from None


def _only_meter(point: int) -> str:
    serials = list(Meter.objects.filter(point=point, removed_on=None, reserve=False).values_list("serial", flat=True))
    if len(serials) != 1:
        raise Refusal(text("The read-out does not name its meter. Add a line such as C.1.0(12345678)."))
    return serials[0]
