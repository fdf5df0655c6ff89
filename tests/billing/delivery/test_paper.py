from decimal import Decimal
from hashlib import sha256
from io import BytesIO

import pytest
from pypdf import PdfReader

from billing.delivery import bank, pdfs, printing
from billing.delivery.models import Pdf
from billing.delivery.paper import invoice as paper
from billing.delivery.paper import pictures, press
from billing.invoices.models import Operator
from common.text import Refusal
from config.installing import EXAMPLE_OPERATOR
from customers.models import Customer, DeliveryPoint
from tests.billing.delivery.support import invoice, pages, printed
from tests.helpers import ADDRESS, bill, contract, metered, ppe, read


def test_the_invoice_shows_all_that_the_law_and_the_tariff_ask(installed):
    supplied = contract(start="2026-01-01", fields={"billed_until": "2026-04-30"})
    read(supplied, {"2026-03-31": 500, "2026-04-30": 1000, "2026-05-31": 1660}, method="remote")
    read(supplied, {"2026-05-31": 9}, register="max_demand")
    Customer.objects.update(nip="9990000014")
    front, annex = pages(pdfs.content(bill("2026-05").documents.get()))

    on_the_front = [
        "Faktura FV/2026/000001",
        "za usługi dystrybucji energii elektrycznej",
        "Data wystawienia: 05.06.2026",
        "Okres rozliczeniowy: 01.05.2026 – 31.05.2026",
        "SPRZEDAWCA Przykładowy Park Energetyczny sp. z o.o. ul. Przykładowa 1 00-001 Przykładowo NIP 9999999999",
        "NABYWCA Odbiorca 1 ul. Testowa 1 00-001 Przykładowo NIP 9990000014",
        f"PPE {ppe(1)}",
        "Zużycie: 660 kWh",
        "Opłata sieciowa stała – 12 kW 12 kW × mies. 7,20 86,40 23%",
        "Opłata sieciowa zmienna 660 kWh 0,2587 170,74 23%",
        "23% 304,76 70,09 374,85",
        "Razem 304,76 70,09 374,85",
        "Słownie: trzysta siedemdziesiąt cztery złote osiemdziesiąt pięć groszy",
        "w terminie do 19.06.2026",
        "20 9999 0000 0000 0000 0000 0001",
        "Zeskanuj i zapłać",
        "jednorazowo 16 godzin dla przerwy planowanej i 24 godziny dla nieplanowanej",
        "DANE FIKCYJNE",
    ]
    in_the_annex = [
        "licznik M-U1 1000 30.04.2026 1660 31.05.2026 1 660 kWh odczyt zdalny",
        "12 MIESIĄCACH, kWh",
        "cze 25",
        "500 kwi 26 660 maj 26",
        "660 kWh × 0,2587 zł = 170,74 zł",
        "Podstawa: pkt 3.1.1 taryfy",
    ]
    assert [each for each in on_the_front if each not in front] == [], front
    assert [each for each in in_the_annex if each not in annex] == [], annex


def test_the_invoice_says_how_use_was_split_and_estimated(installed):
    supplied = contract(overrun=False)
    read(supplied, {"2026-04-30": 1000})
    read(supplied, {"2026-06-10": 1820}, method="estimated", note="Według maja ubiegłego roku.")
    said = printed(bill("2026-05").documents.get())
    assert "proporcjonalnie do liczby dni" in said
    assert "Według maja ubiegłego roku." in said


def test_a_real_operators_invoice_is_not_marked_as_made_up(installed):
    Operator.objects.update(made_up=False, footer="KRS 0000000000")
    said = printed(invoice())
    assert "FIKCYJNE" not in said
    assert "KRS 0000000000" in said


def test_a_payer_is_the_buyer_and_the_customer_the_recipient(installed):
    payer = Customer.objects.create(code="P", name="Płatnik S.A.", email="platnik@example.com", **ADDRESS)
    document = invoice(fields={"payer": payer})
    assert "ODBIORCA Odbiorca 1" in printed(document)
    assert "NABYWCA Płatnik S.A." in printed(document)
    assert document.mails.get().to == "platnik@example.com"


