"""Deliveries that have gone wrong, in words."""

from django.utils import timezone

from billing.delivery import pdfs
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import EInvoice, Link
from billing.delivery.models import Mail, MailServer
from common.text import Text, text


def with_pdfs() -> list[Text]:
    return [
        text("The PDF of {number} could not be made: {cause}", number=number, cause=cause)
        for number, cause in pdfs.failed().order_by("pk").values_list("document__number", "error")
    ]


def with_ksef() -> list[Text]:
    rejected = EInvoice.objects.filter(state=EInvoice.State.REJECTED).values_list("document__number", "answer")
    found = [text("KSeF rejected {number}: {answer}", number=number, answer=answer) for number, answer in rejected]
    if count := EInvoice.objects.filter(state__in=EInvoice.UNDER_WAY).count():
        found.append(text("Documents that still wait for a KSeF number: {count}.", count=count))
        if problem := Link.current().problem:
            found.append(Text.load(problem))
    if count := holding.held().count():
        found.append(text("PDFs held until their KSeF numbers are entered: {count}.", count=count))
    return found


def pause() -> Text | None:
    """Why mail is not going, while any waits."""
    server = MailServer.current()
    if not server.problem or not Mail.objects.filter(state=Mail.State.WAITING).exists():
        return None
    again = timezone.localtime(max(server.paused_until, timezone.now()))
    return text(
        "Mail is paused, and is tried again by itself at {time}. {problem}",
        time=f"{again:%H:%M}",
        problem=Text.load(server.problem),
    )


def with_mail() -> list[Text]:
    stuck = Mail.objects.filter(error__isnull=False).exclude(state=Mail.State.SENT)
    return [*filter(None, [pause()])] + [
        text("The mail of {number} to {address}: {cause}", number=number, address=to, cause=Text.load(error))
        for number, to, error in stuck.values_list("document__number", "to", "error")
        if error
    ]
