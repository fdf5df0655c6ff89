import os
import re
import signal
import socket
import stat
import subprocess
from datetime import date, datetime
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from django.contrib.auth.models import User

from billing.fees.models import Fee, Paper
from billing.invoices.models import Document, Draft, Operator
from common.text import Refusal, text
from config.demo import data, fees, first_user, timeline
from config.demo.processes import Family
from customers import identifiers
from customers.metering.models import Reading
from customers.models import Customer, DeliveryPoint
from tests.billing.reports.adding_up import assert_reports_add_up_to_the_documents
from tests.helpers import command, contract, draft
from tests.serving import demo, eventually, greeting

PLANTED = [
    ("parked", "profile_gap"),
    ("parked", "reading_drop"),
    ("parked", "reading_missing"),
    ("ready", "unusual_use"),
]


@pytest.fixture
def build_on(monkeypatch):
    def build(today):
        monkeypatch.setattr("django.utils.timezone.now", lambda: datetime.fromisoformat(f"{today}T11:00Z"))
        return data.build()

    return build


@pytest.mark.parametrize(
    ("today", "month", "invoiced"),
    [
        ("2024-02-29", "2026-04-01", []),
        ("2026-05-31", "2026-04-01", []),
        ("2026-06-01", "2026-05-01", [4]),
        ("2026-12-21", "2026-11-01", [8, 9, 10]),
        ("2027-03-01", "2026-12-01", [9, 10, 11]),
        ("2040-01-01", "2026-12-01", [9, 10, 11]),
    ],
)
def test_the_month_to_bill_is_the_last_full_one_that_has_rates(installed, today, month, invoiced):
    chosen = timeline.on(date.fromisoformat(today))
    assert (str(chosen.month.start), [each.month for each in chosen.invoiced]) == (month, invoiced)


@pytest.mark.slow
@pytest.mark.parametrize("today", ["2025-01-01", "2026-11-15", "2031-07-07"])
def test_on_any_day_only_the_planted_problems_are_found(installed, build_on, today):
    month = build_on(today)
    assert not Draft.objects.exclude(state="issued", warnings=0).exists()

    drafts = draft(f"{month:%Y-%m}").drafts.all()
    assert sorted(drafts.exclude(checks=None).values_list("state", "checks__code")) == PLANTED
    charged = {line["charge"] for each in drafts if each.sheet for line in each.sheet["lines"]}
    assert {"overrun", "reactive_inductive", "reactive_capacitive", "capacity"} <= charged
    assert len(drafts) == 60


@pytest.mark.slow
def test_the_demonstration_is_valid_adds_up_is_plainly_made_up_and_is_built_once(installed, build_on):
    build_on("2026-07-10")
    assert Operator.objects.get().made_up
    for customer in Customer.objects.all():
        assert customer.email.endswith("@example.com") or not customer.email
        assert not customer.nip or identifiers.nip(customer.nip).startswith("999")
    assert all(identifiers.ppe(point.ppe).startswith("590999") for point in DeliveryPoint.objects.all())
    assert all(kwh for _, kwh in Document.objects.exclude(run=None).last().parts.get().sheet["history"])
    assert Document.objects.filter(run__isnull=False, kind="invoice").count() == 114
    assert set(Fee.objects.values_list("kind", flat=True)) == set(Fee.Kind.values)
    assert set(Paper.objects.values_list("role", flat=True)) == set(Paper.Role.values)
    count = Document.objects.count()
    assert f"checked: {count}." in command("verify")
    assert_reports_add_up_to_the_documents()
    assert build_on("2026-12-01") is None
    assert Document.objects.count() == count


@pytest.mark.slow
def test_an_interrupted_build_stores_nothing_and_the_next_is_the_same(installed, monkeypatch, build_on):
    def readings():
        return list(Reading.objects.order_by("pk").values_list("meter__serial", "day", "value"))

    def interrupt(_months):
        seen.extend(readings())
        raise KeyboardInterrupt

    seen = []
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(fees, "create", interrupt)
        build_on("2026-05-10")
    assert (Customer.objects.count(), readings()) == (0, [])
    build_on("2026-05-10")
    assert readings() == seen


def test_a_real_operator_gets_no_made_up_data(installed):
    Operator.objects.update(made_up=False)
    assert (data.build(), Customer.objects.count()) == (None, 0)


