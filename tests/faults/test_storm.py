"""A month goes from opening to mail on real processes, while faults strike its workers at seeded steps."""

from collections import Counter
from datetime import date
from random import Random

import pytest

from billing.delivery import pdfs
from billing.delivery.models import Mail, Pdf
from billing.invoices import drafting, issuing
from common.display import say
from tests.faults import rig as rigs
from tests.faults.moods import OUTCOMES
from tests.faults.outcome import assert_each_is_invoiced_once
from tests.faults.seeds import IS_LONG, SEEDS
from tests.helpers import metered

CONTRACTS = 12
# By task, about the steps of its first two batches out of four, so that every fault is sure to strike.
STEPS = {"draft": 130, "issue": 450, "make_pdfs": 90, "send_mail": 70}
DEADLY = ("kill_process", "kill_worker", "drop_database", "lose_commit", "fill_disk")
HARMLESS_TO_MAIL = ("kill_scheduler", "freeze_process", "empty_broker", "restart_broker", "lose_documents")
FAULTS = (*DEADLY, *HARMLESS_TO_MAIL)


def plan(kind, dice):
    """Pairs of a task and a fault. One kind strikes each task; "all" deals out every kind, and more deaths."""
    if kind != "all":
        return [(task, kind) for task in STEPS for _ in range(3 if kind == "kill_process" else 1) if kind in FAULTS]
    dealt = [(dice.choice(list(STEPS)), fault) for fault in FAULTS if fault != "lose_documents"]
    return [*dealt, ("make_pdfs", "lose_documents"), ("issue", "kill_process"), ("send_mail", "kill_process")]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["all", "mail", *FAULTS] if IS_LONG else ["all"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_finishes_by_itself(transactional_db, installed, seed, kind):
    dice = Random(f"{seed} {kind}")
    addresses = [metered(number + 1, email=f"k{number}@example.com").customer.email for number in range(CONTRACTS)]
    moods = dict(zip(dice.sample(addresses, len(OUTCOMES)), OUTCOMES, strict=True)) if kind in ("all", "mail") else {}
    strikes = plan(kind, dice)
    steps = {task: dice.sample(range(1, most), len(strikes)) for task, most in STEPS.items()}
    placed = {(task, steps[task].pop()): fault for task, fault in strikes}
    print("Faults:", placed, moods)

    with rigs.running() as rig:
        rig.mailbox.moods |= moods
        rig.tripwire.strikes |= {place: getattr(rig, fault) for place, fault in placed.items()}
        run = drafting.start(date(2026, 5, 1))
        rig.wait_until(lambda: not run.drafts.filter(state="waiting").exists())
        assert issuing.approve(run, date(2026, 6, 5)) == CONTRACTS
        rig.wait_until(lambda: Mail.objects.exclude(state__in=["waiting", "sending"]).count() == CONTRACTS)
    print("Steps:", rig.tripwire.steps)

    assert (rig.tripwire.strikes, rig.tripwire.errors) == ({}, [])
    assert_each_is_invoiced_once(CONTRACTS)
    assert Pdf.objects.exclude(sha256="").filter(error="").count() == Mail.objects.count() == CONTRACTS
    assert_no_mail_is_lost_or_doubled(rig.mailbox, moods, may_doubt=bool(set(placed.values()) & set(DEADLY)))


def assert_no_mail_is_lost_or_doubled(mailbox, moods, *, may_doubt):
    arrived = Counter(address for (address,) in mailbox.recipients)
    attached = {str(each["To"]): next(each.iter_attachments()).get_content() for each in mailbox.messages}
    for mail in Mail.objects.all():
        expected = OUTCOMES.get(moods.get(mail.to), "sent")
        assert mail.state == expected or (may_doubt and mail.state == "unsure"), (mail.to, mail.error)
        assert arrived[mail.to] in {"sent": [1], "failed": [0], "unsure": [0, 1]}[mail.state]
        if mail.state == "unsure":
            assert "may have gone" in say(mail.error)
        if arrived[mail.to]:
            assert attached[mail.to] == pdfs.content(mail.document)
