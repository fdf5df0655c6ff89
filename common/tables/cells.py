"""Values as people type them and spreadsheets save them. Each function returns the value or refuses."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from common.folding import fold, key
from common.numbers import trimmed
from common.periods import YEARS
from common.text import Refusal, joined, text

_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - spreadsheets know no time zones
# They show the text after them backwards.
_DIRECTIONS = (*range(0x202A, 0x202F), *range(0x2066, 0x206A))
_INVISIBLE = dict.fromkeys([*range(9), *range(14, 28), *_DIRECTIONS, *map(ord, "\x7f\ufeff\u200b\u200e\u200f\u00ad")])
_MONTHS = ("sty", "lut", "mar", "kwi", "maj", "cze", "lip", "sie", "wrz", "paz", "lis", "gru")
_ENGLISH_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_YES = {"yes", "y", "tak", "t", "true", "prawda", "1"}
_NO = {"no", "n", "nie", "false", "falsz", "0"}
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_GROUPED_NUMBER = re.compile(r"([-+]?[1-9]\d{0,2}([ .,'])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
# The patterns of dates take quadratic time.
_LONGEST_TIME = 60
_TIME = re.compile(r"(.+?)[T ,]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,]0+)?)? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?", re.ASCII)


def clean(cell: str) -> str:
    """Without padding, invisible characters, or the wrappers that keep a value as text in Excel."""
    if not cell.isascii() or not cell.isprintable():
        cell = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell[1:] if cell.startswith("'") and cell[1:].isdigit() else cell


def number(cell: str) -> Decimal:
    written = " ".join(cell.replace("\N{MINUS SIGN}", "-").split())
    if len(written) <= 40 and _PLAIN_NUMBER.fullmatch(written):
        value = Decimal(written.replace(",", "."))
    elif len(written) <= 40 and (found := _GROUPED_NUMBER.fullmatch(written)):
        value = Decimal(f"{found[1].replace(found[2], '')}.{found[3] or 0}")
    else:
        raise Refusal(text("“{value}” is not a number.", value=cell[:60]))
    if abs(value) >= 10**15:
        raise Refusal(text("{value} is out of range.", value=cell[:60]))
    # Beyond ten decimals there is only the noise of a spreadsheet's binary fractions.
    return trimmed(value, 10)


def integer(cell: str) -> int:
    value = number(cell)
    if value != int(value):
        raise Refusal(text("“{value}” is not a whole number.", value=cell[:60]))
    return int(value)


def percent(cell: str) -> Decimal:
    return number(cell.removesuffix("%").strip() or cell)


def flag(cell: str) -> bool:
    if key(cell) not in _YES | _NO:
        raise Refusal(text("“{value}” is neither yes nor no.", value=cell[:60]))
    return key(cell) in _YES


def one_of(options: Mapping[str, str]) -> Callable[[str], str]:
    """Reads a code, given each code's other spellings separated by `|`."""
    codes = {key(name): code for code, others in options.items() for name in (code, *others.split("|")) if name}

    def read(cell: str) -> str:
        if key(cell) not in codes:
            raise Refusal(text("“{value}” is not one of: {choices}.", value=cell[:60], choices=joined(options)))
        return codes[key(cell)]

    return read


def identifier(cell: str) -> str:
    """A code that may look like a number."""
    if re.fullmatch(r"\d[.,]?\d*[eE]\+\d+", cell):
        raise Refusal(
            text(
                "Excel has turned this code into the number {value} and lost its last digits. "
                "Format the column as text and type the codes again.",
                value=cell[:60],
            )
        )
    return cell


def day(cell: str) -> date:
    timed = _TIME.fullmatch(cell[:_LONGEST_TIME])
    try:
        found = _date(timed[1] if timed else cell) if len(cell) <= _LONGEST_TIME else None
    except (ValueError, OverflowError):
        found = None
    if found is None or found.year not in YEARS:
        raise Refusal(text("“{value}” is not a date. Write it as YYYY-MM-DD or DD.MM.YYYY.", value=cell[:60]))
    return found


class Midnight(date):
    """A day that was written with a time in its first hour."""


def stamped_day(cell: str) -> date:
    """Like `day`, but it tells a stamp of midnight from a plain date."""
    found, timed = day(cell), _TIME.fullmatch(cell)
    return Midnight(found.year, found.month, found.day) if timed and not int(timed[2]) else found


def _date(cell: str) -> date | None:
    written = re.sub(r"\s*r(\.|oku)?$", "", fold(cell))
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", written):
        return (_EXCEL_EPOCH + timedelta(days=int(written[:5]))).date()
    if re.fullmatch(r"\d{8}", written):
        return date(int(written[:4]), int(written[4:6]), int(written[6:]))
    parts = re.split(r"[-./ ]+", written)
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4:
        parts.reverse()
    elif len(parts[2]) == 2 and ("." in written or not parts[1].isdigit()):
        parts[2] = f"20{parts[2]}"
    return date(int(parts[2]), _month(parts[1]), int(parts[0]))


def _month(written: str) -> int:
    for names, name in ((_ROMAN, written), (_MONTHS, written[:3]), (_ENGLISH_MONTHS, written[:3])):
        if name in names:
            return names.index(name) + 1
    return int(written)


def moment(cell: str) -> datetime:
    """A date and time, with its UTC offset if it names one. 24:00 is the next day's midnight."""
    try:
        if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", cell):
            return _EXCEL_EPOCH + timedelta(minutes=round(Decimal(cell.replace(",", ".")) * 1440))
        found = _TIME.fullmatch(cell) if len(cell) <= _LONGEST_TIME else None
        if found is None:
            return datetime.combine(day(cell), datetime.min.time())
        hour, minute, second = int(found[2]), int(found[3]), int(found[4] or 0)
        if minute > 59 or second > 59 or hour * 3600 + minute * 60 + second > 86400:
            raise ValueError(cell)
        offset = (found[5] or "").replace("UTC", "Z")
        midnight = datetime.fromisoformat(f"{day(found[1])}T00:00{offset}")
        return midnight + timedelta(hours=hour, minutes=minute, seconds=second)
    except (ValueError, Refusal):
        raise Refusal(text("“{value}” is not a time such as 2026-05-01T00:15+02:00.", value=cell[:60])) from None
