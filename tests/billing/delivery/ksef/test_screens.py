"""What a clerk does and sees."""

from datetime import date
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from billing.delivery import pdfs
from billing.delivery.ksef import advice, credentials, deciding, numbers, recording, work
from billing.delivery.ksef.models import EInvoice, Link
from billing.delivery.models import Mail
from billing.invoices import correcting, progress
from billing.invoices.models import Document, Operator
from common.text import Refusal
from config import tasks
from customers.models import Customer
from tests.billing.fees.support import STRANGER, enter, last_document, refused
from tests.helpers import bill, confirmed, metered, questions

from .standin import signer

SETTINGS = "/ksef/settings/"
LATER = date(2026, 6, 10)


def invoice(nip="1111111111"):
    Customer.objects.filter(pk=metered().customer_id).update(nip=nip)
    return bill("2026-05").documents.get()


def stored(document):
    return EInvoice.objects.get(document=document)


def page(clerk, url):
    return clerk.get(url if isinstance(url, str) else url.get_absolute_url()).content.decode()


def post(clerk, url, **data):
    return clerk.post(url, data, follow=True).content.decode()


def number(start="9999999999-20260610-0123456789AB"):
    return f"{start}-{numbers.checksum(start)}"


def test_the_checksum_is_that_of_a_number_from_the_ministry():
    assert numbers.checksum("5265877635-20250916-0200A0D6723E") == "C2"


def test_with_ksef_off_the_xml_is_downloaded_and_a_number_entered(installed, clerk):
    document = invoice()
    assert clerk.get(reverse("ksef:xml", args=[document.pk])).getvalue() == bytes(stored(document).xml)
    url = reverse("ksef:number", args=[document.pk])
    assert "looks like" in post(clerk, url, number="FV/1")
    assert "typing mistake" in post(clerk, url, number=number().replace("AB-", "AC-"))
    assert "seller with NIP" in post(clerk, url, number=number("1111111111-20260605-0123456789AB"))
    assert "Entered by clerk" in post(clerk, url, number=number().lower())
    correction = correcting.cancel(document, LATER, "Błąd")
    assert number().encode() in bytes(stored(correction).xml)
    assert "already belongs" in post(clerk, reverse("ksef:number", args=[correction.pk]), number=number())


def test_a_number_typed_for_the_wrong_invoice_can_be_cleared(installed, clerk):
    document = invoice()
    clear = reverse("ksef:clear_number", args=[document.pk])
    assert "entered by hand" in post(clerk, clear)
    assert "Clear the number" in post(clerk, reverse("ksef:number", args=[document.pk]), number=number())
    correction = correcting.cancel(document, LATER, "Błąd")
    assert f"cannot change: {correction.number}" in questions(clerk.post(clear))
    confirmed(clerk, clear)
    assert (stored(document).state, stored(document).ksef_number) == ("outside", "")
    assert "Entered by clerk" in post(clerk, reverse("ksef:number", args=[correction.pk]), number=number())


def test_verify_finds_altered_xml(installed):
    invoice()
    assert not list(recording.faults())
    EInvoice.objects.update(xml=b"<x/>")
    assert "altered" in str(*recording.faults())


def test_credentials_go_into_a_private_file_and_are_tested(on, ksef, clerk, settings):
    shown = post(clerk, SETTINGS, environment="demo", token=ksef.token)
    assert "A token is stored" in shown
    assert ksef.token not in shown
    assert (Path(settings.KSEF_DIR) / "demo.secret").stat().st_mode & 0o777 == 0o600
    assert "The connection works" in post(clerk, f"{SETTINGS}test/")
    for password, answer in (("wrong", "cannot be read"), ("right", "A certificate is stored")):
        certificate, key = (SimpleUploadedFile("a.pem", each.encode()) for each in signer(password="right"))
        assert answer in post(clerk, SETTINGS, environment="demo", certificate=certificate, key=key, password=password)
    assert "The connection works" in post(clerk, f"{SETTINGS}test/")


def test_an_environment_needs_credentials_and_production_a_real_operator(installed, clerk):
    assert "no token or certificate" in post(clerk, SETTINGS, environment="test")
    assert "made-up operator" in post(clerk, SETTINGS, environment="production", token="abc")
    assert not Link.current().on


