import csv
import json
from io import StringIO

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from billing.delivery import pdfs
from billing.invoices.models import Document
from customers.models import Customer
from tests.helpers import bill, command, metered, ppe, read


@pytest.fixture
def two_months(installed):
    read(metered(overrun=False), {"2026-06-30": 2000})
    Customer.objects.update(code="=1+1")
    bill("2026-05")
    bill("2026-06")


def export(*words):
    return command("export_invoices", "--format", *words)


def test_json_has_amounts_as_strings(two_months):
    may, june = json.loads(export("json"))
    assert (may["number"], may["kind"], may["corrects"]) == ("FV/2026/000001", "invoice", None)
    assert (may["issue_date"], may["from"], may["to"]) == ("2026-06-05", "2026-05-01", "2026-05-31")
    assert (may["net"], may["vat"], may["gross"]) == ("304.76", "70.09", "374.85")
    assert may["lines"][1] == {
        "ppe": ppe(1),
        "charge": "network_variable",
        "zone": "all_day",
        "quantity": "660",
        "unit": "kWh",
        "unit_price": "0.2587",
        "net": "170.74",
        "vat_rate": "23",
    }
    assert json.loads(export("json", "--month", "2026-06")) == [june]
    assert json.loads(export("json", "--month", "2026-07")) == []


def test_csv_has_a_row_for_each_line_and_no_formula(two_months):
    rows = list(csv.DictReader(StringIO(export("csv", "--month", "2026-05"))))
    assert [row["net"] for row in rows] == ["86.40", "170.74", "21.91", "8.60", "4.82", "1.98", "10.31"]
    assert {(row["customer_id"], row["document_gross"]) for row in rows} == {("'=1+1", "374.85")}


def test_xlsx_has_numbers_as_numbers_and_text_as_text(two_months, tmp_path):
    export("xlsx", "--month", "2026-05", "--out", tmp_path)
    head, *rows = CalamineWorkbook.from_path(tmp_path / "invoices-2026-05.xlsx").get_sheet_by_index(0).to_python()
    row = dict(zip(head, rows[1], strict=True))
    assert (len(rows), row["net"], row["ppe"], row["customer_id"]) == (7, 170.74, ppe(1), "=1+1")


def test_pdf_writes_the_stored_bytes_of_each(two_months, tmp_path):
    export("pdf", "--out", tmp_path / "out")
    june, may = Document.objects.all()
    written = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert written == {"FV-2026-000001.pdf": pdfs.content(may), "FV-2026-000002.pdf": pdfs.content(june)}


def test_a_lost_pdf_fails_the_export_after_the_rest_is_written(two_months, tmp_path):
    pdfs.QUEUE.drain()
    default_storage.delete(Document.objects.last().pdf.file)
    with pytest.raises(CommandError, match="FV/2026/000001 is missing"):
        export("pdf", "--out", tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["FV-2026-000002.pdf"]
