"""The technical correction: a new file, with the same content, for an offline invoice that KSeF rejected."""

import re
from datetime import UTC
from hashlib import sha256

from django.db import transaction
from django.utils import timezone
from lxml import etree

from billing.delivery.ksef import fa3, numbers, recording, work
from billing.delivery.ksef.following import DUPLICATE, PASSING, UNCOMPARED
from billing.delivery.ksef.models import EInvoice, Link
from billing.delivery.ksef.sending import ALTERED
from billing.invoices import numbering
from common import doubts
from common.text import Refusal, text

NO_RIGHTS = 410
# A new file mends none of these. A duplicate would need another number, which is content.
_BEYOND_IT = (ALTERED, UNCOMPARED, NO_RIGHTS, DUPLICATE, *PASSING)
_MADE_AT = re.compile(rb"(?<=<DataWytworzeniaFa>)[^<]*")
# The date, the number, the kind, the totals and the parties' tax numbers.
_CONTENT = re.compile(r"P_[12]|P_1[345](_\w+)?|RodzajFaktury|NIP|NrVatUE|NrID")


def is_possible(einvoice: EInvoice, link: Link) -> bool:
    rejected = einvoice.state == EInvoice.State.REJECTED and einvoice.environment == link.environment
    return rejected and einvoice.sent_offline and einvoice.code not in _BEYOND_IT


@transaction.atomic
def correct(pk: int) -> None:
    """Writes the file anew from the stored document, keeps it beside the first, and puts it in line."""
    numbering.lock()
    einvoice = EInvoice.objects.select_for_update().get(pk=pk)
    document = einvoice.document
    if not is_possible(einvoice, Link.current()):
        raise Refusal(text("Only an offline invoice rejected for a fault in its file takes a technical correction."))
    first = recording.content(einvoice, document.number)
    quoted = EInvoice.objects.filter(ksef_number__in=numbers.quoted_in(first))
    advances = dict(quoted.values_list("document__number", "ksef_number"))
    xml = fa3.build(document, original_number=einvoice.original_number, advance_numbers=advances)
    if _content(xml) != _content(first):
        raise Refusal(text("The new file would differ in its content, which a technical correction may not change."))
    doubts.ask(text("{number} goes to KSeF again in a new file. Its content stays the same.", number=document.number))
    if _MADE_AT.sub(b"", xml) == _MADE_AT.sub(b"", bytes(einvoice.technical_xml or first)):
        doubts.ask(text("This version writes the file as before, so KSeF may reject it again. An update may mend it."))
    made_at = timezone.now().astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    xml = _MADE_AT.sub(made_at.encode(), xml, count=1)
    EInvoice.objects.filter(pk=pk).update(
        technical_xml=xml,
        technical_sha256=sha256(xml).hexdigest(),
        state=EInvoice.State.WAITING,
        session=None,
        attempts=0,
        next_attempt=timezone.now(),
        code=None,
        answer="",
    )
    work.QUEUE.wake()


def _content(xml: bytes) -> list[tuple[str, str]]:
    named = ((etree.QName(each).localname, each.text or "") for each in etree.fromstring(xml).iter("{*}*"))
    return sorted(pair for pair in named if _CONTENT.fullmatch(pair[0]))
