"""`metered` is 660 kWh for 304.76 zł net and 374.85 zł gross."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.urls import reverse

from billing.invoices import correcting
from billing.invoices.models import EarlierTotal, ParallelRun
from billing.invoices.review import parallel
from common.tables import writing
from tests.billing.invoices.test_corrections import correct_all, mend
from tests.helpers import bill, command, contract, draft, metered, ppe, read

pytestmark = pytest.mark.usefixtures("installed")
PAGE = "/runs/parallel/2026-05/"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")

    def run(written, *options):
        (tmp_path / "totals.csv").write_text(written, "utf-8")
        return command("import_totals", "2026-05", tmp_path / "totals.csv", *options)

    return run


def found(figure="net"):
    rows = parallel.compare(ParallelRun.objects.get()).rows
    return [(row.code, row.verdict, *([str(row.change[figure])] if row.change else [])) for row in rows]


def test_differences_come_largest_first_with_what_either_side_lacks(load, clerk):
    metered(1), metered(2), metered(3), metered(4), contract(5), contract(6, start="2026-06-01")
    draft("2026-05")
    load("Umowa;Netto (zł)\nU1;304,76\nU2;304,75\nU3;1 304,76\nU5;200\nU6;50\n=X;10\nRazem;2174,27\n")
    assert found() == [
        ("U3", "differs", "-1000.00"),
        ("U4", "only_here"),
        ("U5", "parked"),
        ("U6", "no_draft"),
        ("=X", "unknown"),
        ("U2", "differs", "0.01"),
        ("U1", "agrees", "0.00"),
    ]
    (total,) = clerk.get(PAGE).context["totals"]
    assert [str(total[name]) for name in ("theirs", "ours", "matched")] == ["2174.27", "1219.04", "-999.99"]

    def listed(**query):
        return [row.record.code for row in clerk.get(PAGE, query).context["table"].rows]

    assert listed(show="agrees", tolerance="0,01") == ["U2", "U1"]
    assert listed(show="missing") == ["U6", "=X"] and listed(q="odbiorca 3") == ["U3"]
    assert [code for code in listed(sort="change_net") if code in ("U1", "U2", "U3")] == ["U3", "U1", "U2"]
    assert len(listed(tolerance="much")) == 7
    exported = clerk.get(PAGE, {"export": "csv", "show": "open"}).getvalue().decode()
    assert "U3;Odbiorca 3;differs;1304,76;304,76;-1000,00" in exported and "'=X" in exported and "U1" not in exported


def test_it_follows_drafting_issuing_and_corrections(load):
    made = contract(overrun=False)
    load(f"ppe,net,gross,kwh\n{ppe(1)},334.98,412.03,760\n")
    assert found() == [(ppe(1), "no_draft")]
    draft("2026-05")
    assert found() == [(ppe(1), "parked")]
    read(made, {"2026-04-30": 1000, "2026-05-31": 1660})
    invoice = bill("2026-05").documents.get()
    assert (found("gross"), found("kwh")) == ([(ppe(1), "differs", "-37.18")], [(ppe(1), "differs", "-100")])
    mend("2026-05-31", 1760)
    correct_all()
    assert found("gross") == [(ppe(1), "agrees", "0.00")]
    correcting.cancel(invoice, date(2026, 10, 1), "Pomyłka")
    assert found() == [(ppe(1), "differs", "-334.98")]
    correcting.reissue(invoice, date(2026, 10, 1))
    assert found() == [(ppe(1), "agrees", "0.00")]


def test_a_customers_contracts_and_rows_are_added_up_unless_one_is_parked(load):
    first = metered(1)
    metered(2, customer=first.customer)
    draft("2026-05")
    load("umowa;nr klienta;brutto\nA;K1;700\nB;K1;49,70\n;;749,70\n", "--by", "customer")
    assert found("gross") == [("K1", "agrees", "0.00")]
    contract(3, customer=first.customer)
    draft("2026-05")
    assert found() == [("K1", "parked")]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("contract,net\nU1,1\nU2,abc\n", "3.*net.*abc"),
        ("contract,net\nU1,1\nU2,1.234\n", "złoty and grosze"),
        ("contract,net\nU1,1\n,5\n", "3.*contract.*empty"),
        ("contract,net,gross\nU1,1,2\nU2,1,\n", "3.*gross.*empty"),
        ("contract,kwh\nU1,1\n", "needs a column"),
        ("a,b\n1,2\n", "needs a column"),
        ("contract,net\n", "no rows"),
        ("ppe,net\n590999000000000019,1\n", "check digit"),
    ],
)
def test_a_bad_file_names_its_fault_and_leaves_the_loaded_totals(load, written, cause):
    load("contract,net\nU9,9\n")
    with pytest.raises(CommandError, match=cause):
        load(written, "--replace")
    assert list(EarlierTotal.objects.values_list("code", "net")) == [("U9", 9)]


def test_other_totals_need_to_be_replaced_on_purpose(load):
    load("contract,net\nU1,1\n")
    assert "already loaded" in load("contract;net\nU1;1,00\n")
    with pytest.raises(CommandError, match="--replace"):
        load("contract,net\nU2,2\n")
    load("contract,net\nU2,2\n", "--replace")
    assert found() == [("U2", "unknown")]


@pytest.mark.parametrize("language", ["pl", "en"])
def test_the_template_is_read_back_as_a_workbook(clerk, language):
    metered()
    draft("2026-05")
    template = clerk.get(reverse("review:template", args=["2026-05", "csv"]), headers={"Accept-Language": language})
    head, row = (each.split(";") for each in template.getvalue().decode("utf-8-sig").splitlines())
    writing.write_xlsx(head, [[*row[:4], Decimal("304.76"), "", ""]], book := BytesIO())
    assert clerk.post(f"{PAGE}load/", {"file": SimpleUploadedFile("maj.xlsx", book.getvalue())}).url == PAGE
    assert found() == [("U1", "agrees", "0.00")] and "maj.xlsx" in clerk.get(PAGE).text
    clerk.post(f"{PAGE}remove/")
    assert not EarlierTotal.objects.exists() and clerk.get(PAGE).status_code == 200
    assert clerk.get("/runs/parallel/may/").status_code == 404
