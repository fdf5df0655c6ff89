import os
from datetime import UTC, datetime

import pytest
import time_machine
from django.utils import translation

from billing.invoices import guards
from billing.invoices.models import RecentChange
from config import installing
from tariffs import store


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "served" in item.fixturenames:
            # They share a running demonstration, which is built once if they go to one worker.
            item.add_marker(pytest.mark.xdist_group("served"))
            item.add_marker(pytest.mark.slow)
        uses_database = {"db", "transactional_db"} & set(item.fixturenames)
        if os.environ.get("DATABASE_URL") and item.get_closest_marker("slow") and not uses_database:
            item.add_marker(pytest.mark.skip("it makes an installation of its own, whatever DATABASE_URL says"))


@pytest.fixture(autouse=True)
def _one_day(request):
    """Forms judge dates against today, so the tests keep to one. Slow ones share the clock with other processes."""
    if request.node.get_closest_marker("slow"):
        yield
    else:
        with time_machine.travel(datetime(2026, 12, 22, 11, tzinfo=UTC).timestamp()):
            yield


@pytest.fixture(autouse=True)
def _own_folders(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "documents"
    settings.KSEF_DIR = tmp_path / "ksef"
    settings.OUTBOX_DIR = tmp_path / "outbox"
    settings.MAIL_FILE = tmp_path / "mail.json"
    with translation.override("en"):
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item):
    """A test that commits is cleaned up by deleting every row, which the triggers forbid. The flush sets them again."""
    if {"transactional_db", "live_server"} & set(getattr(item, "funcargs", None) or ()):
        guards.remove()


def _as_after_a_commit():
    """On PostgreSQL a change leaves a row until its commit, which most tests never reach."""
    RecentChange.objects.all().delete()


@pytest.fixture
def installed(db):
    """An example operator, the national figures and the EL-WO tariff. `install_tariffs` adds the others."""
    store.import_file((store.SHIPPED / "tariffs/elwo-2026.toml").read_bytes())
    store.install_figures()
    installing.add_example_operator()
    _as_after_a_commit()


@pytest.fixture
def install_tariffs(installed):
    store.install_shipped()
    _as_after_a_commit()


@pytest.fixture
def clerk(client, django_user_model):
    """A signed-in client. The browser signs in as the same user, with the password “clerk's secret”."""
    client.force_login(django_user_model.objects.create_superuser("clerk", password="clerk's secret"))
    return client