def test_stored_customers_are_joined_by_no_made_up_ones(installed):
    contract()
    assert (data.build(), Customer.objects.count()) == (None, 1)


def test_the_generated_password_is_private_and_told_until_it_is_changed(db, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    password = first_user.password()
    admin = User.objects.get(username="admin", is_superuser=True)
    assert admin.check_password(password)
    assert stat.S_IMODE((tmp_path / "admin-password").stat().st_mode) == 0o600
    assert first_user.password() == password

    admin.set_password("their own")
    admin.save()
    assert first_user.password() is None
    assert not (tmp_path / "admin-password").exists()


def test_an_installation_with_users_gets_no_other(clerk, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    assert (first_user.password(), User.objects.count()) == (None, 1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


def living():
    """The id, parent, process group and command line of each process."""
    listed = subprocess.check_output(["ps", "-Aww", "-o", "stat=,pid=,ppid=,pgid=,args="], text=True)
    rows = [line.split(None, 4) for line in listed.splitlines()]
    return [(int(pid), int(parent), int(group), words) for state, pid, parent, group, words in rows if state[0] != "Z"]


def children(process):
    return {pid: words for pid, parent, _, words in living() if parent == process.pid}


def all_gone(leaders):
    return not any(group in leaders for _, _, group, _ in living())


@pytest.mark.slow
def test_demo_serves_signs_in_works_and_stops_cleanly(folder):
    with demo(folder) as process:
        said = greeting(process)
        address, password = re.search(r"http://127\S+", said)[0], re.search(r"Password: (\S+)", said)[1]
        browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        with browser.open(f"{address}outbox/") as form:
            token = re.search(r'csrfmiddlewaretoken" value="(\w+)"', form.read().decode())[1]
        fields = {"username": "admin", "password": password, "csrfmiddlewaretoken": token}
        with browser.open(form.url, urlencode(fields).encode()) as page:
            assert page.url == f"{address}outbox/"
        with browser.open(f"{address}static/app/app.css") as style:
            assert style.headers.get_content_type() == "text/css"
        assert eventually(lambda: any((folder / "outbox").glob("*.eml")))

        with demo(folder) as second:
            assert "already running" in second.stdout.read()
        started = children(process)
        process.send_signal(signal.SIGINT)
        assert process.wait(90) == 0
        assert "Traceback" not in process.stdout.read()
    assert len(started) == 5
    assert eventually(lambda: all_gone(started))


@pytest.mark.slow
def test_nothing_outlives_a_killed_demo(folder):
    with demo(folder) as process:
        assert "Password: " in greeting(process)
        started = children(process)
        process.kill()
        assert eventually(lambda: all_gone(started))


@pytest.mark.slow
def test_children_that_die_are_started_again_and_leave_nothing_behind(folder):
    with demo(folder) as process:
        address = re.search(r"http://127\S+", greeting(process))[0]
        assert eventually(lambda: is_healthy(address))
        killed = [pid for pid, words in children(process).items() if "keeper" not in words]
        for pid in killed:
            os.kill(pid, signal.SIGKILL)
        assert eventually(lambda: all_gone(killed))
        assert eventually(lambda: is_healthy(address))
        started = children(process)
        process.terminate()
        assert process.wait(90) == 0
        assert process.stdout.read().count("with exit code -9. Starting it again.") == len(killed) == 4
    assert eventually(lambda: all_gone(started))


def is_healthy(address):
    try:
        with build_opener(ProxyHandler({})).open(f"{address}health/", timeout=30):
            return True
    except OSError:
        return False


def test_a_child_that_keeps_dying_stops_the_rest(caplog):
    with pytest.raises(Refusal, match="The worker has stopped, with exit code 1"), Family() as family:
        family.start(text("The broker"), ["sleep", "600"])
        family.start(text("The worker"), ["false"])
        family.watch(until=lambda: False)
    assert caplog.text.count("Starting it again") == 4
    assert not any(child.is_running() for child in family.children)


def test_a_busy_port_is_told_before_anything_is_built(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy, demo(tmp_path, str(busy.getsockname()[1])) as process:
        assert re.fullmatch(r"CommandError: Port \d+ is in use\. .*\n", process.stdout.read())
        assert process.wait() == 1
    assert not list(tmp_path.glob("*.sqlite3"))
