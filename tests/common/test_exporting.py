import csv
from datetime import date
from io import BytesIO

from python_calamine import CalamineWorkbook

from customers.models import Customer
from tests.helpers import bill, contract, metered

ENGLISH = {"Accept-Language": "en"}


def csv_rows(response):
    return list(csv.reader(response.getvalue().decode("utf-8-sig").splitlines(), delimiter=";"))


def test_an_export_has_every_page_of_the_filtered_and_sorted_list(clerk, installed):
    for number in range(100, 170):
        contract(number)
    Customer.objects.filter(code="K169").update(search="other")
    rows = csv_rows(clerk.get("/customers/?q=odbiorca&sort=-code&page=2&export=csv", headers=ENGLISH))
    assert [row[0] for row in rows[1:]] == [f"K{number}" for number in range(168, 99, -1)]


def test_an_export_keeps_amounts_and_days_typed_and_text_as_text(clerk, installed):
    metered(), bill("2026-05")
    Customer.objects.update(name='=1+1 <b>&"x"')
    book = clerk.get("/invoices/?export=xlsx", headers=ENGLISH).getvalue()
    _head, row = CalamineWorkbook.from_filelike(BytesIO(book)).get_sheet_by_index(0).to_python()
    assert row[:3] == ["FV/2026/000001", '=1+1 <b>&"x"', date(2026, 6, 5)] and row[-1] == 374.85
    _head, row = csv_rows(clerk.get("/invoices/?export=csv", headers=ENGLISH))
    assert (row[1], row[-1]) == ('\'=1+1 <b>&"x"', "374,85")


def test_an_unknown_format_is_not_found(clerk):
    assert clerk.get("/customers/?export=pdf").status_code == 404
