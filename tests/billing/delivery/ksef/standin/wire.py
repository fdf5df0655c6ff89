"""Requests, replies and the shapes of errors."""

import json
import secrets
from dataclasses import dataclass, field

from .keys import digest

# The library will not upload to loopback, and a name under .example belongs to nobody.
STORAGE = "upload.example"


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def bearer(self):
        return self.headers.get("authorization", "").removeprefix("Bearer ")


@dataclass
class Reply:
    status: int
    body: bytes = b""
    headers: dict = field(default_factory=dict)


class Refused(Exception):
    def __init__(self, reply):
        self.reply = reply


def as_json(status, content, media="application/json", headers=None):
    body = json.dumps(content, default=lambda moment: moment.isoformat()).encode()
    return Reply(status, body, {"Content-Type": media, **(headers or {})})


def as_xml(content):
    return Reply(200, content, {"Content-Type": "application/xml", "x-ms-meta-hash": digest(content)})


def bad_request(code, description):
    details = [{"exceptionCode": code, "exceptionDescription": description}]
    return Refused(as_json(400, {"exception": {"exceptionDetailList": details}}))


def unauthorised(now):
    problem = {"title": "Unauthorized", "status": 401, "detail": "No valid token.", "timestamp": now}
    return Refused(as_json(401, problem, "application/problem+json"))


def too_many(seconds):
    status = {"code": 429, "description": "Too Many Requests", "details": [f"Wait {seconds} s."]}
    return Refused(as_json(429, {"status": status}, headers={"Retry-After": str(seconds)}))


def reference(kind, now):
    digits = secrets.token_hex(11).upper()
    return f"{now:%Y%m%d}-{kind}-{digits[:10]}-{digits[10:20]}-{digits[20:]}"


def page(request, name, items, show, largest):
    token = request.headers.get("x-continuation-token", "from-0")
    if not token.removeprefix("from-").isdigit():
        raise bad_request(21418, "Malformed continuation token.")
    start = int(token.removeprefix("from-"))
    stop = start + min(int(request.query.get("pageSize", [10])[0]), largest)
    following = {"continuationToken": f"from-{stop}"} if stop < len(items) else {}
    return as_json(200, {name: [show(item) for item in items[start:stop]], **following})
