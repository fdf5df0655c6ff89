"""With `wire`, the one user of `ksef-client`. It is slow to load, so import it only to talk to KSeF."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from email.utils import parsedate_to_datetime
from functools import cached_property
from hashlib import sha256
from typing import Any, TypeVar

import httpx
from django.conf import settings
from django.utils import timezone
from ksef_client import models as api
from ksef_client.clients.auth import AuthClient
from ksef_client.clients.collective_identifiers import CollectiveIdentifiersClient
from ksef_client.clients.invoices import InvoicesClient
from ksef_client.clients.security import SecurityClient
from ksef_client.clients.sessions import SessionsClient
from ksef_client.config import KsefEnvironment
from ksef_client.exceptions import KsefHttpError
from ksef_client.services import auth, batch, crypto, xades
from ksef_client.services.workflows import BatchUploadHelper
from ksef_client.utils.zip_utils import build_zip

from billing.delivery.ksef.answers import Declined, Entry, Notice, Status, Trouble
from billing.delivery.ksef.credentials import Credentials
from billing.delivery.ksef.wire import Wire
from common.text import text

T = TypeVar("T")

_ADDRESSES = {"test": KsefEnvironment.TEST, "demo": KsefEnvironment.DEMO, "production": KsefEnvironment.PROD}
_FORM = api.FormCode(system_code="FA (3)", schema_version="1-0E", value="FA")
# The seconds before each look at a login that KSeF is still checking. It may ask a certificate's issuer first.
_LOGIN_WAITS = (0, 0.05, 0.25, 0.5, 1, 2, 2, 4, *[5] * 20)
_REFERENCE = re.compile(r"[0-9]{8,}-[0-9A-Z-]+")
_MOST_PAGES = 40
# Access tokens live in this process's memory only.
_logins: dict[tuple[str, str, Credentials], str] = {}


class Ksef:
    """A conversation with KSeF. Each failure is a `Trouble`. `before` is told the kind of each request to come."""

    def __init__(
        self, environment: str, nip: str, credentials: Credentials, before: Callable[[str], None] = lambda kind: None
    ) -> None:
        url = settings.KSEF_URL or _ADDRESSES[environment].value
        self._nip, self._credentials, self._before = nip, credentials, before
        self._login = url, nip, credentials
        # What KSeF has said beside its answers.
        self.notices: list[Notice] = []
        self._http = Wire(url, self._heard)
        self._sessions = SessionsClient(self._http)
        self._keys: dict[str, crypto.EncryptionData] = {}
        self._uploads: dict[str, tuple[list[api.PartUploadRequest], list[bytes]]] = {}

    def close(self) -> None:
        self._http.close()

    def log_in(self) -> str:
        client = AuthClient(self._http)
        started = self._plain("login", lambda: self._start_login(client))
        pass_ = started.authentication_token.token
        for wait in _LOGIN_WAITS:
            time.sleep(wait)
            status = self._plain("login", lambda: self._login_status(started.reference_number, pass_))
            if status.code == 200:
                _logins[self._login] = self._plain("login", lambda: client.redeem_token(pass_)).access_token.token
                return _logins[self._login]
            if status.code != 100:
                raise _no_login(self._status(status).words)
        raise Trouble(text("KSeF is taking long to check the login."))

    def _login_status(self, reference: str, pass_: str) -> Any:
        """The older address goes first, since an environment gets its successor only with API 2.10."""
        try:
            reply = self._http.request("GET", f"/auth/{reference}", access_token=pass_)
        except KsefHttpError as error:
            if error.status_code != 410:
                raise
            reply = self._http.request("GET", f"/auth/rev2/{reference}", access_token=pass_)
        return api.StatusInfo.from_dict(reply.json()["status"])

    def _start_login(self, client: AuthClient) -> Any:
        mine, challenge = self._credentials, client.get_challenge()
        context: dict[str, Any] = {
            "challenge": challenge.challenge,
            "context_identifier_type": "nip",
            "context_identifier_value": self._nip,
        }
        if not mine.token:
            request = auth.build_auth_token_request_xml(**context)
            return client.submit_xades_auth_request(xades.sign_xades_enveloped(request, mine.certificate, mine.key))
        public = SecurityClient(self._http).get_public_key_certificate("KsefTokenEncryption")
        sealed = auth.encrypt_ksef_token(
            public_certificate=public.certificate, token=mine.token, timestamp_ms=challenge.timestamp_ms
        )
        return client.submit_ksef_token_auth(
            auth.build_ksef_token_auth_request(
                **context, encrypted_token_base64=sealed, public_key_id=public.public_key_id
            )
        )

    def open_online(self) -> str:
        key = self._new_key()
        assert key.encryption_info
        request = api.OpenOnlineSessionRequest(form_code=_FORM, encryption=key.encryption_info)
        reference = self._call("open_online", self._sessions.open_online_session, request).reference_number
        self._keys[reference] = key
        return str(reference)

    def send(self, session: str, xml: bytes, *, offline: bool, corrects: str | None = None) -> None:
        """`corrects` is the hash of the rejected file, when this one is its technical correction."""
        key = self._keys[session]
        request = crypto.build_send_invoice_request(
            xml, key.key, key.iv, offline_mode=offline, hash_of_corrected_invoice=corrects
        )
        self._call("send", self._sessions.send_online_invoice, session, request)

    def open_batch(self, files: dict[str, bytes], *, offline: bool) -> str:
        """Declares the files. Nothing of them leaves until `upload`."""
        key = self._new_key()
        assert key.encryption_info
        parts, described = batch.encrypt_batch_parts(build_zip(files), key.key, key.iv)
        request = api.OpenBatchSessionRequest(
            form_code=_FORM, batch_file=described, encryption=key.encryption_info, offline_mode=offline
        )
        opened = self._call("open_batch", self._sessions.open_batch_session, request)
        self._uploads[opened.reference_number] = opened.part_upload_requests, parts
        return str(opened.reference_number)

    def upload(self, session: str) -> None:
        self._plain("storage", lambda: BatchUploadHelper(self._http).upload_parts(*self._uploads.pop(session)))

    def close_session(self, session: str, *, is_batch: bool) -> None:
        if is_batch:
            self._call("close_batch", self._sessions.close_batch_session, session)
        else:
            self._call("close_online", self._sessions.close_online_session, session)

    def status(self, session: str) -> Status:
        return self._status(self._call("status", self._sessions.get_session_status, session).status)

    def entries(self, session: str) -> list[Entry]:
        found, more = [], None
        while True:
            page = self._call(
                "list", self._sessions.get_session_invoices, session, page_size=1000, continuation_token=more
            )
            found += [self._entry(each) for each in page.invoices]
            if not (more := page.continuation_token):
                return found

    def receipt(self, session: str, entry: Entry) -> bytes:
        """From the storage address if that works, since no rate limit applies there."""
        if entry.receipt_url:
            with suppress(Declined, ValueError):
                reply = self._plain("storage", lambda: self._http.request("GET", entry.receipt_url, skip_auth=True))
                return reply.content
        return self._call("receipt", self._sessions.get_session_invoice_upo_by_ksef, session, entry.ksef_number)

    def stored_hash(self, ksef_number: str) -> str:
        """The SHA-256, in hex, of an invoice that KSeF has."""
        stored = self._call("download", InvoicesClient(self._http).get_invoice_bytes, ksef_number=ksef_number)
        return sha256(stored.content).hexdigest()

    def invoices_in(self, identifier: str) -> list[str]:
        """The KSeF numbers in a collective identifier."""
        ask, more = CollectiveIdentifiersClient(self._http).list_invoices, None
        found: list[str] = []
        for _ in range(_MOST_PAGES):
            try:
                page = self._call("collective", ask, identifier, page_size=500, continuation_token=more)
            except ValueError:
                # The library finds that it is no identifier.
                break
            found += [each.ksef_number for each in page.invoices]
            if not (more := page.continuation_token):
                return found
        return []

    def token_end(self, reference: str) -> datetime | None:
        """When the token with this reference number stops working. Before API 2.10 the request is declined."""
        ends = self._call("token", self._http.request, "GET", f"/tokens/rev2/{reference}").json().get("validTo")
        return datetime.fromisoformat(ends) if ends else None

    def _heard(self, path: str, headers: httpx.Headers) -> None:
        warnings = filter(None, map(self._clean, headers.get("X-System-Warning", "").split("|")))
        found = [Notice(text("KSeF warns: {warning}", warning=each)) for each in warnings]
        if day := _day(headers.get("Sunset", "")):
            request = _REFERENCE.sub("…", path)
            if request == "/auth/…":
                words = text("KSeF withdraws {request} on {day}. Its successor is then used.", request=request, day=day)
            else:
                words = text("KSeF withdraws {request} on {day}. Update the program first.", request=request, day=day)
            found.append(Notice(words, harmless=request == "/auth/…"))
        self.notices += [each for each in found if each not in self.notices]

    @cached_property
    def _public_key(self) -> api.PublicKeyCertificate:
        return self._plain(
            "keys", lambda: SecurityClient(self._http).get_public_key_certificate("SymmetricKeyEncryption")
        )

    def _new_key(self) -> crypto.EncryptionData:
        return crypto.build_encryption_data(self._public_key.certificate, public_key_id=self._public_key.public_key_id)

    def _call(self, kind: str, method: Callable[..., T], *args: Any, **options: Any) -> T:
        """A request that needs a login. One that has expired is renewed, once."""
        token = _logins.get(self._login) or self.log_in()
        self._before(kind)
        try:
            return method(*args, **options, access_token=token)
        except KsefHttpError as error:
            if error.status_code != 401:
                raise self._trouble(kind, error) from None
        _logins.pop(self._login, None)
        token = self.log_in()
        return self._plain(kind, lambda: method(*args, **options, access_token=token))

    def _plain(self, kind: str, request: Callable[[], T]) -> T:
        self._before(kind)
        try:
            return request()
        except KsefHttpError as error:
            raise self._trouble(kind, error) from None

    def _trouble(self, kind: str, error: KsefHttpError) -> Trouble:
        """The library's own message is left out, since it may quote a request or a whole reply."""
        code, wait = error.status_code, _seconds(error.retry_after_raw)
        if code == 429:
            return Trouble(text("KSeF asks for a pause, because it has had too many requests."), wait or 60)
        if not code:
            return Trouble(text("No connection to KSeF: {cause}", cause=type(error.__cause__).__name__))
        if code not in (400, 401, 403, 404, 410):
            return Trouble(text("KSeF is not working properly: it answered with HTTP {code}.", code=str(code)), wait)
        words = self._clean(f"HTTP {code} {' '.join(_sentences(error.response_body))}")
        if kind == "login" or (code == 401 and kind != "storage"):
            return _no_login(words)
        return Declined(text("KSeF declined a request: {answer}", answer=words), words)

    def _status(self, status: Any) -> Status:
        return Status(
            status.code, self._clean(" ".join([str(status.code), status.description, *(status.details or [])]))
        )

    def _entry(self, invoice: api.SessionInvoiceStatusResponse) -> Entry:
        original = invoice.status.extensions or {}
        return Entry(
            digest=invoice.invoice_hash or "",
            status=self._status(invoice.status),
            ksef_number=invoice.ksef_number or "",
            receipt_url=invoice.upo_download_url or "",
            original_number=original.get("originalKsefNumber") or "",
            original_session=original.get("originalSessionReferenceNumber") or "",
        )

    def _clean(self, words: str) -> str:
        for secret in filter(None, (self._credentials.token, _logins.get(self._login))):
            words = words.replace(secret, "…")
        # PostgreSQL cannot store a zero byte.
        return " ".join(words.replace("\0", "").split())[:1000]


def _no_login(answer: str) -> Trouble:
    wording = text("KSeF refused the login. Check the token or the certificate, and the NIP: {answer}", answer=answer)
    return Trouble(wording)


def _sentences(body: Any, wanted: bool = False) -> list[str]:
    """The explanations in an error, in either of the API's two formats."""
    if isinstance(body, dict):
        names = ("detail", "details", "code", "description", "exceptionCode", "exceptionDescription")
        return [each for name, value in body.items() for each in _sentences(value, name in names)]
    if isinstance(body, list):
        return [each for value in body for each in _sentences(value, wanted)]
    return [str(body)] if wanted and body else []


def _day(header: str) -> date | None:
    try:
        return parsedate_to_datetime(header).date()
    except (ValueError, TypeError):
        return None


def _seconds(retry_after: str | None) -> float | None:
    """The header is a number of seconds or a date."""
    if not retry_after:
        return None
    try:
        asked = (
            int(retry_after)
            if retry_after.strip().isdigit()
            else (parsedate_to_datetime(retry_after) - timezone.now()).total_seconds()
        )
    except (ValueError, TypeError):
        return None
    return min(max(asked, 1), 24 * 3600)
