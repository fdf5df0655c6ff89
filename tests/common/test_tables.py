from datetime import date
from decimal import Decimal

import pytest

from common import encodings
from common.tables import cells, sheets
from common.tables.faults import MOST, Faults
from common.text import Refusal, text


@pytest.mark.parametrize("written", ["1234.5", "1234,50", "1 234,5", "1.234,5", "1,234.5", "1'234.5", "1,2345E+3"])
def test_a_number_has_many_spellings(written):
    assert cells.number(written) == Decimal("1234.5")


@pytest.mark.parametrize("written", ["NaN", "inf", "12 34", "1,2,3", "1_000", "5 kWh", "１２", "1e99", "-"])
def test_what_is_not_plainly_a_number_is_refused(written):
    with pytest.raises(Refusal):
        cells.number(written)


@pytest.mark.parametrize(
    "written",
    ["2026-10-05", "2026.10.05", "20261005", "5.10.2026 r.", "05.10.26", "5 X 2026", "5 października 2026", "46300"],
)
def test_a_date_has_many_spellings(written):
    assert cells.day(written) == date(2026, 10, 5)


@pytest.mark.parametrize("written", ["26-10-05", "05/10/26", "2026-13-01", "31.06.2026", "5.10.1026", "2026-10", "12"])
def test_an_unclear_or_impossible_date_is_refused(written):
    with pytest.raises(Refusal, match="is not a date"):
        cells.day(written)


def test_the_end_of_a_day_is_the_next_midnight():
    assert cells.moment("31.05.2026 24:00").isoformat() == "2026-06-01T00:00:00"
    assert cells.moment("2026-05-31T23:45+02:00").isoformat() == "2026-05-31T23:45:00+02:00"


def test_a_cell_loses_padding_and_what_cannot_be_seen():
    assert cells.clean("\ufeff Łąka\x1b\t\u200b2\N{NO-BREAK SPACE}") == "Łąka 2"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250", "iso-8859-2"])
@pytest.mark.parametrize("words", ["Zażółć gęślą jaźń", "SPÓŁKA ŚLĄSKA", "Łódź", "Müller"])
def test_the_encoding_is_found_from_the_text(encoding, words):
    assert encodings.decode(words.encode(encoding)) == words


@pytest.mark.parametrize("words", ["Łąkowo", "Müller"])
def test_damaged_utf8_is_not_taken_for_a_legacy_code_page(words):
    with pytest.raises(Refusal):
        encodings.decode(words.encode() + b"\xeb;")


def test_a_row_is_numbered_by_the_line_on_which_it_starts():
    rows = sheets.split(iter(['a;"two\n', 'lines";c\n', "d;e;f\n"]), ";")
    assert list(rows) == [(1, ["a", "two\nlines", "c"]), (3, ["d", "e", "f"])]


def test_stray_quotation_marks_do_not_swallow_the_rows_between_them():
    with pytest.raises(Refusal, match="Row 1 opens a quotation mark"):
        list(sheets.split(iter(['a;b;"c\n', 'd;e;f"\n']), ";"))


def test_errors_beyond_the_listed_ones_are_counted():
    faults = Faults()
    for row in range(1, MOST + 4):
        faults.add(row, "value", text("The cell is empty."))
    assert str(faults.reasons()[-1]) == "Further errors, not listed: 3."
