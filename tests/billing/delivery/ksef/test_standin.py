"""The stand-in, driven by the bare library."""

import io
import zipfile
from dataclasses import replace

import httpx
import pytest
from ksef_client import KsefClient, KsefClientOptions, models
from ksef_client.exceptions import KsefHttpError, KsefRateLimitError
from ksef_client.services import auth, batch, crypto, workflows, xades
from ksef_client.utils.ksef_number import is_valid_ksef_number
from lxml import etree

from .standin import Crash, contract, invoice_xml, routes, signer

FA3 = models.FormCode(system_code="FA (3)", schema_version="1-0E", value="FA")
described = pytest.mark.skipif(not contract.DESCRIPTION.exists(), reason="needs the Ministry's files")


class Caller:
    def __init__(self, ksef, client):
        self.ksef, self.client, self.sessions = ksef, client, client.sessions
        self.context = {"context_identifier_type": "nip", "context_identifier_value": ksef.nip}
        self.logins = workflows.AuthCoordinator(client.auth)
        self.tokens = self.log_in(ksef.token)
        self.access = {"access_token": self.tokens.access_token}
        self.keys = crypto.build_encryption_data(
            client.security.get_public_key_certificate_pem("SymmetricKeyEncryption")
        )

    def log_in(self, token):
        public = self.client.security.get_public_key_certificate_pem("KsefTokenEncryption")
        return self.logins.authenticate_with_ksef_token(token=token, public_certificate=public, **self.context)

    def open(self):
        opening = models.OpenOnlineSessionRequest(form_code=FA3, encryption=self.keys.encryption_info)
        return self.sessions.open_online_session(opening, **self.access).reference_number

    def send(self, xml, **changes):
        self.session = self.open()
        request = replace(crypto.build_send_invoice_request(xml, self.keys.key, self.keys.iv), **changes)
        self.sent = self.sessions.send_online_invoice(self.session, request, **self.access).reference_number
        return self.status()

    def status(self):
        return self.sessions.get_session_invoice_status(self.session, self.sent, **self.access)

    def send_batch(self, count, spoil=lambda part: part, **changes):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for number in range(count):
                archive.writestr(f"{number}.xml", invoice_xml(f"F/{number}"))
        parts, file = batch.encrypt_batch_parts(packed.getvalue(), self.keys.key, self.keys.iv, max_part_size=9000)
        opening = models.OpenBatchSessionRequest(
            form_code=FA3, batch_file=replace(file, **changes), encryption=self.keys.encryption_info
        )
        opened = self.sessions.open_batch_session(opening, **self.access)
        self.session = opened.reference_number
        uploader = workflows.BatchUploadHelper(self.client.http_client)
        uploader.upload_parts(opened.part_upload_requests, [spoil(part) for part in parts])
        self.sessions.close_batch_session(self.session, **self.access)
        return self.sessions.get_session_status(self.session, **self.access)


@pytest.fixture
def caller(ksef, monkeypatch):
    plain = httpx.Client
    monkeypatch.setattr(httpx, "Client", lambda **options: plain(transport=ksef.transport))
    with KsefClient(KsefClientOptions(base_url=ksef.url)) as client:
        yield Caller(ksef, client)


def test_an_accepted_invoice_has_a_valid_number_a_receipt_and_its_own_bytes(ksef, caller):
    number = caller.send(invoice_xml("F/1")).ksef_number
    assert is_valid_ksef_number(number)
    assert number.encode() in caller.sessions.get_session_invoice_upo_by_ksef(caller.session, number, **caller.access)
    assert caller.client.invoices.get_invoice_bytes(number, **caller.access).content == invoice_xml("F/1")
    assert [(each.number, each.ksef_number) for each in ksef.accepted] == [("F/1", number)]


def test_a_wrong_token_does_not_log_in(caller):
    with pytest.raises(Exception, match="450"):
        caller.log_in("another")


@pytest.mark.parametrize("elliptic", [False, True])
def test_only_a_certificate_with_rights_logs_in(caller, elliptic):
    def log_in(name):
        pair = xades.XadesKeyPair(*signer(name, elliptic=elliptic))
        return caller.logins.authenticate_with_xades_key_pair(
            key_pair=pair, subject_identifier_type="certificateSubject", **caller.context
        )

    assert log_in("Operator").access_token
    with pytest.raises(Exception, match="415"):
        log_in("Stranger")


def test_a_request_changed_after_signing_is_refused(caller):
    first, second = (caller.client.auth.get_challenge().challenge for _ in range(2))
    signed = xades.sign_xades_enveloped(auth.build_auth_token_request_xml(challenge=first, **caller.context), *signer())
    with pytest.raises(KsefHttpError):
        caller.client.auth.submit_xades_auth_request(signed.replace(first, second))
    assert caller.client.auth.submit_xades_auth_request(signed).reference_number


