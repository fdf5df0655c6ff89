import pytest

from tests.billing.delivery.smtp import mail_server


@pytest.fixture
def smtp(settings):
    with mail_server() as mailbox:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", mailbox.port
        yield mailbox


@pytest.fixture
def outbox(settings):
    settings.EMAIL_BACKEND = "billing.delivery.outbox.OutboxBackend"
