"""Putting documents in line for a PDF and for mail."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.delivery import mail_settings, mailing, pacing, pdfs
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import EInvoice
from billing.delivery.models import Mail, Pdf
from billing.invoices.models import Document
from common.text import Refusal, Text, text

State = Mail.State
_PRINTS_ONLY = text("Every invoice is printed. To mail one, enter a mail server in the settings.")


def order_delivery(documents: list[Document], **_: Any) -> None:
    """Runs in the issuing transaction, so no document exists without its work."""
    void = set(_void().filter(document__in=documents).values_list("document", flat=True))
    addressed = [(document, document.parties["buyer"]["email"]) for document in documents if document.pk not in void]
    if mail_settings.prints_only():
        addressed = [(document, "") for document, _to in addressed]
    Pdf.objects.bulk_create(Pdf(document=document) for document in documents)
    Mail.objects.bulk_create(
        Mail(document=document, to=to, state=State.WAITING if to else State.PRINT, awaits_pdf=True)
        for document, to in addressed
    )
    if documents:
        pdfs.QUEUE.wake()


def print_everything() -> None:
    """From now on, and also the mail that has not gone yet."""
    mail_settings.store(mail_settings.MailSettings(print_only=True))
    unsent = Mail.objects.filter(state__in=[State.WAITING, State.FAILED])
    unsent.update(state=State.PRINT, to="", error=None, claimed_at=None)


def _void() -> "QuerySet[EInvoice]":
    return EInvoice.objects.filter(state=EInvoice.State.VOID)


@transaction.atomic
def resend(document: Document) -> Mail:
    """Mails a document to its payer's current address. A mail that went out stays on record beside the new one."""
    # The lock makes a double click order one mail.
    Pdf.objects.select_for_update().get(document=document)
    if _void().filter(document=document).exists():
        raise Refusal(text("{number} is void, so it is not sent to the buyer.", number=document.number))
    if mail_settings.prints_only():
        raise Refusal(_PRINTS_ONLY)
    to = document.payer.email
    if not to:
        raise Refusal(text("{name} has no email address. Add one, or print the invoice.", name=document.payer.name))
    mail = document.mails.select_for_update().last()
    if mail and mail.state == State.SENDING:
        raise Refusal(text("This invoice is being sent right now."))
    if mail is None or mail.sent_at or mail.state == State.SENT:
        mail = Mail(document=document)
    mail.to, mail.state, mail.attempts, mail.error = to, State.WAITING, 0, None
    mail.next_attempt, mail.claimed_at = timezone.now(), None
    mail.save()
    resume()
    return mail


@transaction.atomic
def retry_failed(mails: "QuerySet[Mail]") -> int:
    """Tries again those that surely did not go, at their payers' current addresses, and returns how many."""
    failed = mails.filter(state=State.FAILED).exclude(document__payer__email="")
    count = 0
    for pk, document, to in list(failed.values_list("pk", "document", "document__payer__email")):
        to = _not_reached(document, to)
        count += Mail.objects.filter(pk=pk, state=State.FAILED).update(
            to=to, state=State.WAITING, attempts=0, error=None, next_attempt=timezone.now(), claimed_at=None
        )
    resume()
    return count


def _not_reached(document: int, to: str) -> str:
    """Without the addresses that have the document already, unless that leaves none."""
    sent = Mail.objects.filter(document=document, state=State.SENT, error__isnull=True)
    reached = {address for mail in sent for address in mail.addresses}
    left = [address for address in Mail(to=to).addresses if address not in reached]
    return ", ".join(left) if reached and left else to


def resume() -> None:
    """Has paused mail tried at once."""
    pacing.resume()
    mailing.QUEUE.wake()


def how_it_goes(document: Document) -> Text:
    """For telling the clerk who has just issued it."""
    if holding.is_held(document):
        return text("{number} is issued. It is held until its KSeF number is entered.", number=document.number)
    if document.mails.filter(state=State.PRINT).exists():
        return text("{number} is issued. It goes on paper, and waits under Mail to be printed.", number=document.number)
    return text("{number} is issued, and is on its way.", number=document.number)
