"""Challenges, logging in by token or certificate, and the tokens that follow."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from lxml import etree

from . import keys
from .wire import Reply, as_json, bad_request, reference, unauthorised

LIFE = {"authentication": timedelta(minutes=15), "access": timedelta(minutes=15), "refresh": timedelta(days=7)}
SUNSET = datetime(2027, 6, 15, 22, tzinfo=UTC)
METHODS = {"Token": "Token", "InternalCertificate": "XadesSignature"}


@dataclass
class Login:
    reference: str
    method: str
    started: datetime
    code: int
    redeemed: bool = False


class Logins:
    def __init__(self, ksef):
        self.ksef = ksef
        self.challenges = {}
        self.tokens = {}

    def holder(self, request, kind):
        held, login, until = self.tokens.get(request.bearer, (None, None, None))
        if held != kind or until <= self.ksef.now():
            raise unauthorised(self.ksef.now())
        return login

    def expire(self, *kinds):
        self.tokens = {token: entry for token, entry in self.tokens.items() if entry[0] not in kinds}

    def certificates(self, request):
        return as_json(200, [keys.published(usage) for usage in (keys.FOR_TOKENS, keys.FOR_KEYS)])

    def challenge(self, request):
        now = self.ksef.now()
        challenge, stamp = reference("CR", now), int(now.timestamp() * 1000)
        self.challenges[challenge] = stamp
        return as_json(200, {"challenge": challenge, "timestamp": now, "timestampMs": stamp, "clientIp": "127.0.0.1"})

    def by_token(self, request):
        body = request.json
        stamp = self._use(body["challenge"])
        if body.get("publicKeyId") not in (None, keys.published(keys.FOR_TOKENS)["publicKeyId"]):
            raise bad_request(21470, "Unknown public key.")
        right = keys.unwrap(keys.FOR_TOKENS, body["encryptedToken"]) == f"{self.ksef.token}|{stamp}".encode()
        ours = body["contextIdentifier"] == {"type": "Nip", "value": self.ksef.nip}
        return self._start("Token", 200 if right and ours else 450)

    def by_certificate(self, request):
        try:
            root = etree.fromstring(request.body)
        except etree.XMLSyntaxError:
            raise bad_request(21001, "Not XML.") from None
        certificate = keys.signed_by(root)
        if certificate is None:
            raise bad_request(9105, "The signature does not verify.")
        self._use(root.findtext("{*}Challenge"))
        ours = root.findtext("{*}ContextIdentifier/{*}Nip") == self.ksef.nip
        return self._start("InternalCertificate", 200 if ours and keys.has_rights(certificate) else 415)

    def login_status(self, request, number):
        now, headers = self.ksef.now(), {"Sunset": f"{SUNSET:%a, %d %b %Y %T} GMT"}
        if now >= SUNSET:
            gone = {"title": "Gone", "status": 410, "detail": "Withdrawn.", "instance": request.path}
            return as_json(410, gone | {"timestamp": now, "traceId": "0"}, "application/problem+json", headers)
        return as_json(200, self._status(request, number), headers=headers)

    def new_login_status(self, request, number):
        body = self._status(request, number)
        del body["authenticationMethod"]
        category = body["authenticationMethodInfo"]["category"]
        body["authenticationMethodInfo"]["category"] = dict.fromkeys(("code", "rawCode", "displayName"), category)
        return as_json(200, body)

    def token_status(self, request, number):
        self.holder(request, "access")
        if not self.ksef.token_ends or number != self.ksef.token.partition("|")[0]:
            return Reply(404)
        return as_json(200, {"referenceNumber": number, "validTo": self.ksef.token_ends})

    def _status(self, request, number):
        login = self.holder(request, "authentication")
        if login.reference != number:
            raise bad_request(21304, "No such login.")
        words = {200: "Logged in", 415: "No rights in this context", 450: "Wrong token"}[login.code]
        return {
            "startDate": login.started,
            "authenticationMethod": login.method,
            "authenticationMethodInfo": {"category": METHODS[login.method], "code": "test", "displayName": "Test"},
            "status": {"code": login.code, "description": words},
        }

    def redeem(self, request):
        login = self.holder(request, "authentication")
        if login.code != 200 or login.redeemed:
            raise bad_request(21301, "The login failed or its tokens were already taken.")
        login.redeemed = True
        return as_json(200, {f"{kind}Token": self._issue(kind, login) for kind in ("access", "refresh")})

    def refresh(self, request):
        return as_json(200, {"accessToken": self._issue("access", self.holder(request, "refresh"))})

    def logout(self, request):
        refreshing = self.tokens.get(request.bearer, [None])[0] == "refresh"
        login = self.holder(request, "refresh" if refreshing else "access")
        self.tokens = {token: entry for token, entry in self.tokens.items() if entry[:2] != ("refresh", login)}
        return Reply(204)

    def _use(self, challenge):
        stamp = self.challenges.pop(challenge, 0)
        if self.ksef.now().timestamp() - stamp / 1000 > 600:
            raise bad_request(21111, "The challenge is unknown, used or too old.")
        return stamp

    def _start(self, method, code):
        login = Login(reference("AU", self.ksef.now()), method, self.ksef.now(), code)
        token = self._issue("authentication", login)
        return as_json(202, {"referenceNumber": login.reference, "authenticationToken": token})

    def _issue(self, kind, login):
        token, until = secrets.token_urlsafe(), self.ksef.now() + LIFE[kind]
        self.tokens[token] = kind, login, until
        return {"token": token, "validUntil": until}
