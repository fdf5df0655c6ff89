from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.urls import reverse

from billing.delivery.ksef.models import EInvoice
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting
from billing.invoices.models import Document
from billing.payments import ledger
from billing.payments.collection import ageing, interest, notes, reminders
from billing.payments.collection.models import Arrangement, Reminder
from common.access.models import Action
from common.text import Refusal
from config.tasks import drain
from tariffs.models import NationalFigure
from tests.billing.payments.support import customer, invoice, pay
from tests.helpers import command

NIP = "9999999999"


def claim(day, *, unpaid=False):
    return next(interest.claims(date.fromisoformat(day), unpaid=unpaid), None)


def charge(day, *, unpaid=False):
    return notes.issue([claim(day, unpaid=unpaid).mark], date.fromisoformat(day), unpaid=unpaid)[0]


def remind(day):
    day = date.fromisoformat(day)
    marks = [each.mark for each in reminders.due(list(reminders.debtors(day)), day)]
    return [letter.content["subject"] for letter in reminders.send(marks, day)] if marks else []


def test_ageing_shows_a_past_day_as_it_stood(installed, clerk):
    one = customer()
    invoice(one, 100, "2026-01-01"), invoice(one, 200, "2026-02-14"), invoice(one, 300, "2026-03-20")
    pay(one, 23, "2026-03-01"), pay(one, 1000, "2026-04-01")
    # On 30 March the three are 74 and 30 days overdue, and not yet due.
    assert ageing.on(date(2026, 3, 30))[one.pk] == [369, 246, 0, 100, 0, 0, 0]
    assert ageing.on(date(2026, 3, 31))[one.pk] == [369, 0, 246, 100, 0, 0, 0]
    assert ageing.on(date(2026, 4, 1))[one.pk] == [0, 0, 0, 0, 0, 0, -285]
    exported = clerk.get(reverse("collection:ageing"), {"day": "2026-03-30", "export": "csv"}).getvalue().decode()
    assert "K1;Odbiorca 1;369,00;246,00;0,00;100,00;0,00;0,00;0,00;715,00" in exported
    for typed, total in (("odbiorca 1", 715), ("nobody", 0)):
        table = clerk.get(reverse("collection:ageing"), {"day": "2026-03-30", "q": typed, "sort": "balance"})
        assert table.context["table"].totals[-1] == total


def test_reminders_grow_sterner_while_a_debt_stays_and_start_again_once_it_is_paid(installed):
    one = customer()
    invoice(one, 100, "2026-03-02")
    assert [remind(day) for day in ("2026-03-22", "2026-03-23", "2026-04-05", "2026-04-06", "2026-04-20")] == [
        [],
        ["przypomnienie o zaległej płatności"],
        [],
        ["wezwanie do zapłaty"],
        ["ostateczne wezwanie do zapłaty"],
    ]
    pay(one, 123, "2026-04-21"), invoice(one, 100, "2026-04-22")
    assert remind("2026-06-01") == ["przypomnienie o zaległej płatności"]


def test_no_reminder_goes_for_a_trifle_or_while_paused(installed):
    invoice(customer(1), 8, "2026-03-02"), invoice(paused := customer(2), 100, "2026-03-02")
    Arrangement.objects.create(customer=paused, paused_until=date(2026, 4, 30))
    assert remind("2026-04-30") == []
    assert len(remind("2026-05-01")) == 1


def test_no_reminder_goes_for_an_invoice_that_ksef_rejected(installed):
    invoice(customer(), 100, "2026-03-02")
    EInvoice.objects.update(state=EInvoice.State.REJECTED)
    assert remind("2026-04-30") == []


def test_a_reminder_is_mailed_once_and_not_if_a_payment_came_meanwhile(installed, clerk):
    one = customer()
    invoice(one, 100, "2026-03-02")
    page = reverse("collection:reminders")
    seen = clerk.get(page).context["due"][0].mark
    pay(one, 23, "2026-03-20")
    clerk.post(page, {"mark": seen})
    assert not Reminder.objects.exists()
    seen = clerk.get(page).context["due"][0].mark
    clerk.post(page, {"mark": seen}), clerk.post(page, {"mark": seen}), drain()
    assert Reminder.objects.get().amount == 100
    assert "przypomnienie" in mail.outbox[-1].body
    assert mail.outbox[-1].attachments[0].content.startswith(b"%PDF")


