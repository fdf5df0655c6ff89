import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from django.conf import settings as product
from django.contrib.auth.models import User
from django.test import Client

from billing.invoices.models import Operator
from common.text import Refusal
from config.firstrun import demonstration, invitation, leaving
from tests.helpers import bill, contract, metered

LEAVE, FIRST_USER = "/start/leave-demonstration/", "/start/first-user/"
USER = {"username": "biuro", "password1": "a secret of their own", "password2": "a secret of their own"}


@pytest.fixture(autouse=True)
def _own_folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path


@pytest.fixture
def shown(installed, tmp_path, monkeypatch):
    """A small demonstration, as if under `./run`."""
    metered()
    demonstration.mark_as_made_up()
    monkeypatch.setenv(leaving.WATCHED, "1")
    monkeypatch.setattr(demonstration, "database_file", lambda: tmp_path / "taryfikator.sqlite3")


def test_the_button_asks_for_the_move_and_gives_this_browser_the_key(shown, clerk):
    assert LEAVE in clerk.get("/").text
    clerk.get(LEAVE)
    assert not leaving.is_asked()
    assert "Preparing your installation" in clerk.post(LEAVE, follow=True).text
    assert leaving.is_asked() and invitation.fits(clerk.cookies["first_user_key"].value)


def test_data_of_ones_own_is_listed_and_needs_a_tick(shown, clerk):
    contract(2)
    Operator.objects.update(name="Port", made_up=False)
    assert "still holds its made-up customers" in clerk.get("/").text
    page = clerk.post(LEAVE).text
    assert "Customers: 1" in page and "s details" in page and "Readings:" not in page
    with pytest.raises(Refusal, match="add --force"):
        leaving.ask(with_additions=False)
    assert not leaving.is_asked()
    clerk.post(LEAVE, {"understood": "on"})
    assert leaving.is_asked()


def refusal(clerk):
    page = clerk.post(LEAVE, {"understood": "on"}).text
    assert not leaving.is_asked() and "first_user_key" not in clerk.cookies
    return page


def test_invoices_in_a_real_name_are_never_set_aside(shown, clerk):
    Operator.objects.update(made_up=False)
    bill("2026-05")
    assert "They may be real" in refusal(clerk)


def test_a_real_installation_is_never_set_aside(installed, clerk):
    Operator.objects.update(made_up=False)
    assert "not a demonstration" in refusal(clerk) and LEAVE not in clerk.get("/").text


def test_a_database_elsewhere_gets_instructions_instead(installed, clerk):
    assert "create an empty database" in refusal(clerk)


def test_a_server_that_cannot_restart_itself_names_the_flag(shown, clerk, monkeypatch):
    monkeypatch.delenv(leaving.WATCHED)
    assert "./run --empty" in refusal(clerk)


def test_only_the_holder_of_the_key_creates_the_first_user_and_only_once(db, client):
    address, stranger, second = invitation.path(), Client(), Client()
    assert stranger.get("/", follow=True).status_code == 403
    for query in ("", "?key=", "?key=zgadnięty"):
        assert stranger.post(FIRST_USER + query, USER).status_code == 403
    assert client.get(address).url == second.get(address).url == FIRST_USER
    assert client.post(FIRST_USER, USER | {"password1": "123", "password2": "123"}).status_code == 200
    assert not User.objects.exists()

    assert "step-operator" in client.post(FIRST_USER, USER, follow=True).text
    assert second.post(FIRST_USER, USER | {"username": "other"}).url == "/login/"
    assert User.objects.get().is_superuser


@pytest.mark.slow
def test_the_flag_sets_all_aside_resumes_a_cut_move_and_no_later_start_adds_made_up_data(tmp_path):
    def manage(*words):
        inherited = {name: value for name, value in os.environ.items() if not name.endswith("_URL")}
        environment = inherited | {"DJANGO_SETTINGS_MODULE": "config.settings", "DATA_DIR": str(tmp_path)}
        command = [sys.executable, product.BASE_DIR / "manage.py", *words]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return done.stdout + done.stderr

    def sql(folder, statement):
        with closing(sqlite3.connect(folder / "taryfikator.sqlite3", isolation_level=None)) as database:
            return database.execute(statement).fetchall()

    manage("setup", "--example")
    sql(tmp_path, "update invoices_operator set name = 'Typed'")
    (tmp_path / "documents").mkdir()
    (tmp_path / "documents/a.pdf").write_text("kept")
    assert "Create the first user at" in manage("demo", "--prepare-only", "--empty", "--force")
    [aside] = tmp_path.glob("demonstration-*")

    # As if the power had failed just before the request was removed.
    (tmp_path / "leave-demonstration").write_text(aside.name)
    assert "Create the first user at" in manage("demo", "--prepare-only")
    assert sql(aside, "select name from invoices_operator") == [("Typed",)]
    assert (aside / "documents/a.pdf").read_text() == "kept" and not (tmp_path / "documents").exists()
    for table in ("invoices_operator", "customers_customer", "invoices_counter", "auth_user"):
        assert sql(tmp_path, f"select * from {table}") == []
