"""Sending the waiting mail. Each is claimed first, so that a crash can never send one twice in silence."""

import logging
import threading
from datetime import timedelta

from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.delivery import mail_settings, message, outbox, pacing, pdfs
from billing.delivery.models import Mail, MailServer
from billing.delivery.transport import Outcome, Transport, Verdict, answered
from billing.invoices import naming
from billing.invoices.models import Operator
from common.text import Refusal, text
from common.work import OUTAGES, Queue

log = logging.getLogger(__name__)
State = Mail.State

# The waits after each refusal that is the message's own. When they run out, the mail has failed.
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240, 720))
# Longer than any conversation that EMAIL_TIMEOUT allows in practice.
STALE = timedelta(minutes=5)

_STATES = {
    Verdict.SENT: State.SENT,
    Verdict.TRY_LATER: State.FAILED,
    Verdict.REFUSED: State.FAILED,
    Verdict.UNSURE: State.UNSURE,
    Verdict.SERVER_FAULT: State.WAITING,
}
# The connection of the last batch, while more mail is on its way.
_kept = threading.local()


def _due() -> "QuerySet[Mail]":
    return Mail.objects.filter(state=State.WAITING, next_attempt__lte=timezone.now())


def _ready() -> "QuerySet[Mail]":
    return _due().filter(~pacing.holds_mail(), awaits_pdf=False, document__pdf__sha256__gt="")


def send_batch(ids: list[int]) -> None:
    """It stops at a fault of the server or at the limit for a minute, and hands the rest back."""
    operator, per_minute = Operator.objects.get(), mail_settings.per_minute()
    mails = list(_due().filter(pk__in=ids).select_related("document"))
    if MailServer.current().failures > 1:
        # The fault may be one message's after all, so the others get their turn first.
        mails.sort(key=lambda mail: (mail.error is not None, mail.next_attempt))
    names = naming.of_documents([mail.document_id for mail in mails])
    transport = _transport()
    try:
        for mail in mails:
            if per_minute and not pacing.take_turn(per_minute):
                break
            with naming.on_failure(names[mail.document_id]):
                if not _send(mail, operator, transport, names[mail.document_id]):
                    break
    except BaseException:
        hang_up()
        raise
    Mail.objects.filter(pk__in=ids, state=State.WAITING).exclude(claimed_at=None).update(claimed_at=None)
    if not Mail.objects.filter(state=State.WAITING, attempts=0).exclude(pdfs.HELD).exists():
        hang_up()


def _transport() -> Transport:
    backend, kept = get_connection(), getattr(_kept, "transport", None)
    if not (kept and kept.serves(backend)):
        hang_up()
        _kept.transport = Transport(backend)
    return _kept.transport


def hang_up() -> None:
    if kept := vars(_kept).pop("transport", None):
        kept.close()


def _send(mail: Mail, operator: Operator, transport: Transport, name: str) -> bool:
    """Returns whether the server is fit for the next one."""
    # Whatever can fail without sending comes before the claim, which keeps the doubtful moment short.
    ready = _compose(mail, operator, name)
    if isinstance(ready, EmailMessage) and (failure := transport.connect()):
        return _heed(mail, failure)
    unchanged = _due().filter(pk=mail.pk, to=mail.to, attempts=mail.attempts)
    if isinstance(ready, Outcome):
        _record(unchanged, mail, ready, name)
        return True
    claimed_at = timezone.now()
    if not unchanged.update(state=State.SENDING, claimed_at=claimed_at):
        return True
    outcome = transport.send(ready)
    # The sweeper may have given up on it meanwhile; the true outcome is still worth more than its doubt.
    _record(Mail.objects.filter(pk=mail.pk, claimed_at=claimed_at), mail, outcome, name)
    return _heed(mail, outcome)


def _heed(mail: Mail, outcome: Outcome) -> bool:
    """Pauses the queue if the outcome says more of the server than of the message. Returns whether to go on."""
    if outcome.verdict is Verdict.SENT:
        pacing.succeeded()
        return True
    blameless = pacing.doubt(mail.pk, outcome.unclear) if outcome.unclear else []
    if not blameless and outcome.verdict not in (Verdict.SERVER_FAULT, Verdict.UNSURE):
        return True
    assert outcome.problem
    with transaction.atomic():
        refused = Mail.objects.filter(pk__in=blameless, state__in=[State.WAITING, State.FAILED])
        refused.update(state=State.WAITING, attempts=0, next_attempt=timezone.now())
        pacing.pause(outcome.problem)
    hang_up()
    return False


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


@transaction.atomic
def _record(row: "QuerySet[Mail]", mail: Mail, outcome: Outcome, name: str) -> None:
    attempts = mail.attempts + 1
    level = logging.WARNING if outcome.problem not in (None, outbox.ONLY_KEPT) else logging.INFO
    log.log(
        level, "%s: mail attempt %d: %s. %s", name, attempts, outcome.verdict.name, outcome.problem or outcome.reply
    )
    now = timezone.now()
    again = outcome.verdict is Verdict.TRY_LATER and attempts <= len(BACK_OFF)
    recorded = row.update(
        to=", ".join(each for each in mail.addresses if each not in outcome.put_off) if outcome.put_off else mail.to,
        state=State.WAITING if again else _STATES[outcome.verdict],
        attempts=mail.attempts if outcome.verdict is Verdict.SERVER_FAULT else attempts,
        next_attempt=now + BACK_OFF[attempts - 1] if again else now,
        error=outcome.problem.dump() if outcome.problem else None,
        sent_at=now if outcome.verdict is Verdict.SENT else None,
        claimed_at=None,
    )
    if recorded and outcome.put_off:
        # A mail of their own, so that the others do not get the message twice.
        Mail.objects.create(
            document_id=mail.document_id,
            to=", ".join(outcome.put_off),
            attempts=attempts,
            next_attempt=now + BACK_OFF[min(attempts, len(BACK_OFF)) - 1],
            error=answered("; ".join(outcome.put_off.values())).dump(),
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


def held_by_the_limit() -> timedelta | None:
    """How long until the limit for a minute lets waiting mail go, if nothing else holds it."""
    server, now = MailServer.current(), timezone.now()
    if server.paused_until <= now < server.limited_until and _due().filter(awaits_pdf=False).exists():
        return server.limited_until - now
    return None


# Servers allow an account few connections at once.
QUEUE = Queue(pdfs.MAIL_TASK, _ready, send_batch, 20, alone=True)
