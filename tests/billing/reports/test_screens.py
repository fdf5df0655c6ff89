from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from billing.payments import ledger
from billing.reports import catalogue, chart
from billing.reports.models import Purchase
from billing.reports.report import Figure
from billing.reports.screens import tables
from common.display import say
from tests.billing.payments.support import customer, invoice
from tests.billing.reports.support import JULY, build, correct, may_invoice
from tests.helpers import bill, command, metered

pytestmark = pytest.mark.usefixtures("installed")
MONTHS = "first=2026-05&last=2026-07"


def test_every_figure_leads_to_a_list_that_adds_up_to_it(clerk):
    payer = may_invoice().payer
    correct("2026-05-31", 1760)
    ledger.reverse(ledger.pay(payer, Decimal(30), JULY), JULY)
    figures = {
        cell.url(): cell.value
        for name in catalogue.REPORTS
        for table in build(name, "2026-05..2026-07").tables
        for row in (*table.rows, table.total)
        for cell in row
        if isinstance(cell, Figure)
    }
    listed = {url: value for url, value in figures.items() if url.startswith(("/reports/doc", "/reports/ent"))}
    assert len(listed) > 70
    assert {url.partition("?")[0] for url in figures.keys() - listed} == {"#void", "/reports/bought/"}
    for url, value in listed.items():
        lines = clerk.get(f"{url}&format=csv").getvalue().decode().splitlines()[1:]
        assert sum(Decimal(line.split(";")[-1].replace(",", ".")) for line in lines) == value, url


def test_each_report_opens_on_the_latest_month_and_each_table_downloads(clerk):
    document = may_invoice()
    assert "/reports/losses/" in clerk.get("/reports/").text
    for name in catalogue.REPORTS:
        page = clerk.get(f"/reports/{name}/", follow=True)
        assert page.context["months"] == ("2026-06" if name in ("vat", "postings") else "2026-05")
        for table in page.context["report"].tables:
            head = clerk.get(f"/reports/{name}/?{MONTHS}&table={table.name}&format=csv").getvalue().decode("utf-8-sig")
            assert head.startswith(say(table.head[0]))
    behind = clerk.get("/reports/documents/?kind=line&charge=oze&month=2026-05&unit=kWh&sum=quantity").text
    assert document.get_absolute_url() in behind and "660" in behind


def test_a_typed_name_stays_text_on_the_page_and_in_the_files(clerk):
    buyer = customer()
    buyer.name = "=1+1 <b>Żółć</b>"
    invoice(buyer, 100, "2026-06-01")
    address = f"/reports/vat/?{MONTHS}"
    assert "=1+1 &lt;b&gt;Żółć" in clerk.get(address).text
    assert ";'=1+1 <b>Żółć</b>;" in clerk.get(f"{address}&format=csv").getvalue().decode()
    book = CalamineWorkbook.from_filelike(BytesIO(clerk.get(f"{address}&format=xlsx").getvalue()))
    row = book.get_sheet_by_index(0).to_python()[1]
    assert (row[2], row[4], row[11:14]) == (date(2026, 6, 1), buyer.name, [100, 23, 123])


def test_more_documents_take_no_more_queries_and_turn_pages(clerk, monkeypatch):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for name in catalogue.REPORTS:
                assert clerk.get(f"/reports/{name}/?{MONTHS}").status_code == 200
        return len(made)

    may_invoice()
    few = queries()
    metered(2), metered(3), bill("2026-05")
    assert queries() == few
    monkeypatch.setattr(tables, "PER_PAGE", 2)
    second = clerk.get(f"/reports/vat/?{MONTHS}&page_register=2").text
    assert "FV/2026/000003" in second and "FV/2026/000002" not in second


def test_bad_months_are_explained_and_bad_addresses_are_not_found(clerk):
    assert "before the first" in clerk.get("/reports/vat/?first=2026-05&last=2026-04").text
    assert "at most 120 months" in clerk.get("/reports/vat/?first=2000-01&last=2026-04").text
    for name in catalogue.REPORTS:
        for month in ("maj", "", "0001-01", "9999-12", "2026-05"):
            assert clerk.get(f"/reports/{name}/?first={month}").status_code == 200
    for address in (
        *("vat/?first=2026-05&format=pdf", "vat/?first=2026-05&format=csv&table=x"),
        *("documents/?month=x", "documents/?group=%00", "entries/", "entries/?month=2026-05&movement=x"),
    ):
        assert clerk.get(f"/reports/{address}").status_code == 404


def test_the_chart_is_set_on_its_page(clerk):
    assert 'value="201"' in clerk.get("/reports/chart/").text
    assert clerk.post("/reports/chart/", {"vat": " 222-1 "}).status_code == 302
    assert chart.current() == chart.defaults() | {"vat": "222-1"}


def test_bought_energy_is_entered_once_for_a_point_and_month(clerk):
    entry = {"month": "2026-05", "point": "GPZ", "kwh": "12 345,5", "returned_kwh": "0"}
    assert "cannot be negative" in clerk.post("/reports/bought/new/", entry | {"kwh": "-1"}).text
    assert clerk.post("/reports/bought/new/", entry).status_code == 302
    assert "already entered" in clerk.post("/reports/bought/new/", entry).text
    stored = Purchase.objects.get(month="2026-05-01", kwh=Decimal("12345.5"))
    assert 'value="2026-06"' in clerk.get("/reports/bought/new/").text
    assert 'value="2026-05"' in clerk.get(stored.get_absolute_url()).text
    assert "GPZ" in clerk.get("/reports/bought/?first=2026-05&last=2026-05").text
    assert "GPZ" not in clerk.get("/reports/bought/?first=2026-06").text
    clerk.post(f"/reports/bought/{stored.pk}/delete/")
    assert not Purchase.objects.exists()


def test_the_command_writes_what_the_screen_downloads(clerk, tmp_path):
    may_invoice()
    words = ("export_report", "levies", "2026-05", "--to", "2026-07", "--out", tmp_path)
    path = Path(command(*words, "--format", "csv").strip())
    assert path == tmp_path / "levies-owed-2026-05_2026-07.csv"
    assert path.read_bytes() == clerk.get(f"/reports/levies/?{MONTHS}&format=csv").getvalue()
    book = CalamineWorkbook.from_path(command(*words, "--table", "totals").strip())
    assert book.get_sheet_by_index(0).to_python()[2] == ["OZE fee", 4.82]
    with pytest.raises(CommandError, match="It has: owed, corrections"):
        command(*words, "--table", "x")
