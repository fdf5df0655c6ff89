"""One sender's hold on the link, and its count of requests against KSeF's rate limits."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from billing.delivery.ksef.models import Link

# The requests allowed in a second, a minute and an hour.
LIMITS = {
    "open_online": (10, 30, 120),
    "send": (10, 30, 180),
    "close_online": (20, 60, 240),
    "open_batch": (10, 20, 60),
    "close_batch": (20, 40, 120),
    "status": (10, 120, 1200),
    "list": (10, 20, 200),
    "receipt": (10, 120, 1200),
    "download": (8, 16, 64),
}
_WINDOWS = (1, 60, 3600)
_RENEWAL = timedelta(seconds=10)


class Lost(Exception):
    """Another sender has taken over, or the environment was changed."""


class AtLimit(Exception):
    """The request was not made, and may be in `wait` seconds."""

    def __init__(self, wait: float) -> None:
        super().__init__(wait)
        self.wait = wait


class Turn:
    def __init__(self, link: Link) -> None:
        self.link = link

    def before(self, kind: str) -> None:
        """Counts a request, and renews the claim so that it outlasts a long conversation."""
        now = timezone.now()
        if kind in LIMITS:
            moment = now.timestamp()
            made = [each for each in self.link.calls.get(kind, []) if moment - _WINDOWS[-1] < each <= moment]
            limits = zip(LIMITS[kind], _WINDOWS, strict=True)
            wait = max((made[-most] + window - moment for most, window in limits if len(made) >= most), default=0)
            if wait > 0:
                raise AtLimit(wait)
            self.link.calls[kind] = [*made, moment]
        elif self.link.claimed_at and now - self.link.claimed_at < _RENEWAL:
            return
        self.hold()

    def hold(self) -> None:
        """In a transaction, it also keeps the settings from changing until the commit."""
        now = timezone.now()
        if not self._write(claimed_at=now, calls=self.link.calls):
            raise Lost
        self.link.claimed_at = now

    def end(self, **outcome: Any) -> None:
        self._write(claimed_at=None, **outcome)

    def _write(self, **values: Any) -> int:
        return Link.objects.filter(claimed_at=self.link.claimed_at, environment=self.link.environment).update(**values)
