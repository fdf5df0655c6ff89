"""Puts the parts together, and takes each request through the checks in order."""

import traceback
from datetime import UTC, datetime, timedelta
from threading import Lock
from typing import NamedTuple
from zoneinfo import ZoneInfo

from . import contract, network
from .faults import Faults
from .limits import Limits
from .logins import Logins
from .register import Register
from .routes import resolve
from .sessions import Sessions
from .statuses import Statuses
from .wire import Refused, Reply, bad_request


class Call(NamedTuple):
    step: str
    status: int
    at: datetime


class StandIn:
    nip = "9999999999"
    token = "20260101-EC-0000000000-0000000000-00|nip-9999999999|made-up"
    zone = ZoneInfo("Europe/Warsaw")
    processing = 0
    page_size = 1000
    # The `X-System-Warning` of every reply, and the end of the token, which only API 2.10 tells.
    warning = ""
    token_ends = None
    # Each request moves the clock, so that the speed of the computer does not decide whether a limit is met.
    latency = 0.125

    def __init__(self):
        self.calls = []
        self.violations = []
        # The KSeF numbers in each collective identifier.
        self.collectives = {}
        self._ahead = timedelta()
        self._lock = Lock()
        self.faults = Faults(self.now)
        self.limits = Limits()
        self.logins = Logins(self)
        self.register = Register(self)
        self.sessions = Sessions(self)
        self.statuses = Statuses(self)
        self.accepted, self.received, self.plant = self.register.accepted, self.register.received, self.sessions.plant
        self._server = network.listen(self)
        self.url = f"http://127.0.0.1:{self._server.server_port}/v2"
        self.transport = network.Transport(self)

    def stop(self):
        self.transport.close()
        self._server.shutdown()
        self._server.server_close()

    def now(self):
        return datetime.now(UTC) + self._ahead

    def advance(self, seconds):
        self._ahead += timedelta(seconds=seconds)

    def steps(self):
        return [call.step for call in self.calls]

    def answer(self, request, fault):
        """The reply, or None when the connection is to be dropped."""
        route, arguments = resolve(request.method, request.path)
        if route is None:
            self.violations.append(f"no such step: {request.method} {request.path}")
            return Reply(404)
        with self._lock:
            self.advance(self.latency)
            try:
                reply = Reply(503) if fault == "error" else self._checked(route, arguments, request, fault)
            except Exception:
                self.violations.append(traceback.format_exc())
                reply = Reply(500)
            if self.warning:
                reply.headers["X-System-Warning"] = self.warning
            self.calls.append(Call(route.step, reply.status, self.now()))
        return None if fault == "lose" else reply

    def _checked(self, route, arguments, request, fault):
        try:
            reply = self._serve(route, arguments, request, fault)
        except Refused as refusal:
            reply = refusal.reply
        self.violations += [f"reply to {route.step}: {error}" for error in contract.reply_errors(route, reply)]
        return reply

    def _serve(self, route, arguments, request, fault):
        if errors := contract.request_errors(route, arguments, request):
            self.violations += [f"request to {route.step}: {error}" for error in errors]
            raise bad_request(21405, "The request does not match the description.")
        if not route.in_api and request.bearer:
            self.violations.append(f"a token was sent to the storage at {route.step}")
        if fault == "expire":
            self.logins.expire("authentication", "access", "refresh")
        self.limits.admit(route, self.now().timestamp())
        if fault == "throttle":
            raise self.limits.block(route, self.now().timestamp(), self.faults.retry_after)
        if route.in_api and route.part != "logins":
            self.logins.holder(request, "access")
        return getattr(getattr(self, route.part), route.step)(request, *arguments)