def test_a_joint_invoice_has_a_subtotal_for_each_point(installed):
    first = metered(1, fields={"joint_invoice": True})
    metered(2, customer=first.customer, fields={"joint_invoice": True})
    said = printed(bill("2026-05").documents.get())
    assert said.count("Razem punkt poboru 304,76") == 2
    assert (said.count(ppe(1)), said.count(ppe(2))) == (2, 2)
    assert "Razem 609,52 140,19 749,71" in said


@pytest.mark.parametrize("name", ['<img src="a.png"> & <b>Syn</b> sp. z o.o.', "</td>{{ seller }}", "Київ Müller"])
def test_a_name_stays_text_in_the_pdf(installed, name):
    metered()
    Customer.objects.update(name=name)
    DeliveryPoint.objects.update(address=name)
    assert printed(bill("2026-05").documents.get()).count(name) == 3


def test_a_pdf_can_pull_in_no_file(tmp_path):
    private = tmp_path / "private.txt"
    private.write_text("private")
    made = press.to_pdf(f'<link rel="attachment" href="{private.as_uri()}"><p>Faktura</p>')
    assert (pages(made)[0][:7], dict(PdfReader(BytesIO(made)).attachments)) == ("Faktura", {})


def test_the_pdf_is_made_once_from_the_snapshot(installed):
    document = invoice()
    Customer.objects.update(name="Nowa Nazwa")
    made = pdfs.content(document)
    pdfs.make_batch([document.pdf.pk])
    assert "Odbiorca 1" in pages(made)[0]
    assert pdfs.content(document) == made
    assert Pdf.objects.get().sha256 == sha256(made).hexdigest()


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("0.00", "zero złotych zero groszy"),
        ("1.01", "jeden złoty jeden grosz"),
        ("12.00", "dwanaście złotych zero groszy"),
        ("2022.22", "dwa tysiące dwadzieścia dwa złote dwadzieścia dwa grosze"),
    ],
)
def test_amounts_in_words(amount, words):
    assert paper.in_words(Decimal(amount)) == words


def test_the_transfer_code_follows_the_banks_standard():
    code = bank.transfer_code(EXAMPLE_OPERATOR | {"name": "Prąd|Sieć Spółka Akcyjna"}, Decimal("3.50"), "FV/1")
    assert code == "9999999999|PL|20999900000000000000000001|000350|Prąd Sieć Spółka Akc|FV/1|||"


@pytest.mark.parametrize(("amount", "coded"), [("0", False), ("9999.99", True), ("10000", False)])
def test_only_amounts_that_every_bank_reads_get_a_code(amount, coded):
    assert bool(bank.transfer_code(EXAMPLE_OPERATOR, Decimal(amount), "FV/1")) == coded


def test_the_chart_tells_no_data_from_no_use():
    chart = pictures.use_chart([["2026-04-01", None], ["2026-05-01", 0]], "2026-05-01")
    assert chart.index(">–<") < chart.index(">0<")
    assert pictures.use_chart([["2026-05-01", None]], "2026-05-01") is None


def test_the_print_file_holds_those_without_email_each_on_sheets_of_its_own(installed):
    siren = {"group": "R", "siren": True, "fields": {"joint_invoice": True}}
    contract(2, customer=metered(1, email="", fields=siren["fields"]).customer, **siren)
    metered(3)
    metered(4, email="")
    run = bill("2026-05")
    sheets = pages(printing.print_file(run))
    assert len(pages(pdfs.content(run.documents.last()))) == 3
    assert (len(sheets), sheets[3]) == (6, "")
    assert "Odbiorca 1" in sheets[0]
    assert "Odbiorca 4" in sheets[4]


def test_there_is_no_print_file_when_all_have_email(installed):
    with pytest.raises(Refusal, match="No invoice of this run is to be printed"):
        printing.print_file(invoice().run)
