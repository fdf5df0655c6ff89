import stat

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from billing.delivery import mail_settings, outbox, printing
from billing.delivery.models import Mail
from config.firstrun import checklist
from config.tasks import drain
from tests.billing.delivery.smtp import Mailbox
from tests.helpers import bill, metered

PAGE, PASSWORD = "/mail/settings/", " it's %secret@ "


@pytest.fixture
def server(installed, settings):
    """On loopback, and only for the login `port`."""

    def authenticate(server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"port", PASSWORD.encode()), handled=False)

    settings.EMAIL_BACKEND = "billing.delivery.mail_settings.backend"
    mailbox = Mailbox()
    options = {"server_hostname": "test", "ready_timeout": 60, "auth_require_tls": False}
    controller = Controller(mailbox, hostname="127.0.0.1", port=mailbox.port, authenticator=authenticate, **options)
    controller.start()
    yield mailbox
    controller.stop()


def save(clerk, server, **changes):
    form = {"host": "127.0.0.1", "port": server.port, "security": "none", "user": "port", "password": PASSWORD}
    return clerk.post(PAGE, form | {"to": "ja@example.com"} | changes, follow=True).text


def ticked():
    return next(step.done for step in checklist.steps() if step.name == "mail")


def test_a_tested_server_carries_the_invoices_and_its_password_stays_private(clerk, server, settings):
    assert outbox.in_use()
    page = save(clerk, server)
    assert "250 OK" in page and "secret@" not in page and ticked()
    assert stat.S_IMODE(settings.MAIL_FILE.stat().st_mode) == 0o600
    metered(), bill("2026-05"), drain()
    assert server.recipients == [["ja@example.com"], ["odbiorca@example.com"]]
    assert not outbox.in_use() and not outbox.kept()


def test_the_servers_own_refusal_is_shown_and_earns_no_tick(clerk, server):
    assert "535" in save(clerk, server, password="wrong")
    assert "STARTTLS extension not supported" in save(clerk, server, security="starttls")
    server.reply = "554 <b>Not from you</b>"
    assert "554 &lt;b&gt;Not from you" in save(clerk, server)
    assert not ticked() and not server.messages


def test_a_failed_trial_leaves_working_settings_alone(clerk, server):
    save(clerk, server)
    assert "earlier settings still hold" in save(clerk, server, password="wrong")
    assert mail_settings.load().password == PASSWORD and ticked()


def test_a_stored_password_is_kept_only_for_the_same_server_and_login(clerk, server):
    save(clerk, server)
    assert "250 OK" in save(clerk, server, password="")
    for changes in ({"host": "localhost"}, {"user": "other"}):
        assert "Type the password" in save(clerk, server, password="", **changes)
    assert len(server.messages) == 2


def test_bad_fields_are_refused_before_any_connection(clerk, server, settings):
    for changes in (
        {"host": "smtp://127.0.0.1"},
        {"port": 70000},
        {"password": "has\u200blo"},
        {"user": ""},
        {"to": "x"},
    ):
        assert "is-invalid" in save(clerk, server, **changes)
    assert not settings.MAIL_FILE.exists() and not server.messages


def test_printing_only_prints_waiting_and_later_invoices_and_mails_none(clerk, server):
    metered(1), bill("2026-05")
    clerk.post(f"{PAGE}print-only/")
    metered(2)
    run = bill("2026-05")
    assert printing.on_paper(run).count() == 2 and ticked()
    clerk.post(f"/invoices/{run.documents.first().pk}/resend/")
    assert set(Mail.objects.values_list("state", flat=True)) == {"print"}


def test_email_url_comes_before_the_screen(clerk, server, settings):
    mail_settings.store(mail_settings.MailSettings(print_only=True))
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    assert "set by EMAIL_URL" in save(clerk, server) and not mail_settings.load().host
    assert "250 OK" in clerk.post(f"{PAGE}test/", follow=True).text
    metered(), bill("2026-05")
    assert Mail.objects.get().state == "waiting"
