"""A business's PDF while sending is off."""

from datetime import UTC, date, datetime

import pytest
import time_machine
from django.core import mail

from billing.delivery import pdfs, printing, progress
from billing.delivery.ksef import deciding
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import Link
from billing.delivery.models import Mail
from billing.invoices import correcting
from billing.invoices.models import Operator, Revision
from billing.payments.collection import interest, reaching, reminders
from billing.payments.models import Entry
from common.access.models import Change
from common.text import Refusal
from config.tasks import drain
from customers.metering.models import Reading
from customers.models import Customer
from tests.billing.delivery.support import pages, printed
from tests.billing.fees.support import STRANGER, enter, refused
from tests.billing.payments.support import customer, invoice
from tests.helpers import bill, command, confirmed, metered, questions, warned

from .support import FIRM, firms_invoice, hold, links, number, numbered, stored, verifying

pytestmark = pytest.mark.usefixtures("installed")
SETTINGS = "/ksef/by-hand/settings/"
CHOOSE = "Choose how invoices to businesses get their KSeF numbers"
HELD = "Invoices held until their KSeF numbers are entered"


def test_until_someone_chooses_the_pdf_goes_at_once_and_a_real_operator_is_asked(clerk):
    firms_invoice(), drain()
    assert len(mail.outbox) == 1 and CHOOSE not in clerk.get("/").text
    Operator.objects.update(made_up=False)
    assert CHOOSE in clerk.get("/").text
    clerk.post(SETTINGS, {"by_hand": "at_once"})
    assert CHOOSE not in clerk.get("/").text and Change.objects.filter(model="ksef.link").exists()


def test_a_held_pdf_waits_for_its_number_and_then_shows_it_with_its_code(clerk):
    hold()
    document, consumers = firms_invoice(), invoice(customer(2), 100, "2026-06-05")
    assert "held until their KSeF numbers are entered: 1" in warned("work")
    assert [consumers.number in each.subject for each in mail.outbox] == [True]
    assert HELD in clerk.get("/").text
    listed = clerk.get("/ksef/by-hand/?show=held").text
    assert document.number in listed and consumers.number not in listed
    assert "waits for its KSeF number" in clerk.get(f"/invoices/{document.pk}/pdf/", follow=True).text
    url, typed = f"/invoices/{document.pk}/ksef/number/", {"number": number()}
    assert "will be made with this number" in questions(clerk.post(url, typed))
    confirmed(clerk, url, typed), drain()
    pdf = mail.outbox[1].attachments[0][1]
    assert number() in pages(pdf)[0] and links(pdf) == verifying(document, stored(document).sha256)
    assert HELD not in clerk.get("/").text


def test_a_foreign_business_is_held_and_so_is_an_invoice_whose_number_is_cleared_in_time():
    hold()
    foreign = invoice(customer(2, country="DE", foreign_tax_id="DE123456789"), 100, "2026-06-05")
    numbered(document := firms_invoice())
    assert holding.is_held(foreign) and not holding.is_held(document)
    deciding.clear_number(stored(document).pk)
    assert holding.is_held(document)


def test_one_held_invoice_can_be_let_go(clerk):
    hold()
    first, second = firms_invoice(1), firms_invoice(2)
    url = f"/ksef/by-hand/{first.pk}/let-go/"
    assert url in clerk.get(first.get_absolute_url()).text
    assert "will never show one" in questions(clerk.post(url)) and holding.is_held(first)
    confirmed(clerk, url), drain()
    assert len(mail.outbox) == 1 and holding.is_held(second)
    assert "is not held" in clerk.post(url, follow=True).text


def test_choosing_not_to_hold_lets_all_go_after_a_question(clerk):
    hold(), firms_invoice(), drain()
    assert "without a KSeF number: 1" in questions(clerk.post(SETTINGS, {"by_hand": "at_once"}))
    confirmed(clerk, SETTINGS, {"by_hand": "at_once"}), drain()
    assert len(mail.outbox) == 1


def test_switching_sending_on_lets_nothing_go_without_its_number():
    hold()
    document = firms_invoice()
    Link.objects.update(environment="production")
    assert holding.is_held(document)


def test_a_held_invoice_stalls_neither_the_progress_bar_nor_the_printing_of_others():
    hold(), metered(2, email="")
    Customer.objects.filter(pk=metered(1, email="").customer_id).update(nip=FIRM)
    run = bill("2026-05")
    drain()
    assert progress.steps(run) == (4, 4)
    assert [each.parties["buyer"]["nip"] for each in printing.on_paper(run)] == [""]
    assert printing.mark(Mail.objects.all(), posted=True) == 1 and not printing.unposted()
    numbered(run.documents.get(payer__nip=FIRM))
    assert printing.unposted().count() == 1


def test_a_correction_waits_for_a_held_invoices_number_and_then_quotes_it():
    hold()
    Customer.objects.filter(pk=metered().customer_id).update(nip=FIRM)
    document = bill("2026-05").documents.get()
    with pytest.raises(Refusal, match="no KSeF number yet"):
        correcting.cancel(document, date(2026, 6, 10), "Błąd")
    Reading.objects.filter(value=1660).update(value=1700)
    command("correct", "2026-05")
    correcting.approve(Revision.objects.all(), date(2026, 6, 10)), drain()
    assert not document.corrections.exists()
    original = numbered(document)
    drain()
    assert stored(document.corrections.get()).original_number == original


def test_a_final_invoice_waits_for_a_held_advance(clerk):
    hold()
    url = enter(clerk, "connection", **STRANGER, group="III", kw="300", outlay="100000").get_absolute_url()
    Customer.objects.update(nip=FIRM)
    enter(clerk, f"{url}advance/", amount="1000")
    assert "no KSeF number yet" in refused(clerk, f"{url}final/", outlay="100000")


@pytest.mark.parametrize("on_paper", [False, True])
def test_a_held_invoice_brings_no_reminder_and_no_interest(on_paper):
    hold()
    document, day = firms_invoice(), date(2026, 12, 1)
    if on_paper:
        Mail.objects.update(state="print")
    assert not reminders.debtors(day) and not list(interest.claims(day, unpaid=True))
    assert reaching.left_out(day).get().document == document
    numbered(document)
    assert reminders.debtors(day)


@pytest.mark.parametrize(("in_ksef", "terms"), [("20260606", []), ("20260701", [date(2026, 7, 15)])])
def test_an_invoice_that_reached_ksef_after_its_due_date_gets_its_whole_term_anew(in_ksef, terms):
    with time_machine.travel(datetime(2026, 6, 5, 10, tzinfo=UTC)):
        document = firms_invoice()
    numbered(document, day=in_ksef)
    Mail.objects.update(state="sent", sent_at=datetime(2026, 7, 3, 10, tzinfo=UTC))
    assert list(reaching.later_terms(Entry.objects.all()).values()) == terms


def test_a_pdf_made_without_its_number_stays_as_it_is_and_gets_a_numbered_copy(clerk):
    document = firms_invoice()
    before, url = pdfs.content(document), f"/ksef/by-hand/{document.pk}/copy/"
    assert clerk.get(url).status_code == 404
    given = numbered(document)
    assert url in clerk.get(document.get_absolute_url()).text
    copy = clerk.get(url).getvalue()
    assert "Kopia z numerem KSeF" in pages(copy)[0] and given in pages(copy)[0]
    assert links(copy) == verifying(document, stored(document).sha256)
    assert pdfs.content(document) == before and given not in printed(document)
