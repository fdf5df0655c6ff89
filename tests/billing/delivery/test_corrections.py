from datetime import date

import pytest

from billing.delivery import pdfs
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting
from billing.invoices.models import Document
from billing.payments import ledger
from common.display import plain
from config import tasks
from customers.metering.models import Reading
from customers.models import Customer
from tests.billing.delivery.support import invoice, pages, printed
from tests.billing.payments import support as payments
from tests.helpers import command

pytestmark = pytest.mark.usefixtures("installed")
DAY = date(2026, 6, 10)


def corrected(closing):
    invoice()
    Reading.objects.filter(value=1660).update(value=closing)
    command("correct", "2026-05", "--issue", "--issue-date", DAY, "--reason", "Błędny odczyt")
    return Document.objects.get(kind="correction")


def test_a_correction_shows_the_original_both_states_and_the_change():
    said = printed(corrected(1760))
    expected = [
        "Faktura korygująca KOR/2026/000001",
        "Data wystawienia: 10.06.2026",
        "Dotyczy faktury FV/2026/000001 z dnia 05.06.2026.",
        "Przyczyna korekty: Błędny odczyt",
        "Razem przed korektą 304,76",
        "Razem po korekcie 334,98",
        "23% 30,22 6,96 37,18",
        "DO ZAPŁATY 37,18 zł",
        "Tytuł przelewu: KOR/2026/000001",
    ]
    assert [each for each in expected if each not in said] == [], said


def test_a_correction_downwards_asks_for_no_transfer(mailoutbox):
    said = printed(corrected(1560))
    tasks.drain()
    assert "NA PAŃSTWA KORZYŚĆ 37,17 zł" in said
    assert "Słownie: minus trzydzieści siedem złotych" in said
    assert mailoutbox[1].subject.startswith("Faktura korygująca KOR/2026/000001")
    assert "Należność zmniejsza się o 37,17 zł." in mailoutbox[1].body
    assert "przelewu" not in said + mailoutbox[1].body


def test_a_correction_of_the_buyer_shows_both_names():
    original = invoice()
    Customer.objects.update(name="Nowa Nazwa")
    original.refresh_from_db()
    (page,) = pages(pdfs.content(correcting.correct_buyer(original, DAY, "Zmiana nazwy")))
    assert "NABYWCA Nowa Nazwa" in page
    assert "NABYWCA PRZED KOREKTĄ Odbiorca 1" in page
    assert "nie wymaga zapłaty" in page


def test_an_invoice_issued_after_a_correction_to_zero_is_an_ordinary_one():
    original = invoice()
    (page,) = pages(pdfs.content(correcting.cancel(original, DAY, "Błędny nabywca")))
    assert "Razem po korekcie 0,00" in page
    assert "Razem -304,76 -70,09 -374,85" in page
    anew = printed(correcting.reissue(original, DAY))
    assert "DO ZAPŁATY 374,85 zł" in anew
    assert "korek" not in anew


@pytest.mark.parametrize(
    ("paid", "other_debt", "refund", "expected", "left"),
    [
        (0, 0, False, ["O 37,17 zł pomniejszyliśmy", "Pozostaje z niej do zapłaty 337,68 zł"], ["337.68"]),
        ("364.85", 0, False, ["O 10,00 zł pomniejszyliśmy", "Kwotę 27,17 zł zaliczymy"], ["-27.17"]),
        ("374.85", 0, False, ["Kwotę 37,17 zł zaliczymy"], ["-37.17"]),
        ("374.85", 100, False, ["Kwotę 37,17 zł zaliczyliśmy na poczet innych"], ["85.83"]),
        ("374.85", 100, True, ["Kwotę 37,17 zł zwrócimy zgodnie"], ["-37.17", "123.00"]),
    ],
)
def test_a_correction_downwards_says_what_became_of_the_amount(paid, other_debt, refund, expected, left):
    payer = invoice().payer
    if paid:
        payments.pay(payer, paid, "2026-06-06")
    if other_debt:
        payments.invoice(payer, other_debt, "2026-06-07")
    ledger.ask_refund(payer, asked=refund)
    Reading.objects.filter(value=1660).update(value=1560)
    command("correct", "2026-05", "--issue", "--issue-date", DAY, "--reason", "Błędny odczyt")
    said = plain(paper.html(Document.objects.get(kind="correction")))
    assert [each for each in expected if each not in said] == []
    assert ("zwrócimy" in said) == left[0].startswith("-")
    assert sorted(payments.left(payer).values()) == left
