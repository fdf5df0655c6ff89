"""Which invoices still need sending by hand, and which of their PDFs wait for the number."""

from collections.abc import Iterator

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.delivery.ksef.models import EInvoice, Link
from billing.invoices.models import Document, Operator
from common import doubts
from common.text import Text, text


class Choice(models.TextChoices):
    """The values of `Link.by_hand`. Until one is chosen, PDFs go at once."""

    HOLD = "hold", _("Hold its PDF and mail until the KSeF number is entered")
    AT_ONCE = "at_once", _("Deliver its PDF at once, without the KSeF number")


# A consumer's correction follows its original into KSeF.
_BOUND = ~Q(document__parties__buyer__nip="", document__parties__buyer__foreign_tax_id="", original_number="")
UNSENT = Q(state=EInvoice.State.OUTSIDE) & _BOUND
ONLY_OUR_XML = text(
    "Without a receipt, the QR code is made for the XML that is stored here. "
    "If an invoice was typed into another program, import its receipt (UPO) instead."
)


def held() -> "QuerySet[EInvoice]":
    """Nothing marks them: the wait ends with a number, the offline codes, another choice, or a PDF made on request."""
    chosen = Exists(Link.objects.filter(by_hand=Choice.HOLD))
    return EInvoice.objects.filter(chosen, UNSENT, offline_code="", document__pdf__sha256="")


def holds(path: str = "") -> Q:
    """The condition for rows with a `document`, or for rows that reach one by `path`, such as “entry__”."""
    return Q(Exists(held().filter(document=OuterRef(f"{path}document"))))


def is_held(document: Document) -> bool:
    return held().filter(document=document).exists()


def confirm_number(document: Document) -> None:
    """Asks before a typed number sets off a PDF, which cannot be taken back."""
    if is_held(document):
        doubts.ask(text("The PDF of {number} will be made with this number and delivered.", number=document.number))
        doubts.ask(ONLY_OUR_XML)


def items() -> Iterator[tuple[Text, str, int | None, bool]]:
    """For the dashboard: the words, an address, a count, and whether it is urgent."""
    link = Link.current()
    if not link.on and not link.by_hand and Operator.objects.filter(made_up=False).exists():
        yield text("Choose how invoices to businesses get their KSeF numbers"), reverse("by_hand:settings"), None, True
    if link.by_hand == Choice.HOLD and link.on:
        what = text("Invoices held from before sending was on: send them to KSeF")
        yield what, f"{reverse('ksef:einvoice_list')}?pdf=held", held().count(), True
    elif link.by_hand == Choice.HOLD:
        what = text("Invoices held until their KSeF numbers are entered")
        yield what, f"{reverse('by_hand:unsent')}?show=held", held().count(), False
