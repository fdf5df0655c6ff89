"""The steps that tests name, with their addresses and their limits a second, a minute and an hour."""

import re
from typing import NamedTuple


class Route(NamedTuple):
    step: str
    part: str
    method: str
    path: str
    limits: tuple = ()

    @property
    def in_api(self):
        return self.path.startswith("/v2/")


SESSION = "/v2/sessions/{referenceNumber}"
ROUTES = [
    Route("certificates", "logins", "GET", "/v2/security/public-key-certificates", (60,)),
    Route("challenge", "logins", "POST", "/v2/auth/challenge", (60,)),
    Route("by_token", "logins", "POST", "/v2/auth/ksef-token", (60,)),
    Route("by_certificate", "logins", "POST", "/v2/auth/xades-signature", (60,)),
    Route("login_status", "logins", "GET", "/v2/auth/{referenceNumber}", (60,)),
    Route("new_login_status", "logins", "GET", "/v2/auth/rev2/{referenceNumber}", (60,)),
    Route("token_status", "logins", "GET", "/v2/tokens/rev2/{referenceNumber}", (10, 30, 120)),
    Route("redeem", "logins", "POST", "/v2/auth/token/redeem", (60,)),
    Route("refresh", "logins", "POST", "/v2/auth/token/refresh", (60,)),
    Route("logout", "logins", "DELETE", "/v2/auth/sessions/current", (10, 30, 120)),
    Route("open_online", "sessions", "POST", "/v2/sessions/online", (10, 30, 120)),
    Route("send", "sessions", "POST", "/v2/sessions/online/{referenceNumber}/invoices", (10, 30, 180)),
    Route("close_online", "sessions", "POST", "/v2/sessions/online/{referenceNumber}/close", (20, 60, 240)),
    Route("open_batch", "sessions", "POST", "/v2/sessions/batch", (10, 20, 60)),
    Route("upload", "sessions", "PUT", "/parts/{session}/{ordinal}"),
    Route("close_batch", "sessions", "POST", "/v2/sessions/batch/{referenceNumber}/close", (20, 40, 120)),
    Route("list_sessions", "statuses", "GET", "/v2/sessions", (5, 10, 60)),
    Route("session_status", "statuses", "GET", SESSION, (10, 120, 1200)),
    Route("list_invoices", "statuses", "GET", SESSION + "/invoices", (10, 20, 200)),
    Route("list_failed", "statuses", "GET", SESSION + "/invoices/failed", (10, 20, 200)),
    Route("invoice_status", "statuses", "GET", SESSION + "/invoices/{invoiceReferenceNumber}", (30, 120, 1200)),
    Route("receipt", "statuses", "GET", SESSION + "/invoices/ksef/{ksefNumber}/upo", (10, 120, 1200)),
    Route("receipt", "statuses", "GET", SESSION + "/invoices/{invoiceReferenceNumber}/upo", (10, 120, 1200)),
    Route("receipt", "statuses", "GET", SESSION + "/upo/{upoReferenceNumber}", (10, 120, 1200)),
    Route("receipt_link", "statuses", "GET", "/receipts/{session}/{name}"),
    Route("download", "register", "GET", "/v2/invoices/ksef/{ksefNumber}", (8, 16, 64)),
    Route("collective", "register", "POST", "/v2/collective-identifiers/invoices", (20, 120, 240)),
]
STEPS = {route.step for route in ROUTES}
_PATTERNS = [(route, re.compile(re.sub(r"\{\w+\}", "([^/]+)", route.path))) for route in ROUTES]


def resolve(method, path):
    for route, pattern in _PATTERNS:
        if route.method == method and (match := pattern.fullmatch(path)):
            return route, match.groups()
    return None, ()
