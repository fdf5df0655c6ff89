"""Where outages, numbers entered by hand, sending and mail meet."""

from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core import mail
from django.urls import reverse
from django.utils import timezone

from billing.api import tokens
from billing.delivery import ordering, pdfs, progress
from billing.delivery.ksef import credentials, deciding, technical, work
from billing.delivery.ksef.by_hand import holding, importing, reading
from billing.delivery.ksef.by_hand.models import NumberImport
from billing.delivery.ksef.models import EInvoice
from billing.delivery.models import MailServer
from billing.invoices import correcting
from billing.invoices.models import Operator
from billing.payments.collection import reminders
from common.text import Refusal, text
from config.tasks import drain
from customers.importing import File
from tests.billing.delivery.support import pages
from tests.helpers import command, confirmed, questions

from .by_hand.support import confirmation, hold, number, numbered, receipt
from .support import at, issued, moment, words
from .test_offline import ready

SETTINGS, TODAY = "/ksef/settings/", "20261222"


@pytest.fixture
def offline_by_hand(installed):
    Operator.objects.update(made_up=False)
    hold(), ready(environment="production")
    return issued()[0].document


def test_a_failure_ends_the_hold_and_a_later_number_leaves_the_pdf_alone(offline_by_hand):
    assert not holding.held()
    drain()
    (sent,) = mail.outbox
    pdf = sent.attachments[0][1]
    assert "CERTYFIKAT" in pages(pdf)[0] and f"Tytuł przelewu: {offline_by_hand.number}" in sent.body
    numbered(offline_by_hand, day=TODAY), drain()
    deciding.clear_number(EInvoice.objects.get().pk), drain()
    assert len(mail.outbox) == 1 and pdfs.content(offline_by_hand) == pdf


def test_a_correction_of_an_offline_invoice_sent_by_hand_waits_for_its_number(offline_by_hand):
    drain()
    with pytest.raises(Refusal, match="no KSeF number yet"):
        correcting.cancel(offline_by_hand, timezone.localdate(), "Błąd")
    given = numbered(offline_by_hand, day=TODAY)
    correcting.cancel(offline_by_hand, timezone.localdate(), "Błąd")
    assert EInvoice.objects.last().original_number == given


def test_an_offline_invoice_that_was_mailed_is_reminded_of(on, ksef):
    ready(), issued()
    ksef.faults.outage(600, "refuse")
    drain()
    assert EInvoice.objects.get().state == "waiting" and reminders.debtors(date(2027, 3, 1))


def test_switching_sending_on_names_the_held_and_the_dashboard_leads_to_sending_them(installed, ksef, settings, clerk):
    settings.KSEF_URL, settings.KSEF_TRANSPORT = ksef.url, ksef.transport
    hold()
    document = issued()[0].document
    assert "It is held" in str(ordering.how_it_goes(document))
    assert "PDFs that wait for a KSeF number: 1" in words(clerk.get(document.run.get_absolute_url()))
    chosen = {"environment": "test", "token": ksef.token}
    assert "which this does not send: 1" in words(clerk.post(SETTINGS, chosen, follow=True))
    ((_, url, count, _),) = holding.items()
    send = f"{reverse('ksef:send_listed')}?pdf=held"
    assert count == 1 and send in clerk.get(url).text
    clerk.post(send), drain()
    assert len(ksef.accepted) == len(mail.outbox) == 1


def test_the_zip_the_export_and_the_api_give_the_technical_correction(on, ksef, clerk, django_user_model, tmp_path):
    ready()
    (einvoice,) = issued()
    ksef.faults.reject(code=450)
    work.QUEUE.drain(), technical.correct(einvoice.pk), work.QUEUE.drain()
    (accepted,), document = ksef.accepted, einvoice.document
    assert accepted.xml != bytes(einvoice.xml)
    packed = ZipFile(BytesIO(clerk.get(reverse("ksef:run_xml", args=[document.run_id])).getvalue()))
    assert [packed.read(name) for name in packed.namelist()] == [accepted.xml]
    command("export_invoices", "--format", "ksef", "--out", tmp_path / "out")
    assert [each.read_bytes() for each in (tmp_path / "out").iterdir()] == [accepted.xml]
    secret = tokens.create(name="Księgowość", user=django_user_model.objects.first(), may_send=False, by="admin")
    answer = clerk.get(f"/api/v1/invoices/{document.pk}/xml", headers={"Authorization": f"Bearer {secret}"})
    assert answer.getvalue() == accepted.xml


def test_a_receipt_for_the_technical_correction_is_for_our_xml(installed, tmp_path):
    (einvoice,) = issued()
    EInvoice.objects.update(state="rejected", code=450, technical_sha256="ab" * 32)
    path = tmp_path / "upo.xml"
    path.write_bytes(receipt(confirmation(str(einvoice), number(day=TODAY), "ab" * 32, day="2026-12-22")))
    files = [File(path.name, path)]
    plan = reading.plan(files)
    importing.store(importing.keep(plan, files).pk)
    assert not plan.warnings and EInvoice.objects.get().ksef_number == number(day=TODAY)


def test_a_token_is_refused_only_if_it_is_known_to_have_expired(on, ksef, clerk, django_user_model):
    ksef.token_ends = moment("2026-12-23T12:00")
    deciding.test_connection()
    user = django_user_model.objects.get()
    with at("2026-12-24T10:00"):
        clerk.force_login(user)
        refused = clerk.post(SETTINGS, {"environment": "test", "token": ksef.token})
        assert "The token expired on 2026-12-23" in words(refused)
    with at("2027-12-01T10:00"):
        clerk.force_login(user)
        old = {"environment": "test", "token": "20260301-EC-0000000004-0000000005-06|nip-9999999999|abc"}
        assert "which is probably 2027-11-30" in words(clerk.post(SETTINGS, old, follow=True))
    assert credentials.load("test").token == old["token"]


def test_a_runs_page_says_why_its_mail_stands_still(installed, clerk):
    document = issued({})[0].document
    pdfs.QUEUE.drain()
    MailServer.objects.update_or_create(pk=1, defaults={"problem": text("The mail server does not answer.").dump()})
    assert progress.steps(document.run) == (2, 2)
    assert "Mail is paused" in words(clerk.get(document.run.get_absolute_url()))


def test_the_list_of_late_invoices_tells_an_exempt_seller_what_to_set(installed, clerk):
    assert "from 2026-04-01. If you were exempt" in words(clerk.get("/ksef/?deadline=late"))


def test_a_foreign_business_is_not_called_a_consumer(installed, clerk):
    (einvoice,) = issued({"country": "DE", "foreign_tax_id": "DE136695976"})
    shown = words(clerk.get(einvoice.document.get_absolute_url()))
    assert "Due in KSeF by" in shown and "need not go to KSeF" not in shown


def test_undoing_an_import_after_the_mail_has_gone_warns_and_mails_nothing_again(installed, clerk, tmp_path):
    hold()
    (einvoice,) = issued()
    path = tmp_path / "numery.csv"
    path.write_text(f"numer faktury;numer KSeF\n{einvoice};{number(day=TODAY)}\n")
    command("import_ksef_numbers", path), drain()
    url = reverse("by_hand:undo", args=[NumberImport.objects.get().pk])
    assert "Tell the buyers" in questions(clerk.post(url))
    confirmed(clerk, url), drain()
    assert (EInvoice.objects.get().state, len(mail.outbox), holding.held().count()) == ("outside", 1, 0)
