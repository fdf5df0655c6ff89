"""The product's own settings, and its parts in processes of their own."""

import json
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.urls import reverse

from common.text import text
from config import health
from config.demo import servers
from config.demo.processes import Family
from tests.config.test_workers import database_url
from tests.helpers import bill, metered
from tests.serving import eventually, manage

SITE = "faktury.example.com"
PRODUCT = {"DJANGO_SETTINGS_MODULE": "config.settings"}


def ask(port, path, **headers):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read()


def test_the_deployment_check_is_clean_with_nothing_set_and_nothing_silenced(tmp_path):
    said = manage("check", "--deploy", "--fail-level=DEBUG", DATA_DIR=str(tmp_path / "data"))
    assert said == "System check identified no issues (0 silenced).\n"
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("data", "data/secret-key")] == [0o700, 0o600]


def test_a_shared_folder_that_is_not_there_is_never_made_up(tmp_path):
    with pytest.raises(AssertionError, match="SHARED_DIR: there is no folder"):
        manage("check", DATA_DIR=str(tmp_path), SHARED_DIR=str(tmp_path / "share"))
    assert not (tmp_path / "share").exists()


def test_plain_http_is_only_for_this_machine(db, client, settings):
    settings.ALLOWED_HOSTS = [SITE, "localhost"]
    assert client.get("/login/", headers={"Host": SITE})["Location"] == f"https://{SITE}/login/"
    assert client.get("/login/", headers={"Host": "other.example.com"}).status_code == 400

    proxied = client.get("/login/", headers={"Host": SITE, "X-Forwarded-Proto": "https"})
    assert proxied.cookies["csrftoken"]["secure"] and "max-age=31536000" in proxied["Strict-Transport-Security"]
    local = client.get("/login/", headers={"Host": "localhost:8000"})
    assert not local.cookies["csrftoken"]["secure"] and "Strict-Transport-Security" not in local

    settings.PLAIN_HTTP_HOSTS = []
    assert client.get("/login/", headers={"Host": "localhost"}).status_code == 301


def test_without_a_broker_health_is_the_database_and_the_storage(transactional_db, client, settings, tmp_path):
    reply = client.get("/health/", headers={"Host": "any.example.com"})
    unused = dict.fromkeys(("broker", "workers", "scheduler"), "not used")
    assert (reply.status_code, reply.json()) == (200, {"database": "ok", "storage": "ok", **unused})
    assert client.post("/health/").status_code == 405
    settings.SHARED_DIR = tmp_path / "unmounted"
    reply = client.get("/health")
    assert (reply.status_code, reply.json()["storage"]) == (503, "failing")


def test_a_broker_that_hangs_does_not_hold_up_the_answer(transactional_db, client, settings, monkeypatch):
    monkeypatch.setattr(health, "_attempts", {})
    with servers.reserve_port("0") as mute:
        mute.listen()
        settings.CELERY_BROKER_URL = f"redis://127.0.0.1:{mute.getsockname()[1]}/0"
        reply = client.get("/health/")
    assert reply.status_code == 503 and reply.json()["broker"] in ("no answer", "failing")


def test_a_database_that_is_not_set_up_is_failing(tmp_path):
    nothing = {"DATA_DIR": str(tmp_path), "DATABASE_URL": "", "REDIS_URL": ""}
    with servers.reserve_port("0") as reserved, Family() as web:
        servers.start_web(web, PRODUCT | nothing, reserved)
        status, _headers, body = ask(reserved.getsockname()[1], "/health/")
    assert (status, json.loads(body)["database"]) == (503, "failing")


@pytest.mark.slow
def test_machines_share_documents_and_health_follows_their_parts(
    transactional_db, installed, clerk, settings, tmp_path
):
    """The web server and the worker each have a DATA_DIR of their own, as they would on two machines."""

    def unwell():
        status, _headers, body = ask(port, "/health/")
        found = {name for name, state in json.loads(body).items() if state != "ok"}
        assert status == (503 if found else 200)
        return found

    metered()
    document = bill("2026-05").documents.get()
    (tmp_path / "secret-key").write_text(settings.SECRET_KEY)
    shared = PRODUCT | {"SHARED_DIR": str(tmp_path), "DATABASE_URL": database_url(), "BROKER_PREFIX": "ours:"}
    with servers.reserve_port("0") as reserved, Family() as web:
        port = reserved.getsockname()[1]
        with Family() as broker:
            shared["REDIS_URL"] = servers.start_broker(broker)
            servers.start_web(web, shared | {"DATA_DIR": str(tmp_path / "web")}, reserved)
            assert eventually(lambda: unwell() == {"workers", "scheduler"})
            with Family() as worker:
                servers.start_worker(worker, shared | {"DATA_DIR": str(tmp_path / "worker")})
                worker.wait_for(text("mailing"), lambda: any(settings.OUTBOX_DIR.glob("*.eml")))
                assert eventually(lambda: not unwell())
            assert eventually(lambda: unwell() == {"workers"})
        assert eventually(lambda: unwell() == {"broker", "workers", "scheduler"})
        session = f"sessionid={clerk.cookies['sessionid'].value}"
        status, _headers, served = ask(port, reverse("delivery:pdf", args=[document.pk]), Cookie=session)

    (stored,) = tmp_path.rglob("*.pdf")
    assert stored == tmp_path / "documents/2026/06/FV-2026-000001.pdf" and stored.stat().st_mode & 0o777 == 0o600
    assert (status, served) == (200, stored.read_bytes())
    assert settings.OUTBOX_DIR.stat().st_mode & 0o777 == 0o700
