"""Putting waiting documents into a session. The session is on record before any of them leaves."""

import logging
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.delivery.ksef import recording
from billing.delivery.ksef.answers import Declined
from billing.delivery.ksef.following import UNCOMPARED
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
# KSeF's error codes for a technical correction of an invoice that it has accepted in one file or another.
_ALREADY_THERE = ("21166", "21167")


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
    # A technical correction can only go online, so the others do not wait behind it.
    ordinary = waiting.filter(technical_sha256="")
    if not ordinary.exists():
        _send_online(ksef, turn, _intact(list(waiting[:ONLINE])), offline=True)
        return
    waiting = ordinary
    # One that goes after its issue date, or has the offline codes, is declared offline. A batch declares it for all.
    late = waiting.filter(Q(document__issue_date__lt=today) | ~Q(offline_code=""))
    offline = late.exists()
    waiting = late if offline else waiting
    of_runs = waiting.filter(document__run__isnull=False, document__corrects=None)
    is_run = of_runs.count() > 1
    files = _intact(list((of_runs if is_run else waiting)[:BATCH]))
    if files and (is_run or len(files) > ONLINE):
        reference = ksef.open_batch({f"{each.pk}.xml": xml for each, xml in files.items()}, offline=offline)
        session = _record(turn, reference, files, is_batch=True, offline=offline)
        ksef.upload(reference)
        _close(ksef, session)
    else:
        _send_online(ksef, turn, files, offline=offline)


def _send_online(ksef: "Ksef", turn: Turn, files: dict[EInvoice, bytes], *, offline: bool) -> None:
    if not files:
        return
    session = _record(turn, ksef.open_online(), files, is_batch=False, offline=offline)
    for einvoice, xml in files.items():
        try:
            ksef.send(session.reference, xml, offline=offline, corrects=einvoice.corrected_digest)
        except Declined as declined:
            # It will be missing from the session, and go again. The others need not wait for it.
            row = EInvoice.objects.filter(pk=einvoice.pk)
            row.update(answer=declined.words)
            if einvoice.technical_sha256 and set(_ALREADY_THERE) & set(declined.words.split()):
                row.update(state=State.REJECTED, code=UNCOMPARED)
    _close(ksef, session)


def _close(ksef: "Ksef", session: Session) -> None:
    ksef.close_session(session.reference, is_batch=session.batch)
    Session.objects.filter(pk=session.pk).update(closed=True)


def _intact(einvoices: list[EInvoice]) -> dict[EInvoice, bytes]:
    files = {}
    for einvoice in einvoices:
        try:
            files[einvoice] = recording.to_send(einvoice, einvoice.document.number)
        except Refusal:
            EInvoice.objects.filter(pk=einvoice.pk).update(state=State.REJECTED, code=ALTERED, answer="")
            log.error("%s: its XML has been altered", *naming.of_documents([einvoice.document_id]).values())
    return files


@transaction.atomic
def _record(turn: Turn, reference: str, files: dict[EInvoice, bytes], *, is_batch: bool, offline: bool) -> Session:
    turn.hold()
    session = Session.objects.create(environment=turn.link.environment, reference=reference, batch=is_batch)
    ids = [each.pk for each in files]
    EInvoice.objects.filter(pk__in=ids).update(state=State.SENT, session=session, answer="", sent_offline=offline)
    if log.isEnabledFor(logging.INFO):
        for name in naming.of_documents(list(session.einvoices.values_list("document", flat=True))).values():
            log.info("%s: going to KSeF in session %s", name, reference)
    return session
