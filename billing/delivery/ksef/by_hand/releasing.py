"""Choosing whether PDFs wait for their numbers, and letting them go without."""

from django.db import transaction

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.by_hand.holding import Choice
from billing.delivery.ksef.models import Link
from billing.invoices import numbering
from billing.invoices.models import Document
from common import doubts
from common.access.history import recording as history
from common.text import Refusal, text


@transaction.atomic
def choose(choice: Choice) -> None:
    numbering.lock()
    link, _ = Link.objects.select_for_update().get_or_create(pk=1)
    if choice == link.by_hand:
        return
    held = list(holding.held().values_list("document", flat=True))
    if held:
        doubts.ask(text("Held invoices that will be delivered now, without a KSeF number: {count}.", count=len(held)))
    Link.objects.update(by_hand=choice)
    before = history.wording(Choice(link.by_hand).label) if link.by_hand else ""
    history.note(link, text("An invoice to a business, while sending is off"), before, history.wording(choice.label))
    recording.resume_corrections(held)
    pdfs.QUEUE.wake()


def confirm_letting_go(document: Document) -> None:
    if not holding.is_held(document):
        raise Refusal(text("The PDF of {number} is not held.", number=document.number))
    question = text(
        "{number} will be delivered without its KSeF number, and its PDF will never show one. "
        "It still has to go to KSeF.",
        number=document.number,
    )
    doubts.ask(question)


def let_go(document: Document) -> None:
    """Makes a held PDF without its number. Call it outside a transaction, since making a PDF is slow."""
    if holding.is_held(document):
        pdfs.make_now(document)
        recording.resume_corrections([document.pk])
