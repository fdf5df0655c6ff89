from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.db import IntegrityError, transaction
from django.urls import reverse
from pypdf import PdfReader
from stdnum import iban

from billing.delivery.paper import invoice as paper
from billing.invoices import correcting
from billing.invoices.models import Document
from billing.payments import ledger
from billing.payments.models import Account, Entry, OpenItem, Policy
from common.text import Refusal
from tests.billing.payments.support import customer, invoice, left, pay
from tests.helpers import bill, command, metered


@pytest.fixture
def one(installed):
    return customer()


def test_a_payment_goes_to_what_it_names_and_then_to_the_oldest_debt(one):
    _, _, third = (invoice(one, 100, day) for day in ("2026-03-02", "2026-03-03", "2026-03-04"))
    pay(one, 150, "2026-03-10", third)
    assert left(one) == {"FV/2026/000001": "96.00", "FV/2026/000002": "123.00"}
    assert command("export_balances") == "customer_id,balance\nK1,219.00\n"


def test_an_overpayment_lowers_the_next_amounts_due_and_is_used_once(one):
    pay(one, 273, "2026-03-10", invoice(one, 100, "2026-03-02"))
    second, third, fourth = (invoice(one, 100, "2026-04-02") for _ in range(3))
    assert [each.to_pay for each in (second, third, fourth)] == [0, 96, 123]
    assert (second.gross, second.account) == (123, {"overpaid": "27.00"})
    assert b"<DoZaplaty>96.00</DoZaplaty>" in bytes(third.einvoice.xml)
    assert ledger.account_of(one).balance == 219


def test_an_overpayment_to_be_refunded_stays_off_invoices(one):
    pay(one, 50, "2026-03-01")
    ledger.ask_refund(one)
    issued = invoice(one, 100, "2026-03-02")
    assert (issued.to_pay, issued.account) == (123, {"to_refund": "50.00"})
    with pytest.raises(Refusal, match=r"overpayment is 50\.00"):
        ledger.refund(one, Decimal("50.01"), date(2026, 3, 3))
    ledger.refund(one, Decimal(50), date(2026, 3, 3))
    assert left(one) == {"FV/2026/000001": "123.00"}
    assert not ledger.account_of(one).refund_asked


def test_arrears_are_shown_and_not_added(one):
    invoice(one, 100, "2026-03-02"), invoice(one, 10, "2026-03-25")
    issued = invoice(one, 200, "2026-04-02")
    assert issued.to_pay == 246
    assert "Zaległość z wcześniejszych dokumentów: 123,00 zł" in paper.html(issued)
    Policy(pk=1, show_arrears=False).save()
    assert "Zaległość" not in paper.html(invoice(one, 200, "2026-04-02"))


def test_a_reversal_reopens_all_that_the_payment_met(one):
    payment = pay(one, 200, "2026-03-10", invoice(one, 100, "2026-03-02"))
    invoice(one, 100, "2026-04-02")
    ledger.reverse(payment, date(2026, 4, 3))
    assert left(one) == {"FV/2026/000001": "123.00", "FV/2026/000002": "123.00"}
    with pytest.raises(Refusal, match="already reversed"):
        ledger.reverse(payment, date(2026, 4, 3))


def test_a_correction_goes_to_its_own_invoice_and_a_paid_one_leaves_an_overpayment(one):
    first, second = invoice(one, 100, "2026-03-02"), invoice(one, 200, "2026-03-03")
    correcting.cancel(second, date(2026, 3, 4), "Pomyłka")
    assert left(one) == {"FV/2026/000001": "123.00"}
    pay(one, 123, "2026-03-05")
    correcting.cancel(first, date(2026, 3, 6), "Pomyłka")
    assert left(one) == {"KOR/2026/000002": "-123.00"}


def test_the_account_is_the_payers(installed):
    seller = customer(9)
    made = metered(fields={"payer": seller})
    gross = bill("2026-05").documents.get().gross
    assert (ledger.account_of(seller).balance, ledger.account_of(made.customer).balance) == (gross, 0)


