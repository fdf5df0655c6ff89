"""`/health/`: whether the database, the shared folder, the broker, a worker and the scheduler answer.

It is a middleware ahead of all others, so that it needs no session, no database and no particular host name or scheme.
"""

import logging
import threading
import time
from collections.abc import Callable
from tempfile import TemporaryFile

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse

log = logging.getLogger(__name__)
Handler = Callable[[HttpRequest], HttpResponse]

OK, FAILING, SILENT, UNUSED = "ok", "failing", "no answer", "not used"
PATIENCE = 2.0
# A connection that will never answer must not hide a recovery for ever.
_GIVE_UP_AFTER = 30
# A sweep waits its turn behind other tasks, and a large upload takes minutes.
_SWEEP_OVERDUE = 600
_SWEPT = "taryfikator-swept"


def _database() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
            return cursor.fetchone() is not None
    finally:
        connection.close()


def _storage() -> bool:
    with TemporaryFile(dir=settings.SHARED_DIR) as probe:
        return probe.write(b"ok") > 0


def _ask_broker(*words: str | int) -> object:
    from redis import Redis

    with Redis.from_url(settings.CELERY_BROKER_URL, socket_timeout=PATIENCE, socket_connect_timeout=PATIENCE) as broker:
        return broker.execute_command(*words)


def _swept_key() -> str:
    return f"{settings.CELERY_BROKER_TRANSPORT_OPTIONS['global_keyprefix']}{_SWEPT}"


def note_sweep() -> None:
    from redis import RedisError

    if settings.CELERY_BROKER_URL:
        lasts = max(_SWEEP_OVERDUE, int(3 * settings.CELERY_BEAT_SCHEDULE["sweep"]["schedule"]))
        try:
            _ask_broker("SET", _swept_key(), 1, "EX", lasts)
        except RedisError as error:
            log.warning("Could not note the sweep: %s", error)


def _workers() -> bool:
    """A worker's main process answers even while all its children are busy."""
    from kombu.pidbox import Mailbox

    from config.celery import app

    options = {"socket_timeout": PATIENCE, "max_retries": 0}
    with app.connection_for_write(settings.CELERY_BROKER_URL, transport_options=options) as broker:
        broker.ensure_connection(max_retries=0)
        # Not `app.control.ping`, whose pooled connections would wait for a broker that is away.
        mailbox = Mailbox(app.conf.control_exchange, type="fanout", connection=broker, accept=["json"])
        return bool(mailbox.multi_call("ping", timeout=PATIENCE / 2, limit=1))


class _Attempt(threading.Thread):
    def __init__(self, name: str, ask: Callable[[], object]) -> None:
        super().__init__(name=name, daemon=True)
        self._ask, self.began, self.state = ask, time.monotonic(), SILENT

    def run(self) -> None:
        try:
            self.state = OK if self._ask() else FAILING
        except Exception as error:
            # The cause may name hosts and users, so it goes to the log only.
            log.warning("The health check of the %s failed: %s", self.name, error)
            self.state = FAILING


_ALWAYS: dict[str, Callable[[], object]] = {"database": _database, "storage": _storage}
_BROKERED: dict[str, Callable[[], object]] = {
    "broker": lambda: _ask_broker("PING"),
    "workers": _workers,
    "scheduler": lambda: _ask_broker("EXISTS", _swept_key()),
}
_attempts: dict[str, _Attempt] = {}
_starting = threading.Lock()


def _attempt(name: str, ask: Callable[[], object]) -> _Attempt:
    """Requests share an attempt that is under way, so a part that hangs does not gather threads."""
    with _starting:
        last = _attempts.get(name)
        if not (last and last.is_alive() and time.monotonic() - last.began < _GIVE_UP_AFTER):
            _attempts[name] = _Attempt(name, ask)
            _attempts[name].start()
        return _attempts[name]


def states() -> dict[str, str]:
    parts = _ALWAYS | (_BROKERED if settings.CELERY_BROKER_URL else {})
    attempts = {name: _attempt(name, ask) for name, ask in parts.items()}
    for attempt in attempts.values():
        attempt.join(max(0, attempt.began + PATIENCE - time.monotonic()))
    return {name: attempts[name].state if name in attempts else UNUSED for name in _ALWAYS | _BROKERED}


def endpoint(handle: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info not in ("/health/", "/health"):
            return handle(request)
        if request.method not in ("GET", "HEAD"):
            return HttpResponseNotAllowed(["GET", "HEAD"])
        found = states()
        well = set(found.values()) <= {OK, UNUSED}
        return JsonResponse(found, status=200 if well else 503, headers={"Cache-Control": "no-store"})

    return middleware
