"""Field :86: of MT940, which each bank fills in its own way."""

import re
from collections.abc import Iterable

from billing.payments.bank.readers.lines import account_number

_LINE, _SUBFIELD = 65, 27
_NUMBERED = re.compile(r"([~<?^>])(?:00|[123][0-9])")
_LABELS = re.compile(r"(?:^|;)\s*(ID ?IPH|Z ?RACH\.?|NA ?RACH\.?|OD|DLA|TYT\.?|TNR|REF\.?|DATA ?STEMPLA|WALUTA) ?:")
_ACCOUNT = re.compile(r"(?<![0-9])[0-9]{26}(?![0-9])")
# PKO BP writes the byte FF in an empty subfield.
_FILLER = "\N{DOT ABOVE}\N{NO-BREAK SPACE} "


def read(lines: list[str], *, paid_in: bool) -> dict[str, str]:
    """Fields of a `Line`. Lines are wrapped anywhere, even inside a subfield's number."""
    whole = "".join(lines)
    if (mark := _NUMBERED.search(whole[:20])) and re.search(rf"{re.escape(mark[1])}[23][0-9]", whole):
        return _numbered(whole, mark[1])
    if _LABELS.search(whole):
        return _labelled(whole, paid_in=paid_in)
    return {"title": _unwrapped(lines, _LINE - len(":86:"))}


def _unwrapped(pieces: Iterable[str], full: int) -> str:
    return "".join(piece if len(piece) >= full else f"{piece} " for piece in pieces)


def _numbered(whole: str, mark: str) -> dict[str, str]:
    """PKO BP and ING with ~, Alior with <, and others with ?, ^ or >."""
    parts = re.split(rf"{re.escape(mark)}([0-9]{{2}})", whole)
    fields = {int(code): value for code, value in zip(parts[1::2], parts[2::2], strict=True) if value.strip(_FILLER)}

    def of(*codes: int) -> str:
        return _unwrapped((fields[code] for code in codes if code in fields), _SUBFIELD).strip()

    named = (account_number(each) for each in (of(29), of(31)))
    other = account_number(of(38)) or next(filter(_ACCOUNT.fullmatch, named), "") or of(30) + of(31)
    in_title = range(20, 30 if mark == "?" else 27)
    # Banks put the account that was paid to in whichever subfield they have free.
    rest = (account_number(value) for code, value in fields.items() if code not in (*in_title, 30, 31))
    return {
        "title": of(*in_title) or of(0),
        "name": of(32, 33) or ("" if mark == "?" else of(27, 28)),
        "other_account": other,
        "collection": next((each for each in rest if _ACCOUNT.fullmatch(each) and each[2:] not in other), ""),
    }


def _labelled(whole: str, *, paid_in: bool) -> dict[str, str]:
    """mBank."""
    lead, *parts = _LABELS.split(whole)
    fields: dict[str, str] = {}
    for label, value in zip(parts[::2], parts[1::2], strict=True):
        # The first wins, since a payer can type a label into the title.
        fields.setdefault(re.sub("[ .]", "", label), value.strip(" ;"))
    source, target = fields.get("ZRACH", ""), fields.get("NARACH", "")
    return {
        "title": fields.get("TYT", lead),
        "name": fields.get("OD" if paid_in else "DLA") or fields.get("OD") or fields.get("DLA", ""),
        "other_account": (source or target) if paid_in else (target or source),
        "collection": re.sub("[^0-9]", "", fields.get("IDIPH", "")) or (target if paid_in and source else ""),
        "lasting_reference": re.sub("[^0-9.]", "", parts[-1]) if parts[-2] == "TNR" else "",
    }
