"""Whatever changes while documents are being issued, each is right or has its correction proposed."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection, transaction

from billing.invoices import correcting, issuing, overlapping, revising
from billing.invoices.models import Document, RecentChange, Revision
from billing.invoices.signals import document_written
from common.periods import Period
from customers import editing
from customers.metering import editing as metering
from customers.metering.models import Meter, Reading
from customers.models import Contract, Terms
from tariffs import figures, store
from tariffs.models import NationalFigure
from tests.helpers import bill, command, draft, metered, ppe

pytestmark = pytest.mark.slow
JUNE_5 = date(2026, 6, 5)
# How long one side waits for the other, which may rightly be held by a lock.
PATIENCE = 0.7


def import_readings(folder):
    (folder / "r.csv").write_text(f"ppe,meter,date,register,value\n{ppe(1)},M-U1,2026-05-31,active_import,1900\n")
    command("import_readings", folder / "r.csv", "--replace")


def import_profile(folder):
    rows = (f"{ppe(1)},{day}T{hour:02}:00+02:00,2\n" for day in Period.month_of(date(2026, 5, 1)) for hour in range(24))
    (folder / "p.csv").write_text("ppe,start,active_import\n" + "".join(rows))
    command("import_profiles", folder / "p.csv")


def mend_reading(_folder):
    reading = Reading.objects.current().get(day="2026-05-31", register="active_import")
    reading.value = Decimal(1900)
    metering.save_readings([reading], "")


def mend_multiplier(_folder):
    meter = Meter.objects.get()
    meter.multiplier = Decimal(2)
    metering.save_meter(meter)


def mend_terms(_folder):
    terms = Terms.objects.current().get()
    terms.contracted_kw = Decimal(14)
    editing.save_terms(terms, "")


def end_contract(_folder):
    made = Contract.objects.get()
    made.end = date(2026, 5, 20)
    editing.save_contract(made, "")


def import_tariff(_folder):
    written = (store.SHIPPED / "tariffs/elwo-2026.toml").read_bytes()
    store.import_file(written.replace(b"0.2587", b"0.2687"))


def mend_figure(_folder):
    figure = NationalFigure.objects.current().get(kind="oze", first="2026-01-01")
    figure.value *= 2
    figures.record(figure, user="")


CHANGES = [import_readings, import_profile, mend_reading, mend_multiplier, mend_terms, end_contract]
CHANGES += [import_tariff, mend_figure]


@pytest.fixture(autouse=True)
def _contract(transactional_db, installed):
    metered(overrun=False)


def elsewhere(pool, work):
    def apart():
        try:
            work()
        finally:
            connection.close()

    started = pool.submit(apart)
    with suppress(TimeoutError):
        started.result(PATIENCE)
    return started


def during_issuing(issue, change):
    """The change starts when the document has been rated and written, and is not committed yet."""
    started, main = [], threading.get_ident()
    with ThreadPoolExecutor(1) as pool:

        def meanwhile(**_):
            if threading.get_ident() == main and not started:
                started.append(elsewhere(pool, change))

        document_written.connect(meanwhile)
        try:
            issue()
        finally:
            document_written.disconnect(meanwhile)
        started[0].result()


def during_the_change(issue, change):
    """Issuing starts when the change has looked for invoices, and is not committed yet."""
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            change()
            started = elsewhere(pool, issue)
        started.result()


def assert_nothing_is_missed():
    revising.QUEUE.drain()
    invoices = Document.objects.filter(corrects=None).values_list("pk", flat=True)
    stale = {pk for pk, result in revising.rerate(invoices).items() if result.changed}
    assert set(Revision.objects.filter(state="ready").values_list("invoice", flat=True)) == stale
    assert not RecentChange.objects.exists()
    return stale


@pytest.mark.parametrize("meeting", [during_issuing, during_the_change])
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_that_meets_a_run_is_not_missed(meeting, change, tmp_path):
    run = draft("2026-05")
    issuing.approve(run, JUNE_5)
    meeting(lambda: issuing.finish(run), lambda: change(tmp_path))
    # Either it went out on the old values and awaits its correction, or it went back for review.
    assert assert_nothing_is_missed() or run.drafts.get().checks.filter(code="inputs_changed").exists()


@pytest.mark.parametrize("meeting", [during_issuing, during_the_change])
def test_a_change_that_meets_a_correction_is_not_missed(meeting, tmp_path):
    bill("2026-05")
    mend_terms(tmp_path)
    revising.QUEUE.drain()
    correcting.approve(Revision.objects.all(), JUNE_5)
    meeting(lambda: correcting.finish(Revision.objects.all()), lambda: import_readings(tmp_path))
    assert assert_nothing_is_missed()


def test_a_change_whose_process_died_after_its_commit_is_picked_up_by_the_workers(monkeypatch, tmp_path):
    run = draft("2026-05")
    issuing.approve(run, JUNE_5)
    monkeypatch.setattr(overlapping, "look_again", lambda _ids: None)
    during_issuing(lambda: issuing.finish(run), lambda: mend_reading(tmp_path))
    overlapping.QUEUE.drain()
    assert assert_nothing_is_missed()
