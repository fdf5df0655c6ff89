"""Rejections in plain words, and what needs a person."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q
from django.urls import reverse

from billing.delivery.ksef import deadlines, models, notices, technical
from billing.delivery.ksef.following import DUPLICATE, PASSING, UNCOMPARED
from billing.delivery.ksef.models import EInvoice, Link, Outage
from billing.delivery.ksef.sending import ALTERED
from common.text import Text, text

State = EInvoice.State
BUSINESS = models.BUSINESS


def rejection(einvoice: EInvoice) -> tuple[Text, Text]:
    """What happened, and what to do next."""
    if einvoice.code == ALTERED:
        return text("Its stored XML has been altered."), text("Restore the database from a backup.")
    if einvoice.code == technical.NO_RIGHTS:
        return (
            text("The token or the certificate has no right to issue this invoice."),
            text("Grant that right in KSeF, or store another token or certificate. Then send it again."),
        )
    if einvoice.code in PASSING:
        return text("KSeF failed several times to process it."), text("The invoice is not at fault. Send it again.")
    if einvoice.code == UNCOMPARED:
        return (
            text("KSeF already has an invoice with this number, and did not let us compare the two."),
            text("Look it up in KSeF. If it is this one, enter its KSeF number. If not, it needs another number."),
        )
    if einvoice.offline_code and technical.is_possible(einvoice, Link.current()):
        remedy = text("It was issued offline, so it stands. Send a technical correction.")
    elif einvoice.document.corrects_id:
        remedy = text("Issue this correction in the Ministry's own application, and enter its KSeF number here.")
    else:
        remedy = text("Mend the cause, correct this invoice to zero, and issue a new one. Only the new one is sent.")
    if einvoice.code == DUPLICATE:
        return text("KSeF already has a different invoice with this number."), remedy
    return text("KSeF found a fault in its content."), remedy


def items(today: date) -> Iterator[tuple[Text, str, int | None, bool]]:
    """For the dashboard: the words, an address, a count, and whether it is urgent."""
    link, listed = Link.current(), reverse("ksef:einvoice_list")
    under_way = EInvoice.objects.filter(state__in=EInvoice.UNDER_WAY)
    rejected = EInvoice.objects.filter(state=State.REJECTED).count()
    yield text("Invoices rejected by KSeF"), f"{listed}?state=rejected", rejected, True
    if link.problem and under_way.exists():
        yield text("Sending to KSeF has stopped"), reverse("ksef:settings"), None, True
    if unended := Outage.objects.filter(end=None).first():
        yield text("An outage of KSeF has no end entered"), unended.get_absolute_url(), None, True
    yield from notices.items(link, today)
    for show, what in (
        ("late", text("Invoices past their deadline for KSeF")),
        ("near", text("Invoices due in KSeF by the next working day")),
        ("put_off", text("Invoices that an outage lets reach KSeF later")),
    ):
        yield (
            what,
            f"{listed}?deadline={show}",
            EInvoice.objects.filter(by_deadline(show, today)).count(),
            show == "late",
        )


def by_deadline(show: str, today: date) -> Q:
    return deadlines.selection(show, today)
