"""STARTTLS, SSL and OAuth, against servers on loopback."""

import json
import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_address
from urllib.parse import parse_qsl

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from billing.delivery import mail_settings
from billing.delivery.models import Mail
from config.backups import credentials
from config.tasks import drain
from tests.billing.delivery.smtp import Mailbox, mail_server
from tests.helpers import bill, metered

PASSWORD, MAILBOX = "zażółć gęślą", "faktury@example.com"
OAUTH = {"user": MAILBOX, "password": "", "tenant": "made-up", "client_id": "app-1", "secret": "made~up secret"}


@pytest.fixture
def context(installed, settings, tmp_path, monkeypatch):
    """With a certificate for 127.0.0.1 that this process trusts."""
    settings.EMAIL_BACKEND = "billing.delivery.mail_settings.backend"
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    years = (datetime(2020, 1, 1, tzinfo=UTC), datetime(2099, 1, 1, tzinfo=UTC))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *years)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (path := tmp_path / "server.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem) + private)
    monkeypatch.setenv("SSL_CERT_FILE", str(path))
    made = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    made.load_cert_chain(path)
    return made


class Guarded(Mailbox):
    token, logins = "", 0

    def check(self, server, session, envelope, mechanism, given):
        self.logins += 1
        return AuthResult(success=(given.login, given.password) == (b"port", PASSWORD.encode()), handled=False)

    async def auth_XOAUTH2(self, server, arguments):
        given = await server.challenge_auth("")
        return AuthResult(success=given == f"user={MAILBOX}\1auth=Bearer {self.token}\1\1".encode(), handled=False)

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return "250 OK" if session.authenticated else "530 5.7.0 Authentication required"


def guarded(context, security="starttls", **options):
    mailbox = Guarded()
    if security == "tls":
        options |= {"ssl_context": context, "auth_require_tls": False}
    else:
        options |= {"tls_context": context, "require_starttls": True}
    return mail_server(mailbox, authenticator=mailbox.check, **options)


def save(clerk, server, **changes):
    form = {"host": "127.0.0.1", "port": server.port, "security": "starttls", "user": "port", "password": PASSWORD}
    return clerk.post("/mail/settings/", form | {"to": "ja@example.com"} | changes, follow=True).text


@pytest.mark.parametrize(("security", "lacking"), [("starttls", []), ("tls", []), ("starttls", ["PLAIN"])])
def test_a_password_with_polish_letters_signs_in_over_an_encrypted_connection(context, clerk, security, lacking):
    with guarded(context, security, auth_exclude_mechanism=lacking) as server:
        assert "250 OK" in save(clerk, server, security=security)
        metered(), bill("2026-05"), drain()
    assert server.recipients == [["ja@example.com"], ["odbiorca@example.com"]]


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_no_password_goes_to_a_server_whose_certificate_is_not_trusted(context, clerk, monkeypatch, security):
    with guarded(context, security) as server:
        monkeypatch.delenv("SSL_CERT_FILE")
        assert "CERTIFICATE_VERIFY_FAILED" in save(clerk, server, security=security)
    assert not server.logins


def test_a_wrong_password_costs_one_login_and_no_message_and_the_right_one_resumes(context, clerk):
    with guarded(context) as server:
        save(clerk, server, password="złe")
        metered(1), metered(2), bill("2026-05"), drain()
        assert server.logins == 2 and set(Mail.objects.values_list("state", "attempts")) == {("waiting", 0)}
        assert "Signing in to the mail server failed: 535" in clerk.get("/").text
        save(clerk, server)
        drain()
    assert set(Mail.objects.values_list("state", flat=True)) == {"sent"}


@contextmanager
def microsoft(settings, server):
    """Gives a new token for each request with the right secret, and the mail server takes only the newest."""
    asked = []

    class Tokens(BaseHTTPRequestHandler):
        def do_POST(self):
            asked.append((self.path, dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))))
            right = asked[-1][1]["client_secret"] == OAUTH["secret"]
            server.token = f"{len(asked)}.{'t' * 1500}"
            refusal = {"error": "invalid_client", "error_description": "AADSTS7000215: Invalid secret.\r\nTrace ID: 1"}
            self.send_response(200 if right else 401)
            self.end_headers()
            self.wfile.write(
                json.dumps({"access_token": server.token, "expires_in": 3599} if right else refusal).encode()
            )

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Tokens) as http:
        settings.MAIL_TOKEN_URL = f"http://127.0.0.1:{http.server_port}/{{tenant}}/token"
        threading.Thread(target=http.serve_forever, kwargs={"poll_interval": 0.02}).start()
        try:
            yield asked
        finally:
            http.shutdown()


def test_oauth_signs_in_keeps_its_token_and_renews_one_that_is_refused(context, clerk, settings, monkeypatch):
    monkeypatch.setattr("aiosmtpd.smtp.SMTP.line_length_limit", 12288)
    with guarded(context) as server, microsoft(settings, server) as asked:
        assert "AADSTS7000215: Invalid secret." in save(clerk, server, **OAUTH | {"secret": "wrong"})
        page = save(clerk, server, **OAUTH)
        assert "250 OK" in page and OAUTH["secret"] not in page
        assert "250 OK" in save(clerk, server, **OAUTH | {"secret": ""})
        grant = {"grant_type": "client_credentials", "scope": "https://outlook.office365.com/.default"}
        assert asked[1:] == [("/made-up/token", grant | {"client_id": "app-1", "client_secret": OAUTH["secret"]})]

        server.token = "revoked"
        metered(), bill("2026-05"), drain()
        assert Mail.objects.get().state == "waiting"
        drain()
    assert (Mail.objects.get().state, len(asked), mail_settings.per_minute()) == ("sent", 3, 30)
    assert b"made~up" not in credentials.gather(with_secrets=False)["mail.json"]


@pytest.mark.parametrize("slip", [{"security": "none"}, {"client_id": ""}, {"tenant": "../x"}, {"secret": ""}])
def test_incomplete_or_unencrypted_oauth_is_refused_before_any_connection(context, clerk, settings, slip):
    assert "is-invalid" in save(clerk, Mailbox(), **OAUTH | slip) and not settings.MAIL_FILE.exists()


def test_the_dashboard_warns_of_a_password_at_microsoft(context, clerk):
    """Nothing is sent, so nothing connects."""
    for tenant, warned in (("", True), ("made-up", False)):
        stored = mail_settings.MailSettings(host="smtp.office365.com", user=MAILBOX, password="x", tenant=tenant)
        mail_settings.store(stored)
        assert ("switch to OAuth" in clerk.get("/").text) == warned
