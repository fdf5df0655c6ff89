"""Two people work on one month at the same moment, each on a connection of their own."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test import Client

from billing.invoices import drafting, issuing
from billing.invoices.models import Draft
from tests.faults.outcome import assert_each_is_invoiced_once
from tests.faults.seeds import SEEDS
from tests.helpers import command, draft, metered

CONTRACTS = 12
pytestmark = pytest.mark.parametrize("seed", SEEDS)


@pytest.fixture(autouse=True)
def _contracts(transactional_db, installed, monkeypatch):
    for queue in (drafting.QUEUE, issuing.QUEUE):
        monkeypatch.setitem(vars(queue), "batch", 3)
    for number in range(CONTRACTS):
        metered(number + 1)


def at_once(seed, *works):
    """Short seeded pauses before queries make them meet at different places."""
    together = threading.Barrier(len(works))

    def do(place, work):
        dice = Random(f"{seed} {place}")

        def dawdle(execute, *query):
            time.sleep(dice.choices([0, 0.002, 0.1], [80, 19, 1])[0])
            return execute(*query)

        together.wait()
        try:
            with connection.execute_wrapper(dawdle):
                return work()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(do, range(len(works)), works))


def test_two_clerks_press_issue_at_once(seed, django_user_model):
    run = draft("2026-05")
    form = {"issue_date": "2026-06-05", "reviewed": issuing.review_mark(run)}

    def clerk(name):
        client = Client()
        client.force_login(django_user_model.objects.create_superuser(name))

        def press():
            page = client.post(f"/runs/{run.pk}/issue/", form, follow=True)
            issuing.finish(run)
            return "The drafts have changed since this page was opened." in page.text

        return press

    assert sorted(at_once(seed, clerk("anna"), clerk("jan"))) == [False, True]
    assert len(set(Draft.objects.values_list("document__issued_by"))) == 1
    assert_each_is_invoiced_once(CONTRACTS)


def test_two_commands_bill_the_same_month_at_once(seed):
    def bill():
        try:
            command("bill", "2026-05", "--issue", "--issue-date", "2026-06-05")
        except CommandError as refusal:
            return str(refusal)

    # One may find that the other has begun drafting anew.
    assert set(at_once(seed, bill, bill)) - {None} <= {"Drafting is not finished yet."}
    assert_each_is_invoiced_once(CONTRACTS)