def test_each_customer_gets_a_valid_collection_account_of_their_own(one):
    Policy(pk=1, collection_prefix="999900001234").save()
    printed = [invoice(who, 10, "2026-03-02").parties["seller"]["account"] for who in (one, customer(2), one)]
    assert printed[0] == printed[2] != printed[1]
    assert all(each[2:14] == "999900001234" and iban.is_valid(f"PL{each}", check_country=False) for each in printed)


def test_an_entry_cannot_be_changed_or_deleted(one):
    pay(one, 5, "2026-03-01")
    for change in (lambda: Entry.objects.update(amount=1), Entry.objects.all().delete):
        with pytest.raises(IntegrityError, match="ledger"), transaction.atomic():
            change()


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda: Account.objects.update(balance=1), "the balance is 1.00, but the entries give 123.00"),
        (lambda: OpenItem.objects.update(left=1), "paid and left of FV/2026/000001 does not add up"),
    ],
)
def test_verify_checks_the_ledger(one, spoil, fault):
    invoice(one, 100, "2026-03-02")
    command("verify")
    spoil()
    with pytest.raises(CommandError, match=fault):
        command("verify")


def test_opening_balances_are_imported_once_and_replaced_only_on_request(one, tmp_path):
    customer(2)
    file = tmp_path / "salda.csv"
    file.write_bytes("Numer klienta;Saldo;Termin płatności\r\nK1;1 200,50;15.01.2026\r\nK2;-30;\r\n".encode("cp1250"))
    for _ in range(2):
        command("import_balances", file, "--date", "2026-01-31")
    assert command("export_balances") == "customer_id,balance\nK1,1200.50\nK2,-30.00\n"
    file.write_text("customer_id,balance\nK2,-40\n")
    with pytest.raises(CommandError, match=r"Row 2.*--replace"):
        command("import_balances", file)
    command("import_balances", file, "--replace")
    assert command("export_balances").endswith("K2,-40.00\n")


@pytest.mark.parametrize(
    ("row", "cause"), [("K7,5", "no customer “K7”"), ("K1,5", "has a row above"), ("K1,0.0051", "złoty and grosze")]
)
def test_one_bad_opening_balance_stores_none(one, clerk, row, cause):
    file = SimpleUploadedFile("salda.csv", f"customer_id,balance\nK1,10\n{row}\n".encode())
    assert cause in clerk.post(reverse("payments:opening"), {"file": file}, headers={"Accept-Language": "en"}).text
    assert not Entry.objects.exists()


def test_a_payment_form_sent_twice_books_once(one, clerk):
    entry = invoice(one, 100, "2026-03-02").entry
    typed = {"day": "2026-03-05", "amount": "100,00", "settles": entry.pk, "cash": "on", "version": entry.pk}
    assert [clerk.post(reverse("payments:payment", args=[one.pk]), typed).status_code for _ in range(2)] == [302, 200]
    assert left(one) == {"FV/2026/000001": "23.00"}
    clerk.post(reverse("payments:write_off", args=[entry.pk]), {"day": "2026-03-06", "note": "Umorzenie"})
    assert left(one) == {}
    payment = one.entries.get(kind="payment")
    clerk.post(reverse("payments:reverse", args=[payment.pk]), {"day": "2026-03-07", "note": "Pomyłka"})
    assert left(one) == {"FV/2026/000001": "100.00"}


def test_a_statement_brings_forward_what_is_before_its_period(one, clerk):
    invoice(one, 100, "2026-02-02"), invoice(one, 200, "2026-03-02"), pay(one, 300, "2026-03-09")
    pay(one, 1, "2026-04-01")
    period = "?first=2026-03-01&last=2026-03-31"
    answer = clerk.get(reverse("payments:statement_pdf", args=[one.pk]) + period)
    words = " ".join(PdfReader(BytesIO(answer.getvalue())).pages[0].extract_text().split())
    assert "Saldo na 28.02.2026 123,00" in words
    assert "69,00 zł do zapłaty" in words
    clerk.post(reverse("payments:send_statement", args=[one.pk]) + period)
    assert Document.objects.get(kind="letter").content["subject"] == "wyciąg z konta za okres 01.03.2026 – 31.03.2026"
