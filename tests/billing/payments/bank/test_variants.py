"""The same two transfers, as different banks lay them out."""

import zipfile

import pytest
from django.urls import reverse

from billing.payments.bank import importing, layouts
from billing.payments.bank.models import Format
from common.text import Refusal
from tests.billing.payments.bank.support import OWN

PAYER = "34999900110000700000000002"
BOTH = [("12345.67", "Piekarnia"), ("-1800.00", "Kuźnia")]


def moved(lines):
    return [(str(line.amount), line.name) for line in lines]


@pytest.fixture
def guessed(db, saved):
    """Reads rows by the columns that are proposed for them."""

    def read(*rows):
        path = saved("\r\n".join(rows))
        layouts.propose(path).save()
        return importing.read(path)

    return read


def unsigned(header, *sides):
    rows = ("2026-07-02;12 345,67;{};Piekarnia", "2026-07-03;1 800,00;{};Kuźnia", "2026-07-04;5,00;{};Bank")
    return [f"Data;Kwota;{header};Kontrahent", *map(str.format, rows, sides)]


@pytest.mark.parametrize(
    "words",
    [
        ("Typ", "Przelew przychodzący", "Przelew wychodzący"),
        ("Rodzaj", "Wpłata", "Wypłata"),
        ("Debet/Kredyt", "Kredyt", "Debet"),
        ("Obciążenie/Uznanie", "Uznanie", "Obciążenie"),
        ("Strona transakcji", "CT", "DT"),
        ("Znak", "+", "-"),
    ],
)
def test_a_debit_without_a_sign_is_not_money_received(guessed, words):
    assert moved(guessed(*unsigned(*words)).pages[0].lines) == BOTH


def test_a_row_of_no_known_side_among_unsigned_amounts_is_refused(guessed):
    with pytest.raises(Refusal, match=r"Row 4.*Karta"):
        guessed(*unsigned("Typ", "Wpłata", "Wypłata", "Karta"))


def test_a_column_of_dashes_makes_no_debits(guessed):
    assert all(line.amount > 0 for line in guessed(*unsigned("Uwagi", "-", "-")).pages[0].lines)


@pytest.mark.parametrize("titles", ["Kwota debet;Kwota kredyt", "Wypłaty;Wpłaty", "Wn;Ma"])
def test_debits_and_credits_are_known_by_their_headers(guessed, titles):
    rows = ("2026-07-02;Piekarnia;0,00;12345,67", "2026-07-03;Kuźnia;1800,00;0,00")
    assert moved(guessed(f"Data;Strona transakcji;{titles}", *rows).pages[0].lines) == BOTH


@pytest.mark.parametrize(
    ("credit", "debit"),
    [
        (";12345,67;12400,00", "1800,00;;10600,00"),
        ("12345,67;0,00;12400,00", "0,00;1800,00;10600,00"),
        ("12345,67;", ";-1800,00"),
    ],
)
def test_without_a_header_the_balance_or_a_minus_tells_debits_from_credits(guessed, credit, debit):
    rows = (f"02-07-2026;FV 1;Piekarnia;{PAYER};{credit}", f"03-07-2026;zwrot;Kuźnia;{PAYER};{debit}")
    assert moved(guessed(*rows).pages[0].lines) == BOTH


@pytest.mark.parametrize(("titles", "mark"), [("Kwota;Waluta", ";"), ("Kwota", " ")])
def test_an_account_in_euro_is_passed_over_in_a_table_of_several(guessed, titles, mark):
    read = guessed(
        f"Data;Kontrahent;Konto;{titles}",
        f"2026-07-02;Piekarnia;Firmowe;12345,67{mark}PLN",
        f"2026-07-02;Bank;Walutowe;3,21{mark}EUR",
        f"2026-07-03;Kuźnia;Firmowe;-1800,00{mark}PLN",
    )
    assert [moved(page.lines) for page in read.pages] == [BOTH]
    assert "WALUTOWE is in EUR" in str(read.warnings[0])


@pytest.mark.parametrize("title", ['rura 3/4", FV 4', 'rura 3/4", FV 4, "zaliczka"'])
def test_a_bare_quotation_mark_before_a_comma_stays_in_its_cell(guessed, title):
    read = guessed('"Data","Tytuł","Kwota"', f'"2026-07-02","{title}","10.00"')
    assert read.pages[0].lines[0].title == title


def test_two_stray_quotation_marks_do_not_make_one_transfer_of_two(guessed):
    rows = ["2026-07-01;Jan;FV 1;5,00;PLN", '2026-07-02;"Piekarnia;FV 2;7,00;PLN', '2026-07-03;Kuźnia";FV 3;9,00;PLN']
    with pytest.raises(Refusal, match="Row 3 opens a quotation mark"):
        guessed("Data;Kontrahent;Tytuł;Kwota;Waluta", *rows)


def test_printouts_signatures_and_empty_files_in_a_zip_are_left_out_and_named(db, tmp_path):
    path = tmp_path / "lipiec.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {"1.pdf": "%PDF-1.7", "2.csv": "", "3.xades": "<Signature/>"}.items():
            archive.writestr(name, content)
        archive.writestr("4.csv", "Data;Kontrahent;Kwota\n2026-07-02;Piekarnia;12345,67\n2026-07-03;Kuźnia;-1800,00")
    layouts.propose(path).save()
    read = importing.read(path)
    assert moved(read.pages[0].lines) == BOTH
    assert "3, such as 1.pdf, 2.csv, 3.xades" in str(read.warnings[0])


def test_a_camt_054_notice_books_each_payment_of_its_batch_once(park, load, admin_client):
    items = "".join(
        f'<TxDtls><Amt Ccy="PLN">{amount}</Amt><RltdPties><Dbtr><Pty><Nm>{name}</Nm></Pty></Dbtr></RltdPties>'
        f"<RmtInf><Ustrd>FV/2026/00000{number}</Ustrd></RmtInf></TxDtls>"
        for amount, name, number in (("123.00", "Piekarnia", 1), ("369.00", "Kuźnia", 3))
    )
    notice = (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.054.001.08"><BkToCstmrDbtCdtNtfctn><Ntfctn><Id>1</Id>'
        f'<Acct><Id><IBAN>PL{OWN}</IBAN></Id></Acct><Ntry><Amt Ccy="PLN">492.00</Amt><CdtDbtInd>CRDT</CdtDbtInd>'
        f"<Sts><Cd>BOOK</Cd></Sts><BookgDt><Dt>2026-07-02</Dt></BookgDt><NtryDtls>{items}</NtryDtls></Ntry>"
        "</Ntfctn></BkToCstmrDbtCdtNtfctn></Document>"
    )
    result = load(notice)
    assert (moved(result.added), result.count("matched")) == ([("123.00", "Piekarnia"), ("369.00", "Kuźnia")], 2)
    assert load(notice).added == []
    (statement,) = result.statements
    assert statement.format == Format.CAMT054
    assert "camt.054" in admin_client.get(reverse("bank:statement", args=[statement.pk])).text