def test_interest_follows_rate_changes_and_part_payments(installed):
    one = customer(nip=NIP)
    invoice(one, 10_000, "2025-06-02")
    pay(one, 2300, "2025-06-26"), pay(one, 10_000, "2025-07-10")
    note = charge("2025-07-31")
    # Due on Monday 16 June. 12 300 × 15.75% × 10/365, 10 000 × 15.75% × 4/365, 10 000 × 15.25% × 10/365.
    assert (note.kind, note.vat, note.gross) == (
        "debit_note",
        0,
        Decimal("53.08") + Decimal("17.26") + Decimal("41.78"),
    )
    assert "× 15,25% × 10/365 = 41,78" in paper.html(note)
    assert ledger.account_of(one).balance == note.gross
    assert claim("2026-01-31", unpaid=True) is None
    command("verify")


def test_a_term_that_ends_on_a_day_off_runs_to_the_next_working_day(installed):
    one = customer()
    # Due on Saturday 19 April; Monday is Easter Monday.
    invoice(one, 10_000, "2025-04-05"), pay(one, 12_000, "2025-04-22"), pay(one, 300, "2025-04-23")
    assert claim("2025-04-30").amount == Decimal("0.09")  # 300 × 11.25% × 1/365


def test_interest_on_an_unpaid_debt_is_not_charged_again_when_it_is_paid(installed):
    one = customer()
    debt = invoice(one, 10_000, "2025-01-01")
    assert claim("2025-01-25") is None
    assert charge("2025-01-25", unpaid=True).gross == Decimal("37.91")  # 12 300 × 11.25% × 10/365
    pay(one, 12_300, "2025-02-14", debt)
    assert charge("2025-02-28").gross == Decimal("113.73") - Decimal("37.91")  # 30 days in all


def test_what_a_correction_takes_off_bears_no_interest_and_an_overcharge_is_shown(installed, clerk):
    one = customer()
    debt = invoice(one, 10_000, "2025-01-01")
    pay(one, 12_300, "2025-02-14")
    charge("2025-02-28")
    correcting.cancel(debt, date(2025, 3, 1), "Pomyłka")
    page = clerk.get(reverse("collection:customer_interest", args=[one.pk]), headers={"Accept-Language": "en"})
    assert "More interest was charged on Invoice FV/2025/000001" in page.text


def test_a_note_taken_back_frees_its_interest_once(installed):
    invoice(one := customer(), 10_000, "2025-01-01"), pay(one, 12_300, "2025-02-14")
    first = charge("2025-02-28")
    correcting.cancel(first, date(2025, 3, 1), "Pomyłka")
    assert charge("2025-03-02").gross == first.gross
    with pytest.raises(Refusal, match="since been charged"):
        correcting.reissue(first, date(2025, 3, 3))


def test_a_missing_rate_stops_the_note_and_an_agreed_rate_needs_none(installed, clerk):
    NationalFigure.objects.filter(kind="interest_civil", first=date(2026, 4, 1)).delete()
    invoice(one := customer(), 10_000, "2026-03-02"), pay(one, 12_300, "2026-04-15")
    assert "is entered for 2026-04-01" in str(claim("2026-04-30").obstacle)
    clerk.post(reverse("collection:arrangement", args=[one.pk]), {"interest": "agreed", "agreed_pct": "7,3"})
    clerk.post(reverse("collection:interest") + "?day=2026-04-30", {"mark": f"{one.pk}:73.80"})  # 30 days
    assert Document.objects.get(kind="debit_note").gross == Decimal("73.80")


def test_waived_interest_is_not_proposed_again(installed, clerk):
    invoice(one := customer(), 10_000, "2025-01-01"), pay(one, 12_300, "2025-02-14")
    clerk.post(reverse("collection:interest"), {"mark": f"{one.pk}:113.73", "waive": ""})
    assert claim("2026-03-01") is None
    assert Document.objects.count() == 1


def test_issuing_interest_notes_tells_how_many_and_for_how_much(installed, clerk):
    for one in (customer(1), customer(2)):
        invoice(one, 10000, "2026-01-01"), pay(one, 12300, "2026-03-01")
    marks = [each.mark for each in interest.claims(date(2026, 4, 1))]
    page = clerk.post(reverse("collection:interest") + "?day=2026-04-01", {"mark": marks}, follow=True)
    first, second = Document.objects.filter(kind="debit_note").order_by("pk")
    assert f"Interest notes issued: 2, for {first.gross + second.gross} zł in all." in page.text
    assert f"<h1>Nota odsetkowa {first.number}" in paper.html(first)
    assert f"Interest note {first.number}" in clerk.get(first.get_absolute_url()).text
    assert Action.objects.values_list("title", "name").get() == ("Interest notes issued", f"{first}, {second}")


def test_a_new_payment_is_no_change_and_needs_no_reason(installed, clerk):
    one = customer()
    assert 'name="why"' not in clerk.get(reverse("payments:payment", args=[one.pk])).text
    assert 'name="why"' in clerk.get(reverse("payments:collection_account", args=[one.pk])).text
