"""Ways to spoil a valid file. Most change one value and keep the shape, so that they get past the first checks."""

import io
import json
import re
import zipfile

from tests.customers.imports.workbooks import zipped

NUMBERS = [
    "0", "-0", "-1", "1", "2", "13", "25", "61", "0.5", "0,001", "0.00000001", "0.00000000001", "32768", "9999999",
    "9999999.99999999", "999999999", "2147483648", "99999999999.99", "999999999999999", "9223372036854775808",
    "9" * 40, "9" * 5000, "1e14", "1e99", "1e-99", "1e999999", "1e-999999", "0e999999", "0e-999999",
    "1e" + "9" * 30, "nan", "inf", "-inf", "NaN", "Infinity", "1_0", "0x10", "٣", "²", "１２", "1 000", "1,2,3", ".",
    "-", "2958465.999999",
]  # fmt: skip
DATES = [
    "0001-01-01", "0000-00-00", "1949-12-31", "1950-01-01", "2199-12-31", "2200-01-01", "9999-12-31", "2026-02-29",
    "2026-03-29", "2026-10-25", "2026-05-15", "2026-04-30", "31.12.2199", "01.01.1950", "5/6/2026", "21991231",
    "19500101", "991231", "000000", "79999", "2026-03-29T02:30", "2026-10-25 02:00", "2199-12-31 24:00",
    "1950-01-01T00:00+23:59", "2199-12-31T23:45-23:59", "2026-05-01T00:00+99:00", "2026-05-01T00:07:01Z", "24:00",
    "99:99", "9" * 30 + ".1.2026",
]  # fmt: skip
WORDS = [
    "", " ", "\0", "a\0b", "\x1b[2J", "\x7f\x85", "\u202eabc", "\u2028", "\ufeff", "\uffff", "😀", "ß" * 40, "İ",
    "ﷺ" * 40, "ż" * 41, "ż" * 201, "x" * 3000, "{", "{0}", "{a.b}", "%s", "%(a)s", "<b>", "&amp;", "&#0;", "]]>",
    "=1+1", '"', "'", "\\", ";", ",", "\t", "\r", "\n", "(", ")", "*", "tak", "null", "a@b",
    "a@" + "ż" * 70 + ".pl", "../a",
]  # fmt: skip
VALUES = NUMBERS + DATES + WORDS
# As JSON or TOML would spell them.
LITERALS = [
    "true", "false", "null", "[]", "{}", "[[]]", "[1, 1]", '["a", "a"]', '""', '"\\ud800"', "12:00:00",
    "0x" + "f" * 5000, "2026-05-01T00:00:00Z", "[" * 100 + "]" * 100, "[" * 900 + "]" * 900, "[" * 5000,
]  # fmt: skip
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_DATE = re.compile(r"\d{4}[-.]\d\d[-.]\d\d(?:[T ]\d\d?:[\d:+]+)?|\d\d\.\d\d\.\d{4}|(?<!\d)(?:20)?26\d{4}")
_CELL = re.compile(r'[^;,\t\r\n()<>="~*]+|(?<=[;,])(?=[;,\r\n])')
_LITERAL = re.compile(r'(?<=[=:] )(?:"[^"\n]*"|\[[^][\n]*\]|[\w.+-]+)')
_ELEMENT = re.compile(r"<([\w:]+)[^<>]*>(?=(.*?</\1>))")


def _swap(chance, written, pattern, values):
    # Mostly beneath the first line, since a spoilt header hides every other fault.
    start = written.find("\n") + 1 if chance.random() < 0.85 else 0
    if not (found := list(pattern.finditer(written, start))):
        return written
    one, value = chance.choice(found), chance.choice(values or found)
    value = value if values else value[0]
    if len(one[0]) > 3 and len(value) < 100 and chance.random() < 0.2:
        # A code that stands in several places still agrees with itself.
        return written.replace(one[0], value)
    return written[: one.start()] + value + written[one.end() :]


def _lines(chance, written):
    lines = written.splitlines(keepends=True) or [""]
    one, other = chance.randrange(len(lines)), chance.randrange(len(lines))
    match chance.randrange(5):
        case 0:
            del lines[one]
        case 1:
            lines.insert(other, lines[one])
        case 2:
            lines[one], lines[other] = lines[other], lines[one]
        case 3:
            lines[one] = lines[one][: chance.randint(0, len(lines[one]))] + "\n"
        case 4:
            lines[one] = lines[one].rstrip() + chance.choice(';, "x9') * chance.choice([1, 300, 90_000, 120_000]) + "\n"
    return "".join(lines)


def _element(chance, written):
    if not (found := list(_ELEMENT.finditer(written))):
        return written
    one = chance.choice(found)
    whole = one[0] + one[2]
    instead = chance.choice(["", whole * 2, f"<{one[1]}/>", one[0] * 300 + one[2] + f"</{one[1]}>" * 299])
    return written[: one.start()] + instead + written[one.end(2) :]


def _text(chance, written):
    kind = chance.random()
    if written.startswith("<") and kind < 0.25:
        return _element(chance, written)
    if not written.startswith("<") and _LITERAL.search(written) and written[0] != ":" and chance.random() < 0.85:
        quoted = [json.dumps(each, ensure_ascii=False) for each in VALUES]
        found = [(_LITERAL, None), (_LITERAL, LITERALS), (_LITERAL, quoted), (_DATE, DATES[:12])]
        return _swap(
            chance, written, *chance.choice([*found, *[(re.compile(r"(?<=[=:] )[\d.]+(?![\d-])"), NUMBERS)] * 3])
        )
    if kind > 0.85:
        return _lines(chance, written)
    found = [(_NUMBER, NUMBERS), (_DATE, DATES), (_CELL, VALUES), (_CELL, NUMBERS), (_CELL, WORDS), (_CELL, None)]
    return _swap(chance, written, *chance.choice(found))


def _bytes(chance, data):
    at = chance.randint(0, len(data))
    match chance.randrange(5):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + chance.randbytes(chance.randint(1, 8)) + data[at:]
        case 2:
            return data[:at] + data[at + chance.randint(1, 40) :]
        case _:
            over = chance.choice([b"\0\0\0\0", b"\xff\xff\xff\x7f", b"\xff\xff", b"\x01", chance.randbytes(1)])
            return data[:at] + over + data[at + len(over) :]


def with_part(book, name, replacements):
    """A workbook with one of its files changed."""
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        members = {each: archive.read(each).decode() for each in archive.namelist()}
    for old, new in replacements.items():
        assert old in members[name]
        members[name] = members[name].replace(old, new)
    return zipped(members)


def _inside(chance, data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with_cells = [name for name in members if re.search("sheet1|Strings|content", name)]
    name = chance.choice(with_cells * 4 + list(members))
    members[name] = mutate(chance, members[name])
    if chance.random() < 0.05:
        del members[name]
    return zipped(members)


def mutate(chance, data):
    """`chance` is a seeded `random.Random`."""
    if data.startswith(b"PK"):
        return _inside(chance, data) if chance.random() < 0.65 else _bytes(chance, data)
    if data.startswith(b"\xd0\xcf"):
        used = len(data.rstrip(b"\0"))
        return (_bytes(chance, data[:used]) + data[used:]).ljust(len(data), b"\0")
    written = data.decode()
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        written = _text(chance, written)
    encoding = chance.choice(
        ["utf-8"] * 40 + ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250", "cp852", "cp037"]
    )
    data = written.encode(encoding, "replace")
    return _bytes(chance, data) if chance.random() < 0.1 else data
