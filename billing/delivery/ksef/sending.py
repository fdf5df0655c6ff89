"""Putting waiting documents into a session. The session is on record before any of them leaves."""

import logging
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.delivery.ksef import recording
from billing.delivery.ksef.answers import Declined
from billing.delivery.ksef.models import EInvoice, Session
from billing.delivery.ksef.turn import Turn
from billing.invoices import naming
from billing.invoices.models import Draft
from common.text import Refusal

if TYPE_CHECKING:
    from billing.delivery.ksef.adapter import Ksef

log = logging.getLogger(__name__)
State = EInvoice.State
# KSeF takes 10,000 in a batch. Fewer keep a worker's memory small.
BATCH = 2000
# More single documents than this would use up the hourly limit of online sending, and go as a batch too.
ONLINE = 5
# Not a status of KSeF's: the stored XML no longer has its hash.
ALTERED = 1


def due() -> "QuerySet[EInvoice]":
    """KSeF takes no invoice before its date. A run waits until it is all issued, so that it goes in one piece."""
    being_issued = Draft.objects.filter(state=Draft.State.APPROVED).values("run")
    return EInvoice.objects.filter(
        state=State.WAITING, next_attempt__lte=timezone.now(), document__issue_date__lte=timezone.localdate()
    ).exclude(document__run__in=being_issued)


def send_next(ksef: "Ksef", turn: Turn) -> None:
    """Sends one session's worth, the oldest first."""
    today = timezone.localdate()
    waiting = due().filter(environment=turn.link.environment).select_related("document")
    # An invoice that goes after its issue date is declared offline, and a batch declares that for all it holds.
    late = waiting.filter(document__issue_date__lt=today)
    offline = late.exists()
    waiting = late if offline else waiting
    of_runs = waiting.filter(document__run__isnull=False, document__corrects=None)
    is_run = of_runs.count() > 1
    files = _intact(list((of_runs if is_run else waiting)[:BATCH]))
    if not files:
        return
    if is_run or len(files) > ONLINE:
        reference = ksef.open_batch({f"{pk}.xml": xml for pk, xml in files.items()}, offline=offline)
        session = _record(turn, reference, list(files), is_batch=True)
        ksef.upload(reference)
    else:
        session = _record(turn, ksef.open_online(), list(files), is_batch=False)
        for pk, xml in files.items():
            try:
                ksef.send(session.reference, xml, offline=offline)
            except Declined as declined:
                # It will be missing from the session, and go again. The others need not wait for it.
                EInvoice.objects.filter(pk=pk).update(answer=declined.words)
    ksef.close_session(session.reference, is_batch=session.batch)
    Session.objects.filter(pk=session.pk).update(closed=True)


def _intact(einvoices: list[EInvoice]) -> dict[int, bytes]:
    files = {}
    for einvoice in einvoices:
        try:
            files[einvoice.pk] = recording.content(einvoice, einvoice.document.number)
        except Refusal:
            EInvoice.objects.filter(pk=einvoice.pk).update(state=State.REJECTED, code=ALTERED, answer="")
            log.error("%s: its XML has been altered", *naming.of_documents([einvoice.document_id]).values())
    return files


@transaction.atomic
def _record(turn: Turn, reference: str, ids: list[int], *, is_batch: bool) -> Session:
    turn.hold()
    session = Session.objects.create(environment=turn.link.environment, reference=reference, batch=is_batch)
    EInvoice.objects.filter(pk__in=ids).update(state=State.SENT, session=session, answer="")
    if log.isEnabledFor(logging.INFO):
        for name in naming.of_documents(list(session.einvoices.values_list("document", flat=True))).values():
            log.info("%s: going to KSeF in session %s", name, reference)
    return session
