from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from billing.delivery import mailing, ordering, pdfs, troubles
from billing.delivery.models import Mail
from billing.invoices.models import Operator
from common.display import say
from common.text import Refusal
from config import tasks
from customers.models import Customer
from tests.billing.delivery.smtp import free_port
from tests.billing.delivery.support import invoice
from tests.helpers import bill, metered

pytestmark = pytest.mark.usefixtures("installed")
ADDRESS = "odbiorca@example.com"


def after_work():
    tasks.drain()
    return Mail.objects.last()


def after_the_wait():
    Mail.objects.update(next_attempt=timezone.now())
    return after_work()


def test_an_invoice_is_mailed_once_with_its_stored_pdf(smtp):
    document = invoice()
    after_work()
    mail = after_the_wait()

    (message,) = smtp.messages
    (attachment,) = message.iter_attachments()
    assert (mail.state, mail.attempts, smtp.recipients) == ("sent", 1, [[ADDRESS]])
    assert message["Subject"].strip() == "Faktura FV/2026/000001 – Przykładowy Park Energetyczny sp. z o.o."
    assert message["From"].addresses[0].addr_spec == "faktury@example.com"
    assert (attachment.get_filename(), attachment.get_content_type()) == ("FV-2026-000001.pdf", "application/pdf")
    assert attachment.get_content() == pdfs.content(document)
    body = message.get_body().get_content()
    assert "Do zapłaty: 374,85 zł" in body
    assert "Termin płatności: 19.06.2026" in body


def test_a_customer_without_email_gets_no_mail(smtp):
    invoice(email="")
    assert (after_work().state, smtp.messages) == ("print", [])


def test_a_passing_refusal_is_retried_after_a_wait(smtp):
    invoice()
    smtp.reply = "451 Try later"
    mail = after_work()
    assert (mail.state, say(mail.error)) == ("waiting", "The mail server answered: 451 Try later")

    smtp.reply = "250 OK"
    assert after_work().state == "waiting"
    mail = after_the_wait()
    assert (mail.state, mail.attempts, mail.error, len(smtp.messages)) == ("sent", 2, None, 1)


def test_mail_fails_when_it_is_put_off_for_good(smtp):
    invoice()
    smtp.refuses[ADDRESS] = "452 4.2.2 Mailbox full"
    assert [after_the_wait().state for _ in range(7)] == ["waiting"] * 6 + ["failed"]


def test_mail_waits_for_as_long_as_the_server_stays_away(smtp, settings):
    invoice()
    settings.EMAIL_PORT = free_port()
    assert {after_the_wait().state for _ in range(9)} == {"waiting"}
    assert "No connection to the mail server" in say(troubles.pause())
    settings.EMAIL_PORT = smtp.port
    assert (after_work().state, troubles.pause()) == ("sent", None)


def test_an_address_that_is_put_off_is_tried_again_alone(smtp):
    invoice(email=f"later@example.com, {ADDRESS}")
    smtp.refuses["later@example.com"] = "450 4.2.0 Greylisted"
    assert (after_work().state, smtp.recipients) == ("waiting", [[ADDRESS]])
    smtp.refuses["later@example.com"] = "550 5.1.1 Not now either"
    assert after_the_wait().state == "failed"
    smtp.refuses.clear()
    ordering.retry_failed(Mail.objects.all())
    after_work()
    assert smtp.recipients == [[ADDRESS], ["later@example.com"]]


def test_an_unknown_address_fails_at_once_and_holds_up_nobody_else(smtp):
    metered(1, email="nikt@example.com")
    metered(2)
    bill("2026-05")
    smtp.refuses["nikt@example.com"] = "550 No such user"
    after_work()
    failed, sent = Mail.objects.all()
    assert (failed.state, sent.state, smtp.recipients) == ("failed", "sent", [[ADDRESS]])
    assert "nikt@example.com: 550 No such user" in say(failed.error)


def test_a_refused_one_of_several_addresses_is_named(smtp):
    invoice(email=f"nikt@example.com, {ADDRESS}")
    smtp.refuses["nikt@example.com"] = "550 No such user"
    mail = after_work()
    assert (mail.state, smtp.recipients) == ("sent", [[ADDRESS]])
    assert say(mail.error) == "Sent, but not to every address: nikt@example.com: 550 No such user"


def test_a_message_that_the_server_never_confirmed_is_not_repeated(smtp):
    invoice()
    smtp.hangs_up = True
    after_work()
    smtp.hangs_up = False
    assert (after_the_wait().state, len(smtp.messages)) == ("unsure", 1)


def test_a_crash_after_sending_is_left_to_a_person(smtp, monkeypatch):
    def crash(*_):
        raise SystemExit

    document = invoice()
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(mailing, "_record", crash)
        tasks.drain()
    assert after_work().state == "sending"
    with pytest.raises(Refusal, match="being sent right now"):
        ordering.resend(document)

    Mail.objects.update(claimed_at=timezone.now() - timedelta(minutes=6))
    tasks.sweep()
    assert (after_the_wait().get_state_display(), len(smtp.messages)) == ("may have been sent", 1)

    ordering.resend(document)
    assert after_work().state == "sent"
    first, second = smtp.messages
    assert first["Message-ID"] == second["Message-ID"]


def test_a_batch_that_runs_twice_sends_once(smtp):
    pdfs.content(invoice())
    ids = mailing.QUEUE.claim()
    mailing.send_batch(ids)
    mailing.send_batch(ids)
    assert len(smtp.messages) == 1


def test_sending_again_keeps_the_record_and_uses_the_present_address(smtp):
    document = invoice()
    after_work()
    Customer.objects.update(email="nowy@example.com")
    document.refresh_from_db()
    ordering.resend(document)
    ordering.resend(document)
    after_work()
    assert smtp.recipients == [[ADDRESS], ["nowy@example.com"]]
    assert list(document.mails.values_list("state", flat=True)) == ["sent", "sent"]


def test_an_altered_pdf_is_never_mailed(smtp):
    document = invoice()
    pdfs.QUEUE.drain()
    with default_storage.open(document.pdf.file, "ab") as file:
        file.write(b"more")
    mail = after_work()
    assert (mail.state, smtp.messages) == ("failed", [])
    assert "has been altered" in say(mail.error)


@pytest.mark.parametrize(
    "name", ['Prąd, "Sieć" <obcy@example.com>', "Sieć\r\nBcc: obcy@example.com", "Żółć " * 49 + "S.A."]
)
def test_a_name_stays_text_in_the_headers(smtp, name):
    Operator.objects.update(name=name)
    invoice()
    after_work()
    (message,) = smtp.messages
    assert (smtp.recipients, message["Bcc"]) == ([[ADDRESS]], None)
    assert [each.addr_spec for each in message["From"].addresses] == ["faktury@example.com"]
    assert message["Subject"].endswith(" ".join(name.split()))


def test_an_address_with_a_line_break_is_not_sent_to(smtp):
    invoice(email=f"{ADDRESS}\nBcc: obcy@example.com")
    assert (after_work().state, smtp.messages) == ("failed", [])
