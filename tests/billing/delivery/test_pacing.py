"""A fault of the server or the account pauses the queue, and fails no message."""

import time
from collections import Counter
from contextlib import ExitStack
from datetime import date, timedelta

import pytest
import time_machine
from django.core.mail import EmailMessage
from django.utils import timezone

from billing.delivery import blame, mailing, pdfs, troubles
from billing.delivery.blame import Blame
from billing.delivery.models import Mail
from billing.delivery.transport import Verdict, send_now
from billing.invoices import letters
from tests.billing.delivery.smtp import Mailbox, mail_server
from tests.helpers import bill, command, contract, metered


@pytest.mark.parametrize(
    ("reply", "to_recipient", "blamed"),
    [
        ("421 4.4.2 Message submission rate for this client has exceeded the configured limit", False, Blame.SERVER),
        ("432 4.3.2 Concurrent connections limit exceeded", False, Blame.SERVER),
        ("554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", False, Blame.SERVER),
        ("554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException", False, Blame.SERVER),
        ("550 5.2.252 Sender throttled due to continuous send as denied errors", False, Blame.SERVER),
        ("550 5.4.5 Daily user sending limit exceeded", False, Blame.SERVER),
        ("450 4.7.1 <a@example.com>: Recipient address rejected: Quota Exceeded", True, Blame.SERVER),
        ("554 5.7.1 <a@example.com>: Relay access denied", True, Blame.SERVER),
        ("553 5.7.1 <b@example.com>: Sender address rejected: not owned by user", True, Blame.SERVER),
        ("550 5.1.1 <quota@example.com>: User unknown", True, Blame.MESSAGE),
        ("552 5.2.2 Over quota", True, Blame.MESSAGE),
        ("552 5.3.4 Message size exceeds fixed limit", False, Blame.MESSAGE),
        ("450 4.7.1 Greylisted", True, Blame.MESSAGE),
        ("550 <throttle@example.com> no", True, Blame.UNCLEAR),
        ("554 Rejected", False, Blame.UNCLEAR),
    ],
)
def test_a_refusal_is_blamed_on_whom_it_names(reply, to_recipient, blamed):
    assert blame.of(int(reply[:3]), reply, to_recipient=to_recipient) is blamed


@pytest.fixture
def clock():
    with time_machine.travel(timezone.now()) as traveller:
        yield traveller


@pytest.fixture
def five(installed, monkeypatch):
    """Mails to k1 … k5, whose PDFs take no time."""
    monkeypatch.setattr("billing.delivery.paper.invoice.pdf", lambda document: document.number.encode())
    for number in range(1, 6):
        customer = contract(number, email=f"k{number}@example.com").customer
        letters.issue(customer, "próba", [], issue_date=date(2026, 6, 5))
    pdfs.QUEUE.drain()
    yield
    mailing.hang_up()


def states():
    return Counter(Mail.objects.values_list("state", flat=True))


def as_workers_do(clock, minutes):
    """Unlike `work`, they end no pause early."""
    for _ in range(minutes * 6):
        clock.shift(timedelta(seconds=10))
        mailing.QUEUE.drain()


@pytest.mark.parametrize("reply", ["421 Closing", "550 5.4.5 Daily user sending limit exceeded", "554 No", "451 Later"])
def test_a_refusing_server_pauses_the_queue_says_so_and_is_tried_again_by_itself(five, smtp, clock, clerk, reply):
    smtp.reply = reply
    as_workers_do(clock, 10)
    assert states() == {"waiting": 5} and smtp.connections == 5
    assert "Mail is paused" in (dashboard := clerk.get("/").text) and reply in dashboard
    smtp.reply = "250 OK"
    as_workers_do(clock, 15)
    assert states() == {"sent": 5} and len(smtp.messages) == 5 and troubles.pause() is None


def test_a_clerk_can_end_the_pause(five, smtp, clerk):
    smtp.reply = "421 Closing"
    mailing.QUEUE.drain()
    smtp.reply = "250 OK"
    assert not mailing.QUEUE.drain() and "Try now" in clerk.get("/mail/").text
    clerk.post("/mail/resume/")
    mailing.QUEUE.drain()
    assert states() == {"sent": 5}


