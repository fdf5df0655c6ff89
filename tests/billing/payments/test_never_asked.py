"""Nobody is late with what they were never asked to pay."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.delivery import outbox
from billing.delivery.ksef.models import EInvoice
from billing.delivery.models import Mail
from billing.invoices.models import Document
from billing.payments import ledger
from billing.payments.collection import interest, reminders
from tests.billing.payments.support import customer, invoice, pay
from tests.common.access.test_history import history
from tests.helpers import confirmed, questions

DAY = date(2025, 2, 14)


def pursued(day=DAY):
    """The interest and the reminded amounts. The rate is 11.25%, or 15.75% for a business."""
    due = reminders.due(list(reminders.debtors(day)), day)
    return [each.amount for each in interest.claims(day, unpaid=True)], [each.amount for each in due]


@pytest.mark.parametrize(
    ("credited", "expected"),
    # 7 300 × 11.25% × 30/365.
    [(12_300, ([], [])), (5000, ([Decimal("67.50")], [7300]))],
)
def test_what_an_invoice_did_not_ask_for_bears_no_interest_and_no_reminder(installed, credited, expected):
    mistake = pay(one := customer(), credited, "2024-12-20")
    invoice(one, 10_000, "2025-01-01")
    ledger.reverse(mistake, mistake.day)
    assert (pursued(), ledger.account_of(one).balance) == (expected, 12_300)
    pay(one, credited, "2024-12-20")
    assert pursued() == expected


def test_paying_what_the_invoice_asked_for_ends_interest_and_reminders(installed):
    mistake = pay(one := customer(), 5000, "2024-12-20")
    pay(one, 7300, "2025-01-10", invoice(one, 10_000, "2025-01-01"))
    ledger.reverse(mistake, mistake.day)
    assert pursued() == ([], [])


def test_a_refund_that_lost_its_overpayment_is_in_no_reminder(installed):
    mistake = pay(one := customer(), 500, "2025-01-02")
    ledger.refund(one, Decimal(500), date(2025, 1, 3))
    ledger.reverse(mistake, mistake.day)
    assert pursued() == ([], [])


@pytest.mark.parametrize(
    ("model", "state"), [(Mail, "failed"), (Mail, "unsure"), (EInvoice, "rejected"), (EInvoice, "void")]
)
def test_an_invoice_that_never_reached_its_buyer_is_left_out_and_listed(installed, clerk, model, state):
    issued = invoice(customer(), 10_000, "2025-01-01")
    assert pursued() == ([Decimal("113.73")], [12_300])
    model.objects.update(state=state)
    assert pursued() == ([], [])
    for page in ("collection:interest", "collection:reminders"):
        assert issued.number in clerk.get(reverse(page)).text.partition("not reached their buyers")[2]


def test_an_invoice_in_ksef_has_reached_a_business_without_mail(installed):
    invoice(customer(nip="9999999999"), 10_000, "2025-01-01")
    Mail.objects.update(state="failed"), EInvoice.objects.update(state="accepted", environment="production")
    assert pursued() == ([Decimal("159.23")], [12_300])


def test_an_invoice_that_was_stuck_past_its_due_date_gets_its_term_from_the_mailing(installed):
    issued = invoice(customer(), 10_000, "2025-01-01")
    Mail.objects.update(state="sent", sent_at=(sent := issued.issued_at + timedelta(days=2)))
    due = timezone.localdate(sent) + timedelta(days=14)
    assert pursued(due) == ([], [])
    assert reminders.debtors(due + timedelta(days=7)).exists()


@pytest.mark.parametrize(
    ("mail", "asked"),
    [({"state": "print"}, "printed and posted"), ({"state": "sent", "error": outbox.ONLY_KEPT.dump()}, "not mailed")],
)
@pytest.mark.parametrize(("page", "mark"), [("interest", "113.73"), ("reminders", "1:12300.00")])
def test_a_clerk_confirms_what_only_a_person_can_have_delivered(installed, clerk, mail, asked, page, mark):
    issued = invoice(one := customer(), 10_000, "2025-01-01")
    Mail.objects.update(**mail)
    url, ticked = f"{reverse(f'collection:{page}')}?day={DAY}&debts=unpaid", {"mark": f"{one.pk}:{mark}"}
    answer = clerk.post(url, ticked)
    assert asked in questions(answer) and issued.number in questions(answer) and "issued: 1" not in answer.text
    assert Document.objects.count() == 1
    confirmed(clerk, url, ticked)
    assert Document.objects.count() == 2
    assert f"{mark.split(':')[-1][-6:]} zł" in history(clerk, f"about=payments.account:{one.pk}")[0]


def test_a_note_is_dated_today_whatever_day_the_interest_is_counted_to(installed, clerk):
    invoice(one := customer(), 10_000, "2025-01-01")
    clerk.post(f"{reverse('collection:interest')}?day={DAY}&debts=unpaid", {"mark": f"{one.pk}:113.73"})
    note, today = Document.objects.get(kind="debit_note"), timezone.localdate()
    assert (note.issue_date, note.due_date, note.gross) == (today, today + timedelta(days=14), Decimal("113.73"))
