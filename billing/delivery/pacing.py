"""When mail may go: the pause after a fault of the server or the account, and the limit for a minute."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, Q
from django.utils import timezone

from billing.delivery.models import MailServer
from common.text import Text

log = logging.getLogger(__name__)

# The pauses after faults in a row. The last repeats for as long as the fault lasts.
PAUSES = tuple(timedelta(minutes=minutes) for minutes in (1, 1, 2, 5, 15, 30))
# This many messages in a row, refused with one code for no clear reason, are taken for the server's fault.
STREAK = 3
# A second more than a minute, since the server's clock starts later than ours.
_WINDOW = timedelta(seconds=61)


def holds_mail() -> Exists:
    now = timezone.now()
    return Exists(MailServer.objects.filter(Q(paused_until__gt=now) | Q(limited_until__gt=now)))


def _locked() -> MailServer:
    return MailServer.objects.select_for_update().get_or_create(pk=1)[0]


@transaction.atomic
def take_turn(per_minute: int) -> bool:
    """Counts one message against the limit, or holds the queue until there is room for one."""
    server, now = _locked(), timezone.now()
    server.recent = [each for each in server.recent if each > (now - _WINDOW).timestamp()]
    if allowed := len(server.recent) < per_minute:
        server.recent.append(now.timestamp())
    else:
        server.limited_until = datetime.fromtimestamp(server.recent[-per_minute], now.tzinfo) + _WINDOW
    server.save()
    return allowed


@transaction.atomic
def pause(problem: Text) -> None:
    server, now = _locked(), timezone.now()
    # Two workers that meet the same fault count it once.
    if server.paused_until <= now:
        server.paused_until = now + PAUSES[min(server.failures, len(PAUSES) - 1)]
        server.failures += 1
    server.problem = problem.dump()
    server.save()
    log.warning("Mail is paused until %s. %s", timezone.localtime(server.paused_until).strftime("%X"), problem)


@transaction.atomic
def doubt(mail: int, code: int) -> list[int]:
    """Notes an unclear refusal. Returns the mails that are not to blame, once the refusals have become a streak."""
    server = _locked()
    if mail in server.singled_out:
        return []
    earlier = server.doubted if server.doubted_code == code else []
    server.doubted, server.doubted_code = list(dict.fromkeys([*earlier, mail])), code
    server.save()
    return server.doubted if len(server.doubted) >= STREAK else []


def succeeded() -> None:
    """Mails that were refused again after a pause, while this one went, are themselves at fault."""
    server = MailServer.current()
    if server.failures or server.doubted:
        singled_out = server.doubted if server.failures > 1 else []
        MailServer.objects.update(failures=0, problem=None, doubted=[], singled_out=singled_out)


def resume() -> None:
    """Ends the pause, because a person may have mended its cause."""
    MailServer.objects.filter(paused_until__gt=timezone.now()).update(paused_until=timezone.now())