def test_messages_that_are_refused_while_others_go_fail_after_all(five, smtp, clock):
    smtp.refuses = {f"k{number}@example.com": "550 No" for number in (1, 2, 3)}
    as_workers_do(clock, 5)
    assert states() == {"failed": 3, "sent": 2} and troubles.pause() is None


def test_unknown_addresses_in_a_row_pause_nothing_and_share_the_connection(five, smtp, monkeypatch):
    monkeypatch.setitem(vars(mailing.QUEUE), "batch", 2)
    smtp.refuses = {f"k{number}@example.com": "550 5.1.1 User unknown" for number in (1, 2, 3)}
    mailing.QUEUE.drain()
    assert (states(), smtp.connections) == ({"failed": 3, "sent": 2}, 1)


def test_a_server_that_hangs_up_on_every_message_puts_only_one_in_doubt_at_a_time(five, smtp):
    smtp.hangs_up = True
    mailing.QUEUE.drain()
    assert states() == {"unsure": 1, "waiting": 4}


def test_a_server_that_drops_out_before_it_has_the_message_leaves_no_doubt(five, smtp, monkeypatch):
    async def hang_up(server, _argument):
        server.transport.abort()

    monkeypatch.setattr("aiosmtpd.smtp.SMTP.smtp_DATA", hang_up)
    mailing.QUEUE.drain()
    assert states() == {"waiting": 5} and troubles.pause()


def test_a_line_that_begins_with_a_dot_arrives_whole(smtp):
    sent = EmailMessage("próba", ".\n..a\n.", "od@example.com", ["do@example.com"])
    assert send_now(sent).verdict is Verdict.SENT
    assert smtp.messages[0].get_content().splitlines() == [".", "..a", "."]


class Strict(Mailbox):
    """Takes so many messages in any minute, or on one connection."""

    def __init__(self, per_minute=1000, per_connection=1000):
        super().__init__()
        self.per_minute, self.per_connection, self.times, self.throttled = per_minute, per_connection, [], 0

    async def handle_MAIL(self, server, session, envelope, address, options):
        session.carried = getattr(session, "carried", 0) + 1
        if session.carried > self.per_connection:
            return "421 4.7.0 Try again on another connection"
        if sum(each > time.time() - 60 for each in self.times) >= self.per_minute:
            self.throttled += 1
            return "450 4.7.1 Slow down"
        self.times.append(time.time())
        envelope.mail_from = address
        return "250 OK"


def use(settings, mailbox):
    settings.EMAIL_BACKEND = "billing.delivery.smtp.Backend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", mailbox.port
    return mailbox


def test_a_connection_that_the_server_ends_is_opened_again_without_a_pause(five, settings):
    with mail_server(use(settings, Strict(per_connection=2))) as server:
        mailing.QUEUE.drain()
    assert (states(), server.connections) == ({"sent": 5}, 3)


def test_work_keeps_to_the_limit_and_waits_for_the_rest(five, settings, clock, monkeypatch):
    settings.MAIL_PER_MINUTE = 2
    monkeypatch.setattr("config.management.commands.work.time", type("Time", (), {"sleep": clock.shift}))
    with mail_server(use(settings, Strict(per_minute=2))) as server:
        command("work")
    assert (states(), server.throttled) == ({"sent": 5}, 0)
    assert 120 < server.times[-1] - server.times[0] < 180


@pytest.mark.slow
@pytest.mark.parametrize("per_minute", [30, 0], ids=["with the limit set", "without"])
def test_300_invoices_get_through_a_strict_server_that_drops_out_halfway(installed, settings, clock, per_minute):
    for number in range(300):
        metered(number + 1, email=f"k{number}@example.com")
    bill("2026-05")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("billing.delivery.paper.invoice.pdf", lambda document: document.number.encode())
        pdfs.QUEUE.drain()
    settings.MAIL_PER_MINUTE, server = per_minute, use(settings, Strict(per_minute=30))
    with ExitStack() as running:
        running.enter_context(mail_server(server))
        while len(server.messages) < 150:
            as_workers_do(clock, 1)
        running.close()
        as_workers_do(clock, 20)
        assert troubles.pause() and len(server.messages) < 300
        running.enter_context(mail_server(server))
        as_workers_do(clock, 25)
    assert states() == {"sent": 300}
    assert sorted(server.recipients) == sorted([f"k{number}@example.com"] for number in range(300))
    assert (server.throttled == 0, server.connections <= 2) == (bool(per_minute),) * 2
