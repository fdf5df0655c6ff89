"""Learning what became of a session's documents, whether its sender finished or died.

A document goes again only when its session can no longer deliver it. Should it arrive twice all the same, KSeF
answers that it is a duplicate, and the first one's number is adopted.
"""

import logging
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.delivery import pdfs
from billing.delivery.ksef import recording
from billing.delivery.ksef.answers import Declined, Entry, Status
from billing.delivery.ksef.models import EInvoice, Session
from billing.delivery.ksef.turn import AtLimit, Turn
from billing.invoices import naming

if TYPE_CHECKING:
    from billing.delivery.ksef.adapter import Ksef

log = logging.getLogger(__name__)
State = EInvoice.State
OPEN, SUCCESS, DUPLICATE = 100, 200, 440
# Not a status of KSeF's: a duplicate whose original we could not see.
UNCOMPARED = 2
# Statuses that say nothing against the invoice: its session failed, it was garbled, or KSeF itself failed.
PASSING = (405, 435, 500)
# KSeF itself asks for the invoice again, so no number of attempts makes this a rejection.
TRY_AGAIN = 550
# The seconds between looks at a session, and before a document goes again. The last repeats.
CHECKS = (5, 10, 20, 30, 60, 60, 120, 300, 300, 900)
RETRIES = (0, 60, 300, 900, 3600)
# KSeF's error code for an invoice that it has, and cannot hand out yet.
_NOT_YET_STORED = "21165"
# Receipts fetched in one look, so that new documents never wait long behind them.
_RECEIPTS = 500


def due() -> "QuerySet[Session]":
    return Session.objects.filter(next_check__lte=timezone.now())


class Follower:
    def __init__(self, ksef: "Ksef", turn: Turn) -> None:
        self.ksef, self.turn = ksef, turn
        self._originals = cache(self._accepted_in)

    def follow(self, session: Session) -> None:
        wait: float = CHECKS[min(session.checks, len(CHECKS) - 1)]
        try:
            entries = self._verdicts(session) if self._sent(session).exists() else None
            if self._fetch_receipts(session, entries):
                wait = 0
        except AtLimit as limit:
            wait = limit.wait
        except Declined as declined:
            # KSeF does not know the session, or no longer shows it to us.
            self._settle(session, [], Status(0, declined.words))
        unfinished = self._sent(session).exists() or self._without_receipt(session).exists()
        Session.objects.filter(pk=session.pk).update(
            checks=session.checks + 1, next_check=timezone.now() + timedelta(seconds=wait) if unfinished else None
        )

    def _sent(self, session: Session) -> "QuerySet[EInvoice]":
        return session.einvoices.filter(state=State.SENT).defer("xml")

    def _without_receipt(self, session: Session) -> "QuerySet[EInvoice]":
        return session.einvoices.filter(state=State.ACCEPTED, receipt=None).defer("xml")

    def _verdicts(self, session: Session) -> list[Entry] | None:
        status = self.ksef.status(session.reference)
        over = False
        if status.code == OPEN and not session.closed:
            # Its sender stopped halfway. Closing it settles what got through.
            try:
                self.ksef.close_session(session.reference, is_batch=session.batch)
                Session.objects.filter(pk=session.pk).update(closed=True)
            except Declined:
                over = True
            status = self.ksef.status(session.reference)
        over = status.code >= SUCCESS or (over and status.code == OPEN)
        if session.batch and not over:
            return None
        if session.batch and status.code == OPEN:
            # It cannot be closed, since its parts never arrived.
            self._settle(session, [], status)
            return None
        entries = self.ksef.entries(session.reference)
        self._settle(session, entries, status if over else None)
        return entries

    def _settle(self, session: Session, entries: list[Entry], ending: Status | None) -> None:
        """`ending` is given once the session can take nothing more."""
        by_digest = {entry.digest: entry for entry in entries}
        found = [(einvoice, by_digest.get(einvoice.digest)) for einvoice in self._sent(session)]
        # A duplicate takes further requests, which must neither hold up the rest nor fall inside a transaction.
        duplicates = [(einvoice, entry) for einvoice, entry in found if entry and entry.status.code == DUPLICATE]
        with transaction.atomic():
            self.turn.hold()
            accepted = []
            for einvoice, entry in found:
                if entry is None:
                    if ending:
                        _again(einvoice, einvoice.answer or (ending.words if ending.code != SUCCESS else ""))
                elif entry.status.code == SUCCESS and entry.ksef_number:
                    accepted.append(_accept(einvoice, entry.ksef_number, session))
                elif _goes_again(einvoice, entry.status):
                    _again(einvoice, entry.status.words)
                elif entry.status.code >= 400 and entry.status.code != DUPLICATE:
                    _reject(einvoice, entry.status)
            _release(accepted)
        for einvoice, entry in duplicates:
            self._settle_duplicate(einvoice, entry)

    def _settle_duplicate(self, einvoice: EInvoice, entry: Entry) -> None:
        digest = self._originals(entry.original_session).get(entry.original_number)
        ours = digest == einvoice.digest
        if digest is None and entry.original_number:
            try:
                ours = self.ksef.stored_hash(entry.original_number) == einvoice.sent_sha256
            except Declined as declined:
                if _NOT_YET_STORED not in declined.words:
                    # Unproven either way, which is not the same as someone else's.
                    _reject(einvoice, Status(UNCOMPARED, f"{entry.status.words} {entry.original_number}"))
                return
        with transaction.atomic():
            self.turn.hold()
            if not ours:
                _reject(einvoice, Status(DUPLICATE, f"{entry.status.words} {entry.original_number}"))
                return
            first = None
            if digest:
                # The receipt is in the session that delivered it first.
                first, _ = Session.objects.update_or_create(
                    environment=einvoice.environment,
                    reference=entry.original_session,
                    defaults={"next_check": timezone.now()},
                )
            _release([_accept(einvoice, entry.original_number, first)])

    def _accepted_in(self, reference: str) -> dict[str, str]:
        """The hash of each KSeF number that a session was given."""
        try:
            entries = self.ksef.entries(reference) if reference else []
        except Declined:
            return {}
        return {entry.ksef_number: entry.digest for entry in entries if entry.status.code == SUCCESS}

    def _fetch_receipts(self, session: Session, entries: list[Entry] | None) -> bool:
        """Whether more can be fetched at once."""
        lacking = list(self._without_receipt(session)[:_RECEIPTS])
        if not lacking:
            return False
        by_number = {entry.ksef_number: entry for entry in entries or self.ksef.entries(session.reference)}
        fetched = 0
        for einvoice in lacking:
            if entry := by_number.get(einvoice.ksef_number):
                try:
                    receipt = self.ksef.receipt(session.reference, entry)
                except Declined:
                    continue
                # A proxy's page of apology is no receipt.
                if einvoice.ksef_number.encode() in receipt:
                    fetched += self._without_receipt(session).filter(pk=einvoice.pk).update(receipt=receipt)
        return fetched == _RECEIPTS


