"""Issuing through an announced outage, and mending what KSeF then rejects."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from hashlib import sha256
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, utils
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from billing.delivery import pdfs
from billing.delivery.ksef import credentials, fa3, offline, recording, technical, work
from billing.delivery.ksef.models import EInvoice, Outage
from billing.delivery.models import Mail
from billing.delivery.paper import ksef as paper
from billing.invoices import correcting
from billing.invoices.models import Operator
from common import doubts
from common.text import Refusal
from config import tasks
from config.backups import credentials as backups
from tests.helpers import confirmed, questions

from .standin import signer
from .support import at, dashboard, files, issued, moment, words

OUTAGES, CERTIFICATE = "/ksef/outages/", "/ksef/settings/offline/"
FAILURE = {"kind": "failure", "start": "2026-12-22T08:00"}


def ready(kind="failure", environment="test", *, elliptic=True):
    pair = signer(elliptic=elliptic, use="offline")
    credentials.store_offline(environment, credentials.from_certificate(*map(str.encode, pair)))
    if kind:
        Outage.objects.create(kind=kind, start=moment(FAILURE["start"]))
    return x509.load_pem_x509_certificate(pair[0].encode())


def coded():
    return [bool(each.offline_code) for each in EInvoice.objects.order_by("document__payer__code")]


def test_in_a_failure_the_pdf_goes_with_both_codes_and_the_invoice_follows_as_offline(on, ksef, clerk):
    ksef.faults.outage(600, "refuse")
    (einvoice,) = issued()
    assert "offline type" in words(clerk.post(CERTIFICATE, files(signer(elliptic=True, use="login"))))
    clerk.post(CERTIFICATE, files(signer(elliptic=True, use="offline")))
    assert credentials.offline_path("test").stat().st_mode & 0o777 == 0o600
    assert "ksef/test-offline.secret" in backups.gather(with_secrets=True)
    assert "with the offline codes: 1" in questions(clerk.post(OUTAGES, FAILURE)) and coded() == [False]
    confirmed(clerk, OUTAGES, FAILURE)
    tasks.drain()
    printed = PdfReader(BytesIO(pdfs.content(einvoice.document))).pages[0].extract_text()
    assert "OFFLINE" in printed and "CERTYFIKAT" in printed
    assert Mail.objects.get().state == "sent"
    assert "counted from the end of the outage" in words(clerk.get(einvoice.document.get_absolute_url()))
    url, _ = dashboard()["An outage of KSeF has no end entered"]
    ksef.advance(1200)
    clerk.post(url, FAILURE | {"end": "2026-12-22T12:15"})
    # 24 to 27 December, 1 and 6 January are not working days.
    assert "Due in KSeF by 2027-01-05" in words(clerk.get(einvoice.document.get_absolute_url()))
    tasks.drain()
    assert [each.offline for each in ksef.accepted] == [True]
    assert Mail.objects.count() == 1


@pytest.mark.parametrize("elliptic", [True, False])
def test_the_second_code_is_signed_by_the_offline_certificate(on, elliptic):
    certificate = ready(elliptic=elliptic)
    (einvoice,) = issued()
    mark = paper.mark(einvoice.document)
    digest = urlsafe_b64encode(sha256(bytes(einvoice.xml)).digest()).decode().rstrip("=")
    assert mark["url"] == f"https://qr-test.ksef.mf.gov.pl/invoice/9999999999/22-12-2026/{digest}"
    signed, _, signature = mark["certificate_url"].removeprefix("https://").rpartition("/")
    assert signed == f"qr-test.ksef.mf.gov.pl/certificate/Nip/9999999999/9999999999/01F20A5D352AE590/{digest}"
    raw, public = urlsafe_b64decode(signature + "=="), certificate.public_key()
    if elliptic:
        pair = utils.encode_dss_signature(int.from_bytes(raw[:32]), int.from_bytes(raw[32:]))
        public.verify(pair, signed.encode(), ec.ECDSA(hashes.SHA256()))
    else:
        public.verify(raw, signed.encode(), padding.PSS(padding.MGF1(hashes.SHA256()), 32), hashes.SHA256())


def test_in_an_unavailability_only_a_buyer_without_a_nip_gets_the_pdf_early(on):
    ready("unavailability")
    polish, _ = issued({"nip": "1111111111"}, {"country": "DE", "foreign_tax_id": "DE136695976"})
    assert coded() == [False, True]
    with pytest.raises(Refusal, match="waits for its KSeF number"):
        pdfs.content(polish.document)


def test_with_sending_off_a_business_gets_the_codes_of_production(installed):
    Operator.objects.update(made_up=False)
    ready(environment="production")
    business, _ = issued({"nip": "1111111111"}, {})
    assert coded() == [True, False]
    assert business.offline_code.startswith("https://qr.ksef.mf.gov.pl/certificate/")


def test_without_a_certificate_the_pdf_waits_until_one_is_stored(on, clerk):
    issued()
    assert "No valid offline certificate" in questions(clerk.post(OUTAGES, FAILURE))
    confirmed(clerk, OUTAGES, FAILURE)
    assert coded() == [False]
    clerk.post(CERTIFICATE, files(signer(elliptic=True, use="offline")))
    assert coded() == [True]
    assert "No offline certificate" in words(clerk.post(f"{CERTIFICATE}delete/", follow=True))


def test_deleting_an_outage_takes_back_the_codes_that_are_not_printed(on, clerk):
    ready()
    printed, _ = issued({"nip": "1111111111"}, {"nip": "1111111111"})
    pdfs.content(printed.document)
    url = reverse("ksef:outage_delete", args=[Outage.objects.get().pk])
    assert "and stay so: 1" in questions(clerk.post(url))
    confirmed(clerk, url)
    assert coded() == [True, False] and not Outage.objects.exists()


def test_slips_in_an_outage_are_refused_or_asked_about(on, clerk):
    ready(kind=None)
    for changed, answer in (
        ({"end": "2026-12-22T07:00"}, "The end must come after"),
        ({"start": "2027-12-22T08:00"}, "entered as it happens"),
        ({"start": "2025-12-22T08:00"}, "Check the year"),
        ({"kind": "unavailability", "end": "2027-12-22T08:00"}, "lasts 365 days"),
    ):
        assert answer in words(clerk.post(OUTAGES, FAILURE | changed))
    clerk.post(OUTAGES, FAILURE)
    assert "already entered" in words(clerk.post(OUTAGES, FAILURE | {"start": "2026-12-22T09:00"}))
    assert Outage.objects.count() == 1


def test_an_invoice_dated_ahead_gets_its_codes_on_its_day(on, ksef):
    with at("2026-12-23T10:00"):
        issued()
    ready()
    assert offline.release() == 0
    with at("2026-12-23T11:00"):
        ksef.faults.outage(600, "refuse")
        work.QUEUE.drain()
    assert coded() == [True]


@pytest.fixture
def rejected(on, ksef):
    ready()
    issued()
    ksef.faults.reject(code=450)
    work.QUEUE.drain()
    return EInvoice.objects.get()


def test_a_technical_correction_is_a_second_file_that_names_the_first(rejected, ksef, clerk):
    document, first = rejected.document, bytes(rejected.xml)
    assert "it stands. Send a technical correction" in words(clerk.get(document.get_absolute_url()))
    url = reverse("ksef:technical_correction", args=[document.pk])
    assert "writes the file as before" in questions(clerk.post(url))
    confirmed(clerk, url)
    assert "Only an offline invoice" in words(clerk.post(url, follow=True))
    work.QUEUE.drain()
    (accepted,), stored = ksef.accepted, EInvoice.objects.get()
    assert accepted.offline and accepted.corrects == ksef.received[0].hash != accepted.hash
    assert (stored.ksef_number, bytes(stored.xml)) == (accepted.ksef_number, first) and stored.receipt
    assert clerk.get(reverse("ksef:xml", args=[document.pk]) + "?technical=1").getvalue() == accepted.xml
    assert paper.mark(document)["url"].endswith(urlsafe_b64encode(sha256(accepted.xml).digest()).decode().rstrip("="))
    assert not list(recording.faults())
    EInvoice.objects.update(technical_xml=b"<x/>")
    assert "altered" in str(*recording.faults())


def test_a_technical_correction_cannot_change_a_total_or_mend_a_lack_of_rights(rejected, monkeypatch):
    monkeypatch.setattr(fa3, "build", lambda *_, **__: bytes(rejected.xml).replace(b"<P_15>", b"<P_15>1"))
    with pytest.raises(Refusal, match="differ in its content"):
        technical.correct(rejected.pk)
    EInvoice.objects.update(code=410)
    with pytest.raises(Refusal, match="Only an offline invoice"):
        technical.correct(rejected.pk)


def test_a_technical_correction_that_ksef_already_has_is_not_sent_for_ever(rejected, ksef):
    ksef.plant(bytes(rejected.xml))
    technical.correct(rejected.pk)
    work.QUEUE.drain()
    assert EInvoice.objects.get().state == "rejected" and "21167" in EInvoice.objects.get().answer


def test_voiding_an_invoice_that_the_buyer_has_asks_first(rejected):
    pdfs.content(rejected.document)
    with pytest.raises(doubts.Unconfirmed, match="is not told that it is void"), doubts.asking(""):
        correcting.cancel(rejected.document, timezone.localdate(), "Błąd")
