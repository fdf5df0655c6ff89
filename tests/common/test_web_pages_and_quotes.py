import pytest

from common.tables import sheets
from common.text import Refusal


@pytest.fixture
def rows(tmp_path):
    def read(content, encoding="utf-8"):
        (path := tmp_path / "sent.xls").write_bytes(content.encode(encoding))
        return [row for _, row in sheets.readings_of(path)[0].rows() if any(row)]

    return read


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ('"a";"FIRMA "X"; S.C.";"c"', ["a", 'FIRMA "X"; S.C.', "c"]),
        ('a;"FIRMA "X"; S.C.";c', ["a", 'FIRMA "X"; S.C.', "c"]),
        ('"a";""X" i "Y"";"c"', ["a", '"X" i "Y"', "c"]),
        ('"a";"FIRMA "UCIĘ";"c"', ["a", 'FIRMA "UCIĘ', "c"]),
        ('"a";"FIRMA ""X""";"c"', ["a", 'FIRMA "X"', "c"]),
        ('"X" S.C.;FIRMA "Y";c', ["X S.C.", 'FIRMA "Y"', "c"]),
    ],
)
def test_quotation_marks_that_are_not_doubled_move_no_cell(rows, line, cells):
    assert rows(f"1;2;3\n{line}\n") == [["1", "2", "3"], cells]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_a_web_page_is_read_as_its_tables(rows, encoding):
    page = """<!DOCTYPE html><meta charset="iso-8859-1"><style>td {}</style><TABLE><tr><td>
        <table><tr><th colspan=2>Łąka<th>c<tr><td rowspan=2>1&nbsp;234<td>a<br><b>b</b>c<td>&lt;
        <tr><td>d<td><script>x</script>e<tr><td>f<td>g<td><table><tr><td>h<td>i</table></table></TABLE>"""
    assert rows(page, encoding) == [["Łąka", "", "c"], ["1 234", "a bc", "<"], ["", "d", "e"], ["f", "g", "h i"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<html><p>Zaloguj się</p></html>", "without a table"),
        ("<html><table><tr><td>12", "cut short"),
        ('<?xml version="1.0"?>\n<Workbook xmlns="urn:x"/>', "Excel 2003 XML"),
    ],
)
def test_a_web_page_without_a_whole_table_is_refused_as_such(rows, content, cause):
    with pytest.raises(Refusal, match=cause):
        rows(content)
