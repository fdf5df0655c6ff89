from datetime import date
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.delivery import pdfs
from billing.delivery.ksef.models import EInvoice
from billing.invoices import correcting
from customers.models import Contract, Customer
from tests.helpers import bill, contract, metered, ppe

LISTS = ("customers", "contracts", "invoices", "balances")


def listed(program, path, name, **query):
    return [item[name] for item in program.get(path, **query).json()["items"]]


def test_an_invoice_has_its_lines_and_files_and_no_float(program):
    metered()
    document = bill("2026-05").documents.get()
    assert program.get(f"invoices/{document.pk}/xml").getvalue() == bytes(document.einvoice.xml)
    EInvoice.objects.update(state=EInvoice.State.WAITING)
    assert program.get(f"invoices/{document.pk}/pdf").json()["code"] == "unavailable"
    EInvoice.objects.update(state=EInvoice.State.OUTSIDE)
    assert program.get(f"invoices/{document.pk}/pdf").getvalue() == pdfs.content(document)

    invoice = program.get(f"invoices/{document.pk}").json()
    assert program.get("invoices").json()["items"] == [invoice]
    assert (invoice["number"], invoice["from"], invoice["to"]) == ("FV/2026/000001", "2026-05-01", "2026-05-31")
    [line] = [line for line in invoice["lines"] if line["charge"] == "network_variable"]
    assert (line["ppe"], line["quantity"], line["unit_price"], line["net"]) == (ppe(1), "660", "0.2587", "170.74")
    assert sum(Decimal(line["net"]) for line in invoice["lines"]) == Decimal(invoice["net"])
    assert invoice["gross"] == invoice["unpaid"] == invoice["vat_totals"][0]["gross"] == "374.85"
    assert program.get("balances/K1").json() == {"customer_id": "K1", "balance": "374.85", "overdue": "374.85"}
    for path in LISTS:
        floats = []
        program.get(path).json(parse_float=floats.append)
        assert not floats


def test_filters_narrow_each_list(program):
    first, _ = metered(1), metered(2)
    contract(3, start="2026-07-01", fields={"payer": first.customer})
    Customer.objects.filter(code="K2").update(nip="1111111111")
    correcting.cancel(bill("2026-05").documents.get(customer__code="K2"), date(2026, 6, 9), "Błąd")
    assert listed(program, "customers", "customer_id", nip="1111111111") == ["K2"]
    assert listed(program, "customers", "customer_id", search="PRZYKŁADOWO k3") == ["K3"]
    assert listed(program, "contracts", "number", payer_id="K1") == ["U1", "U3"]
    assert listed(program, "contracts", "number", payer_id="K1", active_on="2026-06-30") == ["U1"]
    assert listed(program, "contracts", "number", ppe=ppe(2), customer_id="K2") == ["U2"]
    assert listed(program, "invoices", "gross", customer_id="K2", month="2026-05") == ["374.85", "-374.85"]
    assert listed(program, "invoices", "corrects", issued_from="2026-06-06") == ["FV/2026/000002"]
    assert listed(program, "invoices", "customer_id", kind="invoice", issued_to="2026-06-05") == ["K1", "K2"]
    assert listed(program, "invoices", "customer_id", number="FV/2026/000001", payer_id="K1") == ["K1"]
    assert listed(program, "invoices", "id", month="2026-04") == []
    assert listed(program, "balances", "balance") == ["374.85", "0.00", "0.00"]
    for state, expected in (("owing", ["K1"]), ("overdue", ["K1"]), ("overpaid", [])):
        assert listed(program, "balances", "customer_id", state=state) == expected


def test_a_wrong_filter_is_refused_and_never_ignored(program):
    for name, value in (
        ("customer", "K1"), ("month", "2026-13"), ("limit", 0), ("limit", 501), ("cursor", 10**30), ("number", "a\0"),
    ):  # fmt: skip
        answer = program.get("invoices", **{name: value})
        assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, name)
    for path in ("customers/K9", "contracts/U/9", "balances/K9", f"invoices/{10**30}", "invoices/7/pdf"):
        assert program.get(path).json()["code"] == "not_found"
    assert program.get("customers/a%00").status_code == 422


def test_a_number_with_slashes_names_its_contract(program):
    contract(contracted_kw=Decimal("100"))
    Contract.objects.update(number="U/1/2026")
    [terms] = program.get("contracts/U/1/2026").json()["terms"]
    assert (terms["tariff"], terms["group"], terms["contracted_kw"]) == ("elwo-2026", "C11", "100")


def test_pages_neither_repeat_nor_skip_when_records_come_and_go(program):
    def add(*codes):
        for code in codes:
            Customer.objects.create(code=code, name="Sklep" if code != "X" else "Inny")

    add("B", "C", "D", "X", "E")
    first = program.get("customers", limit=2, search="sklep").json()
    Customer.objects.filter(code="B").delete()
    add("A")
    second = program.client.get(first["next"]).json()
    third = program.client.get(second["next"]).json()
    assert [item["customer_id"] for page in (first, second, third) for item in page["items"]] == list("BCDEA")
    assert third["next"] is None


def test_a_longer_page_takes_no_more_queries(program):
    def queries(path, limit):
        with CaptureQueriesContext(connection) as made:
            assert len(program.get(path, limit=limit).json()["items"]) == limit
        return len(made)

    for number in range(1, 6):
        metered(number)
    bill("2026-05"), program.get("customers")
    for path in LISTS:
        assert queries(path, 1) == queries(path, 5) <= 8, path
