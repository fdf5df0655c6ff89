"""Entries that a clerk types: their dates, their size, write-offs, and the history that they leave."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from billing.invoices import correcting
from billing.invoices.models import Document
from billing.payments import ledger, verifying
from billing.payments.models import Entry
from tests.billing.payments.support import customer, invoice, left, pay
from tests.common.access.test_history import history
from tests.helpers import confirmed, questions, warned


def ago(days):
    return (timezone.localdate() - timedelta(days=days)).isoformat()


def url(name, record):
    return reverse(f"payments:{name}", args=[record.pk])


@pytest.fixture
def debt(installed):
    """123 zł, of 60 days ago."""
    yield invoice(customer(), 100, ago(60))
    assert list(verifying.faults()) == []


def give_up(debt, days=30):
    return ledger.write_off(debt.entry, date.fromisoformat(ago(days)), note="Nieściągalne")


def balance(debt):
    return ledger.account_of(debt.payer).balance


@pytest.mark.parametrize("name", ["payment", "refund", "write_off", "reverse"])
def test_no_entry_is_typed_for_a_day_to_come(debt, clerk, name):
    paid = pay(debt.payer, 200, ago(5))
    page = url(name, debt.payer if name in ("payment", "refund") else paid)
    assert "which is in the future" in clerk.post(page, {"day": ago(-1), "amount": "77", "note": "x"}).text
    assert Entry.objects.count() == 2


def test_no_entry_is_typed_before_what_it_rests_on(debt, clerk):
    def refusal(name, record, **typed):
        return clerk.post(url(name, record), {"note": "x", "amount": "20", **typed}).text

    assert f"the date of {debt} is later" in refusal("payment", debt.payer, day=ago(61), settles=debt.entry.pk)
    pay(debt.payer, 100, ago(10))
    assert "a part of it was settled is later" in refusal("write_off", debt.entry, day=ago(11))
    paid = pay(debt.payer, 50, ago(5))
    assert "the day of the overpayment is later" in refusal("refund", debt.payer, day=ago(6))
    assert "cannot be earlier" in refusal("reverse", paid, day=ago(6))
    assert Entry.objects.count() == 3


def test_a_payment_that_was_stored_for_a_day_to_come_can_be_reversed(debt, clerk):
    paid = pay(debt.payer, 123, ago(-20))
    clerk.post(url("reverse", paid), {"day": ago(-20), "note": "Zła data"})
    assert balance(debt) == 123


def test_an_opening_balance_of_a_day_to_come_is_refused_on_the_screen_and_warned_of_by_the_command(
    debt, clerk, tmp_path
):
    (file := tmp_path / "salda.csv").write_text(f"customer_id,balance,date\nK1,10,{ago(-3)}\n")
    page = clerk.post(reverse("payments:opening"), {"file": SimpleUploadedFile("salda.csv", file.read_bytes())})
    assert ("in the future" in page.text, balance(debt)) == (True, 123)
    assert ("in the future" in warned("import_balances", file), balance(debt)) == (True, 133)


def test_no_statement_of_account_is_sent_for_days_to_come(debt, clerk):
    page = clerk.post(f"{url('send_statement', debt.payer)}?last={ago(-1)}", follow=True)
    assert "in the future" in page.text and not Document.objects.filter(kind="letter").exists()


@pytest.mark.parametrize(
    ("typed", "asked"),
    [
        ({"amount": "1230"}, "owes 123.00"),
        ({"amount": "12,30"}, "decimal comma"),
        ({"day": ago(365)}, "Check the year"),
    ],
)
def test_a_tenfold_payment_or_last_years_asks(debt, clerk, typed, asked):
    typed = {"day": ago(1), "amount": "123"} | typed
    assert asked in questions(clerk.post(url("payment", debt.payer), typed))
    assert balance(debt) == 123
    confirmed(clerk, url("payment", debt.payer), typed)
    assert balance(debt) < 123


@pytest.mark.parametrize("name", ["refund", "write_off"])
def test_a_refund_or_a_write_off_of_ten_invoices_asks(debt, clerk, name):
    paid = pay(debt.payer, 1353, ago(5))
    page = clerk.post(url(name, debt.payer if name == "refund" else paid), {"day": ago(1), "amount": 1230, "note": "x"})
    assert ("usual invoice is 123.00" in questions(page), balance(debt)) == (True, -1230)


@pytest.mark.parametrize(("amount", "named", "days"), [(123, False, 5), (123, True, 5), (50, True, 5), (50, False, 40)])
def test_paying_a_written_off_debt_revives_it_as_far_as_it_is_paid(debt, amount, named, days):
    give_up(debt)
    paid = pay(debt.payer, amount, ago(days), *[debt] * named)
    assert (balance(debt), left(debt.payer), paid.meets.get().debit) == (0, {}, debt.entry)
    ledger.reverse(paid, paid.day)
    assert (balance(debt), left(debt.payer)) == (0, {})


def test_a_revived_debt_takes_no_other_payment(debt):
    give_up(debt)
    newer = invoice(debt.payer, 100, ago(25))
    on_time = pay(debt.payer, 123, ago(20))
    pay(debt.payer, 123, ago(5), debt), pay(debt.payer, 1, ago(19)), pay(debt.payer, 1, ago(20))
    assert on_time.meets.get().debit == newer.entry


def test_money_that_may_be_for_a_written_off_debt_asks_and_the_form_can_name_that_debt(debt, clerk):
    give_up(debt)
    page, typed = url("payment", debt.payer), {"day": ago(1), "amount": "50"}
    assert "was written off" in questions(clerk.post(page, typed))
    assert clerk.post(page, typed | {"settles": debt.entry.pk}).status_code == 302
    assert balance(debt) == 0


def test_correcting_a_written_off_invoice_to_zero_gives_no_overpayment(debt):
    give_up(debt)
    correcting.cancel(debt, timezone.localdate(), "Pomyłka")
    assert (balance(debt), debt.corrections.get().account) == (0, {"set_off": "123.00"})


def test_reversing_a_payment_says_which_invoice_and_refund_relied_on_it(debt, clerk):
    paid = pay(debt.payer, 300, ago(50))
    free = invoice(debt.payer, 100, ago(40))
    ledger.refund(debt.payer, Decimal(54), date.fromisoformat(ago(30)))
    asked = questions(clerk.post(url("reverse", paid), {"day": ago(0), "note": "Cudza wpłata"}))
    assert f"{free} counted this money as paid, and asked for only 0.00 zł" in asked
    assert ("The refund of 54.00 zł" in asked, balance(debt)) == (True, 0)


def test_an_accounts_history_has_each_typed_entry_with_its_customer_and_amount(debt, clerk):
    one = debt.payer
    clerk.post(url("payment", one), {"day": ago(3), "amount": "100"})
    clerk.post(url("write_off", debt.entry), {"day": ago(2), "note": "Drobna kwota"})
    clerk.post(url("reverse", one.entries.get(kind="payment")), {"day": ago(1), "note": "Pomyłka"})
    assert f"about=payments.account:{one.pk}" in clerk.get(url("account", one)).text
    reversal, write_off, payment = entries = history(clerk, f"about=payments.account:{one.pk}")
    assert all("Odbiorca 1" in each for each in entries)
    assert "Payment: → 100.00 zł" in payment and "Balance: 123.00 → 23.00" in payment
    assert "Write-off: → 23.00 zł" in write_off and "Drobna kwota" in write_off
    assert "Reversal: → 100.00 zł" in reversal
    assert history(clerk, f"about=customers.customer:{one.pk}") == entries


def test_the_same_payment_typed_twice_asks(debt, clerk):
    pay(debt.payer, 50, ago(3))
    assert "same money" in questions(clerk.post(url("payment", debt.payer), {"day": ago(3), "amount": "50"}))
    assert clerk.post(url("payment", debt.payer), {"day": ago(2), "amount": "50"}).status_code == 302


def test_a_doubted_payment_is_told_in_its_own_words_and_with_grosze(debt, clerk):
    assert "The day of payment is" in clerk.post(url("payment", debt.payer), {"day": ago(-365), "amount": "1"}).text
    assert "is 500.50 zł" in questions(clerk.post(url("payment", debt.payer), {"day": ago(1), "amount": "500,5"}))


@pytest.mark.parametrize(
    ("slip", "ordinary", "asked"),
    [
        ({"interest": "agreed", "agreed_pct": "92"}, {"agreed_pct": "9,2"}, "92 is unusually high"),
        ({"interest": "agreed", "agreed_pct": "0,12"}, {"agreed_pct": "12"}, "0.12 is unusually low"),
        ({"paused_until": ago(-3650)}, {"paused_until": ago(-60)}, "Check the year"),
        ({"paused_until": ago(300)}, {"paused_until": ago(-60)}, "Check the year"),
    ],
)
def test_an_unlikely_agreed_rate_or_pause_asks(debt, clerk, slip, ordinary, asked):
    address = reverse("collection:arrangement", args=[debt.payer.pk])
    assert asked in questions(clerk.post(address, slip))
    assert clerk.post(address, slip | ordinary).status_code == 302


def test_a_threshold_that_would_silence_reminders_asks(installed, clerk):
    typed = {"first_days": 7, "next_days": 14, "least_reminded": "1000", "least_interest": "5"}
    assert "unusually high" in questions(clerk.post(reverse("collection:rules"), typed))
