"""Field :86: of MT940, which each bank fills in its own way."""

import re

from stdnum import iban

from billing.payments.bank.readers.lines import account_number, is_same_account, unwrapped

_LINE, _SUBFIELD = 65, 27
_NUMBERED = re.compile(r"([~<?^>])(?:00|[123][0-9])")
_LABELS = re.compile(r"(?:^|;)\s*(ID ?IPH|Z ?RACH\.?|NA ?RACH\.?|OD|DLA|TYT\.?|TNR|REF\.?|DATA ?STEMPLA|WALUTA) ?:")
_ACCOUNT = re.compile(r"(?<![0-9])[0-9]{26}(?![0-9])")
_DATE = re.compile(r"20[0-9]{2}([-./]?)[01][0-9]\1[0-3][0-9]|[0-3][0-9]([-./]?)[01][0-9]\2(?:20[0-9]{2})")
_SWRK = re.compile(r"\s*SWRK[ :]*((?:PL)?[0-9 ]{6,40})")
# People type a plus too, so after it only these are taken for subfields.
_AFTER_PLUS = re.compile(r"\+(00|10|2[0-9]|3[0-48]|6[0-6])")
_BANK = slice(2, 10)
# PKO BP writes the byte FF in an empty subfield.
_FILLER = "\N{DOT ABOVE}\N{NO-BREAK SPACE} "


def read(lines: list[str], *, paid_in: bool, own: str = "") -> dict[str, str]:
    """Fields of a `Line`. Lines are wrapped anywhere, even inside a subfield's number."""
    whole = "".join(lines)
    if (mark := _NUMBERED.search(whole[:20])) and re.search(rf"{re.escape(mark[1])}[23][0-9]", whole):
        parts = re.split(rf"{re.escape(mark[1])}([0-9]{{2}})", whole)
        return _numbered(list(zip(map(int, parts[1::2]), parts[2::2], strict=True)), mark[1], own, paid_in=paid_in)
    if subfields := _after_pluses(whole):
        return _numbered(subfields, "+", own, paid_in=paid_in)
    if _LABELS.search(whole):
        return _labelled(whole, paid_in=paid_in)
    return {"title": unwrapped(lines, _LINE - len(":86:"))}


def _after_pluses(whole: str) -> list[tuple[int, str]]:
    """Subfields come in rising order, and those of the title without a gap. Any other plus is a part of the text."""
    if not re.match(r"\s*[0-9A-Z]{0,4} ?\+(00|10|20)", whole):
        return []
    found = [(int(each[1]), each.start()) for each in _AFTER_PLUS.finditer(whole[:4000])]
    marks: list[tuple[int, int]] = []
    for place, (code, start) in enumerate(found):
        last = marks[-1][0] if marks else -1
        early = any(last < later <= code for later, _ in found[place + 1 :]) and code not in (last + 1, 0, 20)
        if code > last and not early and (code == last + 1 or code not in range(21, 26)):
            marks.append((code, start))
    if len(marks) < 2:
        return []
    ends = [start for _, start in marks[1:]] + [len(whole)]
    return [(code, whole[start + 3 : end]) for (code, start), end in zip(marks, ends, strict=True)]


def _numbered(subfields: list[tuple[int, str]], mark: str, own: str, *, paid_in: bool) -> dict[str, str]:
    """PKO BP and ING with ~, Alior with <, and others with ?, ^, > or +."""
    fields = {code: value for code, value in subfields if value.strip(_FILLER)}
    # Alior has the date of the order where others go on with the title.
    if _DATE.fullmatch(fields.get(26, "").strip()) and (mark == "<" or (25 not in fields and mark != "?")):
        del fields[26]

    def of(*codes: int) -> str:
        return unwrapped((fields[code] for code in codes if code in fields), _SUBFIELD).strip()

    other = _counterparty(of(29), of(30), of(31), account_number(of(38)), own, paid_in=paid_in)
    in_title = range(20, 30 if mark == "?" else 27)
    free = [value for code, value in fields.items() if code not in (*in_title, 30, 31)]
    # Banks put the account that was paid to in whichever subfield they have free. PKO BP gives only its end.
    whole = [each for each in map(account_number, free) if _ACCOUNT.fullmatch(each) and each[2:] not in other]
    tails = [account_number(found[1]) for each in free if (found := _SWRK.match(each))]
    paid_to = [each for each in (*whole, *tails) if not own.endswith(each)]
    return {
        "title": of(*in_title) or of(0),
        "name": of(32, 33) or ("" if mark == "?" else of(27, 28)),
        "other_account": other,
        "collection": next(iter(paid_to), ""),
    }


def _counterparty(spare: str, bank: str, local: str, named: str, own: str, *, paid_in: bool) -> str:
    """From subfields 29, 30, 31 and 38. At Bank Pocztowy the last is the beneficiary's account, whoever that is."""
    spare, bank, local = account_number(spare), bank.strip(), local.strip()
    whole = account_number(local) if _ACCOUNT.fullmatch(account_number(local)) else ""
    if named and not whole and re.fullmatch("[0-9]{24}", bank + local):
        whole = iban.calc_check_digits(f"PL00{bank}{local}") + bank + local
    # Subfield 30 is the counterparty's bank.
    of_beneficiary = paid_in and whole and _ACCOUNT.fullmatch(named) and bank in ("", whole[_BANK])
    if of_beneficiary and not is_same_account(whole, named) and not is_same_account(whole, own):
        return whole
    candidates = (named, spare if _ACCOUNT.fullmatch(spare) else "", whole, "" if whole else bank + local)
    return next((each for each in candidates if each and not is_same_account(each, own)), "")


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
