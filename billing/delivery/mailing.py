"""Sending the waiting mail. Each is claimed first, so that a crash can never send one twice in silence."""

import logging
from contextlib import closing
from datetime import timedelta

from django.core.mail import EmailMessage
from django.db.models import QuerySet
from django.utils import timezone

from billing.delivery import message, outbox, pdfs
from billing.delivery.models import Mail
from billing.delivery.transport import Outcome, Transport, Verdict
from billing.invoices import naming
from billing.invoices.models import Operator
from common.text import Refusal, text
from common.work import OUTAGES, Queue

log = logging.getLogger(__name__)
State = Mail.State

# The waits after each sure failure. When they run out, the mail has failed.
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240, 720))
# Longer than any conversation that EMAIL_TIMEOUT allows in practice.
STALE = timedelta(minutes=5)

_STATES = {
    Verdict.SENT: State.SENT,
    Verdict.TRY_LATER: State.FAILED,
    Verdict.REFUSED: State.FAILED,
    Verdict.UNSURE: State.UNSURE,
}


def _due() -> "QuerySet[Mail]":
    return Mail.objects.filter(state=State.WAITING, next_attempt__lte=timezone.now())


def send_batch(ids: list[int]) -> None:
    operator = Operator.objects.get()
    mails = list(_due().filter(pk__in=ids).select_related("document"))
    names = naming.of_documents([mail.document_id for mail in mails])
    with closing(Transport()) as transport:
        for mail in mails:
            with naming.on_failure(names[mail.document_id]):
                _send(mail, operator, transport, names[mail.document_id])


def _send(mail: Mail, operator: Operator, transport: Transport, name: str) -> None:
    # Whatever can fail without sending comes before the claim, which keeps the doubtful moment short.
    ready = _compose(mail, operator, name)
    if isinstance(ready, EmailMessage):
        ready = transport.connect() or ready
    unchanged = _due().filter(pk=mail.pk, to=mail.to, attempts=mail.attempts)
    if isinstance(ready, Outcome):
        _record(unchanged, mail.attempts + 1, ready, name)
        return
    claimed_at = timezone.now()
    if unchanged.update(state=State.SENDING, claimed_at=claimed_at):
        outcome = transport.send(ready)
        # The sweeper may have given up on it meanwhile; the true outcome is still worth more than its doubt.
        _record(Mail.objects.filter(pk=mail.pk, claimed_at=claimed_at), mail.attempts + 1, outcome, name)


def _compose(mail: Mail, operator: Operator, name: str) -> EmailMessage | Outcome:
    try:
        composed = message.compose(mail, operator)
        message.check(composed)
    except Refusal as refusal:
        return Outcome(Verdict.REFUSED, refusal.reasons[0])
    except OUTAGES:
        raise
    except Exception as error:
        log.exception("%s: the mail could not be put together", name)
        # The storage of the PDFs may be away for a while.
        verdict = Verdict.TRY_LATER if isinstance(error, OSError) else Verdict.REFUSED
        return Outcome(verdict, text("The mail could not be put together: {cause}", cause=repr(error)[:300]))
    return composed


def _record(row: "QuerySet[Mail]", attempts: int, outcome: Outcome, name: str) -> None:
    level = logging.WARNING if outcome.problem not in (None, outbox.ONLY_KEPT) else logging.INFO
    log.log(
        level, "%s: mail attempt %d: %s. %s", name, attempts, outcome.verdict.name, outcome.problem or outcome.reply
    )
    now = timezone.now()
    again = outcome.verdict is Verdict.TRY_LATER and attempts <= len(BACK_OFF)
    row.update(
        state=State.WAITING if again else _STATES[outcome.verdict],
        attempts=attempts,
        next_attempt=now + BACK_OFF[attempts - 1] if again else now,
        error=outcome.problem.dump() if outcome.problem else None,
        sent_at=now if outcome.verdict is Verdict.SENT else None,
        claimed_at=None,
    )


def sweep() -> int:
    """Hands to a person the mail whose sender died, and returns how many."""
    stale = Mail.objects.filter(state=State.SENDING, claimed_at__lt=timezone.now() - STALE)
    names = naming.of_documents(list(stale.values_list("document", flat=True)))
    if not names:
        return 0
    for name in names.values():
        log.warning("%s: sending was interrupted, so the mail may have gone", name)
    problem = text("Sending was interrupted, so the message may have gone. Ask the customer, or send it again.")
    return stale.update(state=State.UNSURE, error=problem.dump())


QUEUE = Queue(pdfs.MAIL_TASK, lambda: _due().filter(awaits_pdf=False, document__pdf__sha256__gt=""), send_batch, 20)