def test_a_business_waits_for_its_number_and_the_pdf_carries_it(on, clerk):
    document = invoice()
    with pytest.raises(Refusal, match="waits for its KSeF number"):
        pdfs.content(document)
    with pytest.raises(Refusal, match="no KSeF number yet"):
        correcting.cancel(document, LATER, "Błąd")
    assert "past their deadline for KSeF" in page(clerk, "/")
    assert progress.of(document.run).stage == "delivering"
    tasks.drain()
    given = stored(document).ksef_number
    printed = PdfReader(BytesIO(pdfs.content(document))).pages[0].extract_text()
    assert given in printed
    assert "bez mocy prawnej" in printed
    assert Mail.objects.get().state == "sent"
    assert "no legal force" in page(clerk, document)
    assert given in page(clerk, "/ksef/?state=accepted")
    assert given.encode() in clerk.get(reverse("ksef:receipt", args=[document.pk])).getvalue()


def test_a_consumer_is_mailed_at_once(on, ksef):
    invoice(nip="")
    tasks.drain()
    assert Mail.objects.get().state == "sent"
    assert ksef.calls == []


def test_a_foreign_business_is_no_consumer(on, ksef):
    Customer.objects.filter(pk=metered().customer_id).update(country="DE", foreign_tax_id="DE136695976")
    assert stored(bill("2026-05").documents.get()).state == "waiting"


def test_a_token_can_come_from_a_file_named_by_the_environment(settings, tmp_path):
    settings.KSEF_TOKEN_FILE = str(tmp_path / "token")
    with pytest.raises(Refusal, match="cannot be read"):
        credentials.load("test")
    (tmp_path / "token").write_text("made-up|token\n")
    assert credentials.load("test").token == "made-up|token"


def test_a_final_invoice_waits_for_its_advances_number_and_then_quotes_it(on, clerk):
    url = enter(clerk, "connection", **STRANGER, group="III", kw="300", outlay="100000").get_absolute_url()
    Customer.objects.update(nip="1111111111")
    advance = last_document(enter(clerk, f"{url}advance/", amount="1000"))
    assert "no KSeF number yet" in refused(clerk, f"{url}final/", outlay="100000")
    work.QUEUE.drain()
    final = last_document(enter(clerk, f"{url}final/", outlay="100000"))
    assert final.sequence == advance.sequence + 1 and stored(advance).ksef_number
    assert stored(advance).ksef_number.encode() in bytes(stored(final).xml)


def test_an_outage_shows_and_the_progress_bar_ends(on, ksef, clerk):
    ksef.faults.outage(3600, "refuse")
    document = invoice()
    tasks.drain()
    assert progress.of(document.run).stage == ""
    assert "No connection to KSeF" in page(clerk, document.run)
    assert "Sending to KSeF has stopped" in page(clerk, "/")


def test_a_rejected_invoice_is_corrected_to_zero_and_only_the_new_one_goes(on, ksef, clerk):
    document = invoice()
    ksef.faults.reject(document.number, 450)
    work.QUEUE.drain()
    assert "correct this invoice to zero" in page(clerk, document)
    correction = correcting.cancel(document, LATER, "Błąd")
    fresh = correcting.reissue(document, LATER)
    work.QUEUE.drain()
    assert [stored(each).state for each in (document, correction, fresh)] == ["void", "void", "accepted"]
    assert [mail.document for mail in Mail.objects.all()] == [fresh]


def test_switching_on_sends_nothing_until_a_clerk_chooses(on, clerk):
    deciding.choose("off")
    document = invoice()
    deciding.choose("test")
    assert work.QUEUE.drain() == 0
    assert "invoices to KSeF (1)" in page(clerk, f"/ksef/?run={document.run_id}")
    post(clerk, f"/ksef/send/?run={document.run_id}")
    work.QUEUE.drain()
    assert stored(document).state == "accepted"


def test_a_trial_number_never_reaches_production(on):
    Operator.objects.update(made_up=False)
    document = invoice()
    work.QUEUE.drain()
    correcting.cancel(document, LATER, "Błąd")
    deciding.choose("production")
    assert stored(document).number_for("production") == ""
    with pytest.raises(Refusal, match="another environment"):
        deciding.send(EInvoice.objects.filter(document__kind=Document.Kind.CORRECTION))


@pytest.mark.parametrize(("today", "show"), [(date(2026, 6, 8), "near"), (date(2026, 6, 9), "late")])
def test_a_fridays_invoice_is_due_on_monday(on, today, show):
    assert stored(invoice()).deadline == date(2026, 6, 8) < timezone.localdate()
    assert [each for each in ("near", "late") if EInvoice.objects.filter(advice.by_deadline(each, today))] == [show]
