"""Issuing while KSeF is down: the announced outages, and the signed code that lets a PDF go without a number."""

from base64 import urlsafe_b64encode
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.delivery import pdfs
from billing.delivery.ksef import credentials, deadlines, numbers, validity
from billing.delivery.ksef.credentials import Credentials
from billing.delivery.ksef.models import BUSINESS, EInvoice, Environment, Link, Outage
from billing.invoices import numbering
from billing.invoices.models import Document
from common import dating, doubts
from common.text import Refusal, Text, text

State = EInvoice.State
_LONG, _FAR_AHEAD = timedelta(days=7), timedelta(days=60)
_NO_PDF = Q(document__pdf=None) | Q(document__pdf__sha256="")


def environment(link: Link) -> str:
    """Whose offline certificate signs. What is sent by hand goes to production."""
    return link.environment if link.on else Environment.PRODUCTION


def described(link: Link) -> Text:
    try:
        found = credentials.load_offline(environment(link))
        validity.check_offline(found)
    except Refusal as refusal:
        return refusal.reasons[0]
    day = timezone.localdate(validity.certificate_of(found).not_valid_after_utc)
    return text("An offline certificate is stored, valid until {day}.", day=day)


@transaction.atomic
def store_certificate(found: Credentials) -> None:
    numbering.lock()
    validity.check_offline(found)
    credentials.store_offline(environment(Link.current()), found)
    release()


@transaction.atomic
def announce(outage: Outage) -> None:
    """Stores a new outage or a changed one, such as one whose end is now known."""
    numbering.lock()
    _check(outage)
    outage.save()
    _take_back()
    if count := release():
        doubts.ask(text("Documents that go to their buyers now, with the offline codes: {count}.", count=count))
    if (outage.end is None or outage.end > timezone.now()) and _certificate(Link.current()) is None:
        doubts.ask(text("No valid offline certificate is stored, so no PDF gets the offline codes."))


@transaction.atomic
def withdraw(outage: Outage) -> None:
    numbering.lock()
    outage.delete()
    doubts.ask(text("The invoices of that time get their ordinary deadlines back."))
    _take_back()


def _check(outage: Outage) -> None:
    start, end, now = outage.start, outage.end, timezone.now()
    if end and end <= start:
        raise Refusal(text("The end must come after the start."))
    same = Outage.objects.filter(Q(end=None) | Q(end__gt=start), kind=outage.kind).exclude(pk=outage.pk)
    if (same.filter(start__lt=end) if end else same).exists():
        raise Refusal(text("An outage of this kind is already entered for that time. Change that one."))
    if outage.is_failure and (end or start) > now:
        raise Refusal(text("A failure is entered as it happens. Leave its end empty until that is announced."))
    if start <= now:
        dating.happened(text("The start"), timezone.localdate(start))
    elif start > now + _FAR_AHEAD:
        doubts.ask(text("{what} is {day}, which is in the future.", what=text("The start"), day=start.date()))
    if (length := (end or now) - start) > _LONG:
        doubts.ask(text("This outage lasts {count} days. Check the dates.", count=length.days))


def release(documents: Sequence[Document] | None = None) -> int:
    """Signs the second code of those that may go to their buyers without a number, and returns how many."""
    outages = list(Outage.objects.all())
    if not outages:
        return 0
    link = Link.current()
    unsent = Q(state=State.WAITING, environment=link.environment)
    if not link.on:
        unsent = Q(state=State.OUTSIDE) & BUSINESS
    rows = EInvoice.objects.filter(unsent, _NO_PDF, offline_code="", document__issue_date__lte=timezone.localdate())
    if documents is not None:
        rows = rows.filter(document__in=documents)
    chosen = [each for each in _with_documents(rows) if _may_go(each.document, outages)]
    if not link.on:
        chosen = [each for each in chosen if not each.document.parties["seller"]["made_up"]]
    if not chosen or (found := _certificate(link)) is None:
        return 0
    sign, count = _signer(found, environment(link)), 0
    for each in chosen:
        count += EInvoice.objects.filter(unsent, pk=each.pk, offline_code="").update(offline_code=sign(each))
    pdfs.QUEUE.wake()
    return count


def _take_back() -> None:
    """The codes that no outage accounts for any longer."""
    outages = list(Outage.objects.all())
    coded = EInvoice.objects.filter(ksef_number="").exclude(offline_code="").exclude(state=State.VOID)
    unfounded = [each.pk for each in _with_documents(coded) if not _may_go(each.document, outages)]
    cleared = sum(EInvoice.objects.filter(_NO_PDF, pk=pk).update(offline_code="") for pk in unfounded)
    if made := len(unfounded) - cleared:
        doubts.ask(text("PDFs that are already made with the offline codes, and stay so: {count}.", count=made))


def _with_documents(rows: "QuerySet[EInvoice]") -> Iterator[EInvoice]:
    needed = ("sha256", "document__issue_date", "document__issued_at", "document__parties")
    return rows.select_related("document").only(*needed).iterator(200)


def _may_go(document: Document, outages: list[Outage]) -> bool:
    """A buyer with a NIP may get an invoice outside KSeF only in a failure (VAT act, art. 106nf and 106nh)."""
    issued, has_nip = deadlines.moment(document.issue_date, document.issued_at), document.parties["buyer"]["nip"]
    return any(each.covers(issued) and (each.is_failure or not has_nip) for each in outages)


def _certificate(link: Link) -> Credentials | None:
    try:
        found = credentials.load_offline(environment(link))
        validity.check_offline(found)
    except Refusal:
        return None
    return found


def _signer(found: Credentials, where: str) -> Callable[[EInvoice], str]:
    """The address in the second code. Its last part signs all the rest but the scheme."""
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils

    key = serialization.load_pem_private_key(found.key.encode(), None)
    serial = f"{validity.certificate_of(found).serial_number:016X}"

    def sign(einvoice: EInvoice) -> str:
        document = einvoice.document
        nip = numbers.bare_nip(document.parties["seller"]["nip"])
        first = numbers.verification_url(where, nip, document.issue_date, einvoice.sha256)
        host, *_, digest = first.removeprefix("https://").split("/")
        signed = f"{host}/certificate/Nip/{nip}/{nip}/{serial}/{digest}"
        if isinstance(key, rsa.RSAPrivateKey):
            signature = key.sign(signed.encode(), padding.PSS(padding.MGF1(hashes.SHA256()), 32), hashes.SHA256())
        else:
            assert isinstance(key, ec.EllipticCurvePrivateKey)
            pair = utils.decode_dss_signature(key.sign(signed.encode(), ec.ECDSA(hashes.SHA256())))
            signature = b"".join(each.to_bytes(32) for each in pair)
        return f"https://{signed}/{urlsafe_b64encode(signature).decode().rstrip('=')}"

    return sign
