"""The invoices behind a collective identifier, by which a payer names many KSeF numbers in one transfer."""

import logging
from contextlib import closing
from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone

from billing.delivery.ksef import work
from billing.delivery.ksef.answers import Declined, Trouble
from billing.delivery.ksef.models import Link
from common.text import Refusal

log = logging.getLogger(__name__)

_REST = 60
# After trouble this process rests, so that a statement does not wait out a timeout for each of its transfers.
_resting: dict[str, datetime] = {}


def invoices_in(identifier: str) -> list[str]:
    """The KSeF numbers in it. Empty when KSeF is off, paused or cannot say, and it never raises."""
    link, now = Link.current(), timezone.now()
    service = settings.KSEF_URL or link.environment
    if not link.on or max(link.limited_until, _resting.get(service, now)) > now:
        return []
    if link.failures and link.paused_until > now:
        return []
    try:
        with closing(work.connect(link.environment)) as ksef:
            return ksef.invoices_in(identifier.strip().upper())
    except (Declined, Refusal) as refused:
        log.info("KSeF did not list a collective identifier: %s", type(refused).__name__)
    except Exception as error:
        log.warning("KSeF could not list a collective identifier: %s", type(error).__name__)
        asked = error.wait if isinstance(error, Trouble) else None
        _resting[service] = timezone.now() + timedelta(seconds=asked or _REST)
    return []
