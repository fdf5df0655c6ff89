"""The sender. Its queue has one row, the link, so that only one process talks to KSeF at a time."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from billing.delivery.ksef import credentials, following, notices, numbers, offline, sending, validity
from billing.delivery.ksef.answers import Trouble
from billing.delivery.ksef.models import EInvoice, Environment, Link
from billing.delivery.ksef.turn import AtLimit, Lost, Turn
from billing.invoices.models import Document, Operator
from common.text import Refusal, Text, text
from common.work import Queue

if TYPE_CHECKING:
    from billing.delivery.ksef.adapter import Ksef

log = logging.getLogger(__name__)

# The seconds of rest after each failure in a row. The last repeats, for as long as an outage lasts.
BACK_OFF = (10, 30, 60, 120, 300, 600)


def connect(environment: str, **options: Any) -> "Ksef":
    from billing.delivery.ksef.adapter import Ksef

    operator = Operator.objects.first()
    if operator is None:
        raise Refusal(text("The operator's own details are not entered."))
    check_allowed(environment, operator)
    found = credentials.load(environment)
    validity.check_login(found)
    return Ksef(environment, numbers.bare_nip(operator.nip), found, **options)


@contextmanager
def talking(environment: str, **options: Any) -> Iterator["Ksef"]:
    """A conversation whose warnings are kept, however it ends."""
    with closing(connect(environment, **options)) as ksef:
        try:
            yield ksef
        finally:
            notices.keep(ksef.notices)


def check_allowed(environment: str, operator: Operator | None) -> None:
    if environment == Environment.PRODUCTION and operator and operator.made_up:
        raise Refusal(text("A made-up operator cannot send invoices to the production KSeF."))


def take_turn(_ids: list[int]) -> None:
    """Follows the sessions that are due a look, then sends one more."""
    turn, outcome = Turn(Link.current()), {}
    try:
        outcome = _outcome(turn)
        if outcome.get("problem"):
            # Some may have come back from a session, or reached their issue date, during an outage.
            offline.release()
    finally:
        turn.end(**outcome)
    if QUEUE.unclaimed().exists():
        QUEUE.wake()


def _outcome(turn: Turn) -> dict[str, Any]:
    """What to note on the link."""
    link = turn.link
    try:
        if link.on:
            with talking(link.environment, before=turn.before) as ksef:
                follower = following.Follower(ksef, turn)
                for session in list(following.due().filter(environment=link.environment).order_by("next_check")[:10]):
                    follower.follow(session)
                sending.send_next(ksef, turn)
                validity.learn(ksef, credentials.load(link.environment))
    except Lost:
        return {}
    except AtLimit as limit:
        return {"limited_until": timezone.now() + timedelta(seconds=limit.wait)}
    except Trouble as trouble:
        return _failure(link, trouble.problem, trouble.wait)
    except Refusal as refusal:
        return _failure(link, refusal.reasons[0])
    except Exception as error:
        log.exception("Sending to KSeF failed")
        return _failure(link, unexpected(error))
    return {"failures": 0, "problem": None}


def unexpected(error: Exception) -> Text:
    return text("The exchange with KSeF failed unexpectedly: {cause}", cause=type(error).__name__)


def _failure(link: Link, problem: Text, asked: float | None = None) -> dict[str, Any]:
    log.warning("%s", problem)
    wait = timedelta(seconds=asked or BACK_OFF[min(link.failures, len(BACK_OFF) - 1)])
    until = "limited_until" if asked else "paused_until"
    return {"failures": link.failures + 1, "problem": problem.dump(), until: timezone.now() + wait}


def _with_work() -> "QuerySet[Link]":
    now, here = timezone.now(), {"environment": OuterRef("environment")}
    ready = Link.objects.exclude(environment=Environment.OFF).filter(paused_until__lte=now, limited_until__lte=now)
    return ready.filter(Exists(sending.due().filter(**here)) | Exists(following.due().filter(**here)))


def wake_for(documents: list[Document], **_: Any) -> None:
    offline.release(documents)
    if EInvoice.objects.filter(document__in=documents, state=EInvoice.State.WAITING).exists():
        QUEUE.wake()


QUEUE = Queue("billing.delivery.ksef.tasks.send_to_ksef", _with_work, take_turn, 1)