def test_an_access_token_expires_and_is_renewed_by_the_refresh_token(ksef, caller):
    ksef.advance(16 * 60)
    with pytest.raises(KsefHttpError) as refusal:
        caller.open()
    assert refusal.value.status_code == 401
    caller.access["access_token"] = caller.client.auth.refresh_access_token(
        caller.tokens.refresh_token
    ).access_token.token
    assert caller.open()


@pytest.mark.parametrize(
    ("xml", "changes", "code"),
    [
        (invoice_xml("F/1", total="1,5"), {}, 450),
        (invoice_xml("F/1", nip="1111111111"), {}, 410),
        (b"\xef\xbb\xbf" + invoice_xml("F/1"), {}, 430),
        (invoice_xml("F/1"), {"invoice_size": 7}, 430),
        (invoice_xml("F/1"), {"invoice_hash": crypto.sha256_base64(b"other")}, 430),
    ],
    ids=["schema", "seller", "bom", "size", "hash"],
)
def test_a_faulty_invoice_is_rejected(ksef, caller, xml, changes, code):
    assert caller.send(xml, **changes).status.code == code
    assert ksef.accepted == []


def test_a_duplicate_names_its_original(ksef, caller):
    original = ksef.plant(invoice_xml("F/1", total="5.00"))
    status = caller.send(invoice_xml("F/1")).status
    assert (status.code, status.extensions["originalKsefNumber"]) == (440, original.ksef_number)
    assert ksef.accepted == [original]


def test_a_slow_invoice_passes_through_both_pending_statuses(ksef, caller):
    ksef.processing = 100
    codes = [caller.send(invoice_xml("F/1")).status.code]
    for _ in range(2):
        ksef.advance(60)
        codes.append(caller.status().status.code)
    assert codes == [100, 150, 200]


def test_a_batch_in_several_parts_is_listed_in_pages(ksef, caller):
    ksef.faults.reject("F/3", 550)
    status = caller.send_batch(15)
    assert (status.status.code, status.successful_invoice_count, status.failed_invoice_count) == (200, 14, 1)
    assert ksef.steps().count("upload") > 1
    first = caller.sessions.get_session_invoices(caller.session, **caller.access)
    last = caller.sessions.get_session_invoices(
        caller.session, continuation_token=first.continuation_token, **caller.access
    )
    assert [each.status.code for each in first.invoices + last.invoices] == [200] * 3 + [550] + [200] * 11
    assert last.continuation_token is None


@pytest.mark.parametrize("changes", [{"spoil": lambda part: part[::-1]}, {"file_size": 7}], ids=["part", "archive"])
def test_a_batch_that_differs_from_its_declaration_fails_whole(ksef, caller, changes):
    assert caller.send_batch(2, **changes).status.code == 405
    assert ksef.received == []


def test_a_limit_holds_until_retry_after(ksef, caller):
    for _ in range(30):
        caller.open()
    for _ in range(2):
        with pytest.raises(KsefRateLimitError) as refusal:
            caller.open()
    assert ksef.limits.too_early == ["open_online"]
    ksef.advance(int(refusal.value.retry_after_raw))
    assert caller.open()


@pytest.mark.parametrize(
    ("kind", "accepted"),
    [("lose", 1), ("crash_after", 1), ("crash_before", 0), ("refuse", 0), ("error", 0), ("expire", 0), ("throttle", 0)],
)
def test_a_fault_strikes_before_or_after_the_work(ksef, caller, kind, accepted):
    ksef.faults.once(kind, "send")
    with pytest.raises(Crash if kind.startswith("crash") else KsefHttpError):
        caller.send(invoice_xml("F/1"))
    assert len(ksef.accepted) == accepted


def test_the_transport_knows_no_way_to_other_hosts(ksef):
    assert ksef.transport.destination(httpx.URL("https://upload.example/a?b=1")) == ksef.url.replace("/v2", "/a?b=1")
    for address in ("https://other.example/", "https://a.upload.example/", "http://upload.example/"):
        assert ksef.transport.destination(httpx.URL(address)) is None


@described
def test_a_request_outside_the_description_is_recorded(ksef, caller):
    with pytest.raises(KsefHttpError):
        caller.send(invoice_xml("F/1"), invoice_size=0)
    assert "invoiceSize" in ksef.violations.pop()


@described
def test_the_limits_are_those_described():
    api = [route for route in routes.ROUTES if contract.operation(route)]
    assert [route.limits for route in api] == [
        tuple(contract.operation(each)["x-rate-limits"].values()) for each in api
    ]


@described
def test_a_receipt_is_valid_against_its_schema(caller):
    name = caller.send_batch(2).upo.pages[0].reference_number
    receipt = etree.fromstring(caller.sessions.get_session_upo(caller.session, name, **caller.access))
    etree.XMLSchema(file=str(contract.OUTSIDE / "upo/upo-v4-3.xsd")).assertValid(receipt)
    assert len(receipt.findall("{*}Dokument")) == 2
