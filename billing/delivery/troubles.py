"""Deliveries that have gone wrong, in words."""

from billing.delivery.models import Mail, Pdf
from common.text import Text, text


def with_pdfs() -> list[Text]:
    failed = Pdf.objects.filter(sha256="").exclude(error="").order_by("pk")
    return [
        text("The PDF of {number} could not be made: {cause}", number=number, cause=cause)
        for number, cause in failed.values_list("document__number", "error")
    ]


def with_mail() -> list[Text]:
    stuck = Mail.objects.filter(error__isnull=False).exclude(state=Mail.State.SENT)
    return [
        text("The mail of {number} to {address}: {cause}", number=number, address=to, cause=Text.load(error))
        for number, to, error in stuck.values_list("document__number", "to", "error")
    ]
