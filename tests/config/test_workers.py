import os
from datetime import date
from uuid import uuid4

import pytest
from django.core.management import CommandError
from django.utils import timezone
from redis import Redis

from billing.delivery import pdfs
from billing.delivery.models import Mail
from billing.invoices import drafting, issuing
from billing.invoices.models import Document, Draft
from common import work
from common.text import text
from config import tasks
from config.celery import app as celery_app
from config.demo import servers
from config.demo.processes import Family
from tests.billing.delivery.smtp import mail_server
from tests.helpers import bill, command, database_url, draft, metered

MAY, ISSUE_DATE = date(2026, 5, 1), date(2026, 6, 5)


def test_work_goes_on_until_nothing_is_left(installed, mailoutbox):
    metered()
    issuing.approve(draft("2026-05"), ISSUE_DATE)
    assert command("work") == "Jobs done: 3.\n"
    assert [message.attachments[0].filename for message in mailoutbox] == ["FV-2026-000001.pdf"]
    assert command("work") == "Jobs done: 0.\n"


def test_work_fails_on_a_pdf_that_cannot_be_made_and_makes_it_once_that_is_mended(installed, settings, mailoutbox):
    metered()
    bill("2026-05")
    settings.MEDIA_ROOT.touch()
    with pytest.raises(CommandError, match="The PDF of FV/2026/000001 could not be made"):
        command("work")
    settings.MEDIA_ROOT.unlink()
    command("work")
    assert len(mailoutbox) == 1


def test_the_sweeper_wakes_only_queues_with_work_that_nobody_holds(installed, monkeypatch):
    woken = []
    metered()
    drafting.start(MAY)
    drafting.QUEUE.claim()
    monkeypatch.setattr(work, "wake", woken.append)
    tasks.sweep()
    assert woken == []
    Draft.objects.update(claimed_at=timezone.now() - work.LEASE * 2)
    tasks.sweep()
    assert woken == [drafting.QUEUE.task]


def test_the_sweeper_leaves_a_moving_queue_alone(installed, monkeypatch):
    woken = []
    metered(1)
    metered(2)
    taken = Draft.objects.filter(pk=drafting.start(MAY).drafts.first().pk)
    monkeypatch.setattr(work, "wake", woken.append)
    taken.update(claimed_at=timezone.now())
    tasks.sweep()
    assert woken == []
    taken.update(claimed_at=timezone.now() - work.MOVING * 2)
    tasks.sweep()
    assert woken == [drafting.QUEUE.task]


def test_every_queue_and_the_sweeper_have_their_task(settings):
    celery_app.loader.import_default_modules()
    named = {queue.task for queue in tasks.QUEUES} | {settings.CELERY_BEAT_SCHEDULE["sweep"]["task"]}
    assert {name for name in celery_app.tasks if not name.startswith("celery.")} == named


def test_a_real_worker_drafts_issues_and_mails_a_run(transactional_db, installed, tmp_path, capfd):
    """This process wakes nobody, so the run also shows that the periodic sweeper finds dropped work."""
    for number in (1, 2, 3):
        metered(number, email=f"k{number}@example.com" if number < 3 else "")
    prefix = f"test-{uuid4().hex}:"
    with mail_server() as mailbox, Family() as family:
        broker = os.environ.get("REDIS_URL") or servers.start_broker(family)
        family.callback(forget, broker, prefix)
        environment = {
            "DJANGO_SETTINGS_MODULE": "config.settings",
            "DATA_DIR": str(tmp_path),
            "DATABASE_URL": database_url(),
            "REDIS_URL": broker,
            "BROKER_PREFIX": prefix,
            "EMAIL_URL": f"smtp://127.0.0.1:{mailbox.port}",
            "SWEEP_SECONDS": "0.5",
            "LOG_LEVEL": "INFO",
        }
        servers.start_worker(family, environment)
        servers.start_scheduler(family, environment)
        run = drafting.start(MAY)
        family.wait_for(text("drafting"), lambda: run.drafts.filter(state="ready").count() == 3)
        mailbox.refuses["k2@example.com"] = "451 Try later"
        issuing.approve(run, ISSUE_DATE)
        family.wait_for(text("mailing"), lambda: Mail.objects.filter(attempts=1).count() == 2)
        assert mailbox.recipients == [["k1@example.com"]]
        mailbox.refuses.clear()
        Mail.objects.update(next_attempt=timezone.now())
        family.wait_for(text("retrying"), lambda: Mail.objects.filter(state="sent").count() == 2)

    attached = [next(message.iter_attachments()).get_content() for message in mailbox.messages]
    assert attached == [pdfs.content(document) for document in Document.objects.order_by("pk")[:2]]
    assert list(Mail.objects.values_list("state", "attempts")) == [("sent", 1), ("sent", 2), ("print", 0)]
    assert "Invoices checked: 3" in command("verify")
    assert "run 2026-05, contract U3: issued as document FV/2026/000003" in capfd.readouterr().err


def forget(url, prefix):
    with Redis.from_url(url) as broker:
        for key in broker.scan_iter(f"{prefix}*"):
            broker.delete(key)
