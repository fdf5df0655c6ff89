import csv
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django.http import Http404
from lxml import etree
from python_calamine import CalamineWorkbook
from xlsxwriter.worksheet import Worksheet

from common.tables import writing

FORMULAS = ["=1+1", "+48 600", "-1+1", "@SUM(A1)", " =1", "\t=1", "\n=1", "\xa0=1", "\uff1d1+1"]
LOOK_ALIKES = ["{=1+1}", "<r>a & b</r>", "https://example.com", 'a;"b"\n=1', "1e5", "_x0041_"]
SUMMER_NIGHT = datetime.fromisoformat("2026-06-30T22:30Z")


def written(write, rows, head=("A",)):
    file = BytesIO()
    write(head, rows, file)
    return file.getvalue()


def csv_rows(rows, head=("A",)):
    content = written(writing.write_csv, rows, head).decode("utf-8-sig")
    return list(csv.reader(StringIO(content, newline=""), delimiter=";"))


def sheets(content):
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def sheet_xml(content):
    return etree.fromstring(ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml"))


def test_csv_has_a_mark_semicolons_and_decimal_commas():
    row = ["Żółć", Decimal("-1234.50"), Decimal("1E+3"), -7, None, date(2026, 5, 1), SUMMER_NIGHT]
    expected = "\ufeffA\r\nŻółć;-1234,50;1000;-7;;2026-05-01;2026-07-01 00:30\r\n"
    assert written(writing.write_csv, [row]) == expected.encode()


@pytest.mark.parametrize("typed", FORMULAS)
def test_csv_marks_text_that_would_be_a_formula(typed):
    assert csv_rows([[typed]], [typed]) == [[f"'{typed}"]] * 2


def test_csv_keeps_other_text_whole_in_its_cell():
    assert csv_rows([LOOK_ALIKES])[1] == LOOK_ALIKES


def test_csv_keeps_excel_from_spoiling_a_code():
    codes = ["590999000000000018", "007", "9990000014", "0"]
    assert csv_rows([codes])[1] == ["'590999000000000018", "'007", "9990000014", "0"]


def test_a_workbook_holds_typed_text_as_it_is_and_no_formula_or_link():
    typed = [*FORMULAS, *LOOK_ALIKES, "590999000000000018", "007"]
    content = written(writing.write_xlsx, [typed], typed)
    assert sheets(content) == [[typed, typed]]
    assert not list(sheet_xml(content).iter("{*}f", "{*}hyperlink"))


def test_a_workbook_keeps_numbers_and_dates_as_such():
    row = [Decimal("-1234.56"), Decimal("0.000001"), 0, None, date(2026, 5, 1), SUMMER_NIGHT]
    read = sheets(written(writing.write_xlsx, [row]))[0][1]
    assert read == [-1234.56, 0.000001, 0, "", date(2026, 5, 1), datetime.fromisoformat("2026-07-01T00:30")]


def test_a_column_is_wide_enough_for_a_ksef_number_but_not_for_an_essay():
    content = written(writing.write_xlsx, [["x" * 35, "x" * 500]], ["A", "B"])
    first, second = (float(column.get("width")) for column in sheet_xml(content).iter("{*}col"))
    assert 35 < first < second < 70


def test_rows_that_do_not_fit_go_on_under_the_same_head(monkeypatch):
    def shortened(sheet, *args):
        start(sheet, *args)
        sheet.xls_rowmax = 3

    start = Worksheet.__init__
    monkeypatch.setattr(Worksheet, "__init__", shortened)
    assert sheets(written(writing.write_xlsx, ([n] for n in range(3)))) == [[["A"], [0], [1]], [["A"], [2]]]


def test_an_empty_table_still_has_its_head():
    assert (sheets(written(writing.write_xlsx, [])), csv_rows([])) == ([[["A"]]], [["A"]])


def test_a_download_is_an_attachment_in_a_known_format():
    response = writing.download("salda", "csv", ["A"], [])
    response.file_to_stream.close()
    assert response["Content-Disposition"] == 'attachment; filename="salda.csv"'
    with pytest.raises(Http404):
        writing.download("salda", "pdf", ["A"], [])