def _goes_again(einvoice: EInvoice, status: Status) -> bool:
    return status.code == TRY_AGAIN or (status.code in PASSING and einvoice.attempts < len(RETRIES))


def _row(einvoice: EInvoice) -> "QuerySet[EInvoice]":
    return EInvoice.objects.filter(pk=einvoice.pk, state=State.SENT)


def _tell(level: int, einvoice: EInvoice, news: str) -> None:
    if log.isEnabledFor(level):
        log.log(level, "%s: %s", *naming.of_documents([einvoice.document_id]).values(), news)


def _accept(einvoice: EInvoice, number: str, session: Session | None) -> int:
    _row(einvoice).update(state=State.ACCEPTED, ksef_number=number, session=session, code=None, answer="")
    _tell(logging.INFO, einvoice, f"KSeF gave it number {number}")
    return einvoice.document_id


def _reject(einvoice: EInvoice, status: Status) -> None:
    _row(einvoice).update(state=State.REJECTED, code=status.code, answer=status.words)
    _tell(logging.WARNING, einvoice, f"KSeF rejected it: {status.code} {status.words}")


def _again(einvoice: EInvoice, answer: str) -> None:
    wait = timedelta(seconds=RETRIES[min(einvoice.attempts, len(RETRIES) - 1)])
    _row(einvoice).update(
        state=State.WAITING,
        session=None,
        attempts=einvoice.attempts + 1,
        next_attempt=timezone.now() + wait,
        answer=answer,
    )
    _tell(logging.WARNING, einvoice, f"it goes to KSeF again. {answer}")


def _release(documents: list[int]) -> None:
    """Lets go what waited for these documents' numbers."""
    if documents:
        recording.resume_corrections(documents)
        pdfs.QUEUE.wake()
