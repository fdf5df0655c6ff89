"""The KSeF number in a transfer's title."""

from datetime import date
from decimal import Decimal

import pytest
from django.core import mail

from billing.delivery import bank
from billing.delivery.ksef.models import EInvoice
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting
from billing.invoices.models import Operator
from billing.payments import statement
from billing.payments.bank.numbers import Finder, Strength
from billing.payments.collection import reminders
from common.periods import Period
from config.installing import EXAMPLE_OPERATOR
from config.tasks import drain
from tests.billing.payments.support import customer, invoice, pay

from .support import FIRM, firms_invoice, number, numbered

ASKED = "podać też numer KSeF"


def owing(count):
    firm = customer(nip=FIRM)
    documents = [invoice(firm, 100, "2026-06-05") for _ in range(count)]
    return firm, [(numbered(each), each.number) for each in documents]


def facts(blocks):
    return {label: value for block in blocks for label, value in block.get("facts", ())}


def reminder(firm):
    day = date(2026, 7, 1)
    return facts(reminders.wording(next(reminders.due([firm], day)), Operator.objects.get(), day)[1])


def test_a_firms_invoice_and_mail_quote_the_number_and_have_no_transfer_code(installed):
    document = firms_invoice()
    title = f"{numbered(document)} {document.number}"
    html = paper.html(document)
    assert title in html and "Zeskanuj" not in html
    drain()
    assert f"Tytuł przelewu: {title}\n" in mail.outbox[0].body
    assert [each.entry.document for each in Finder().named_in(title) if each.strength == Strength.STRONG] == [document]


def test_a_correction_quotes_its_own_number_and_not_its_originals(installed):
    numbered(document := firms_invoice())
    correction = correcting.cancel(document, date(2026, 6, 5), "Błąd")
    assert bank.transfer_title([correction]) == correction.number
    given = numbered(correction)
    assert bank.transfer_title([correction]) == f"{given} {correction.number}"


def test_neither_a_consumer_nor_a_trial_number_changes_the_title(installed):
    consumers, firms = invoice(customer(2), 100, "2026-06-05"), firms_invoice()
    numbered(consumers), numbered(firms)
    EInvoice.objects.filter(document=firms).update(environment="test")
    for document in (consumers, firms):
        assert bank.transfer_title([document]) == document.number and "Zeskanuj" in paper.html(document)


def test_a_firm_that_pays_in_2027_is_asked_for_a_number_that_we_do_not_know(installed):
    assert ASKED not in paper.html(firms_invoice(1, "2026-12-17"))
    document = firms_invoice(2, "2026-12-18")
    assert ASKED in paper.html(document)
    assert ASKED not in paper.html(invoice(customer(3), 100, "2026-12-18"))
    numbered(document, day="20261218")
    assert ASKED not in paper.html(document)


def test_without_the_number_that_is_asked_for_there_is_no_transfer_code_and_a_reminder_asks_too(installed):
    document, day = firms_invoice(1, "2026-12-18"), date(2027, 2, 1)
    assert "Zeskanuj" not in paper.html(document)
    drain()
    (due,) = reminders.due([document.payer], day)
    assert f"{ASKED} każdej z tych faktur: {document.number}" in str(
        reminders.wording(due, Operator.objects.get(), day)
    )


@pytest.mark.parametrize(("title", "coded"), [("X" * 32, True), ("X" * 33, False), (number(), False)])
def test_a_title_is_never_cut_to_fit_the_transfer_code(title, coded):
    assert bool(bank.transfer_code(EXAMPLE_OPERATOR, Decimal(1), title)) == coded


def test_a_reminder_quotes_each_number(installed):
    firm, named = owing(2)
    assert reminder(firm)["Tytuł przelewu"] == ", ".join(f"{in_ksef} {own}" for in_ksef, own in named)


def test_our_numbers_give_way_to_ksefs_in_a_title_of_140_characters(installed):
    firm, named = owing(3)
    assert reminder(firm)["Tytuł przelewu"] == ", ".join(in_ksef for in_ksef, _ in named)


def test_a_reminder_with_too_many_numbers_for_one_title_gives_a_title_for_each(installed):
    firm, named = owing(4)
    found = reminder(firm)
    assert "identyfikator zbiorczy" in found["Tytuł przelewu"]
    assert all(found[own] == f"{in_ksef} {own}" for in_ksef, own in named)


def test_a_statement_gives_the_titles_of_what_is_unpaid(installed):
    firm, ((_, paid), (in_ksef, unpaid)) = owing(2)
    pay(firm, 123, "2026-06-10")
    letter = statement.send(statement.of(firm, Period.month_of(date(2026, 6, 1))), date(2026, 7, 1))
    found = facts(letter.content["blocks"])
    assert found[unpaid] == f"{in_ksef} {unpaid}" and paid not in found
