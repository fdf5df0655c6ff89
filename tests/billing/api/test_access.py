import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from billing.api import tokens
from billing.api.models import Token
from billing.api.v1.root import api
from billing.delivery.paper import invoice
from common.access.roles import Role, set_roles
from tests.billing.api.conftest import Program
from tests.helpers import bill, metered, ppe

BODIES = {
    "readings": {"ppe": ppe(1), "meter": "M-U1", "date": "2026-06-30", "register": "active_import", "value": 2000},
    "profiles": {"ppe": ppe(1), "start": "2026-07-01T00:00+02:00", "minutes": 60, "active_import": 1},
}
PROMISED = {
    "post readings", "post profiles", "get customers", "get customers/{customer_id}", "get contracts",
    "get contracts/{number}", "get invoices", "get invoices/{id}", "get invoices/{id}/pdf", "get invoices/{id}/xml",
    "get balances", "get balances/{customer_id}",
}  # fmt: skip


def routes():
    paths = api.get_openapi_schema()["paths"]
    return [(method, path.removeprefix("/api/v1/")) for path, methods in paths.items() for method in methods]


def test_the_routes_are_those_that_were_promised():
    assert {" ".join(route) for route in routes()} == PROMISED


@pytest.fixture
def walk(installed, monkeypatch):
    """The statuses of all the routes that read, and of all that send."""
    monkeypatch.setattr(invoice, "pdf", lambda document: b"%PDF")
    metered()
    names = {"customer_id": "K1", "number": "U1", "id": bill("2026-05").documents.get().pk}

    def statuses(program):
        return (
            {program.get(path.format(**names)).status_code for method, path in routes() if method == "get"},
            {program.send(path, BODIES[path]).status_code for method, path in routes() if method == "post"},
        )

    return statuses


def test_every_route_follows_the_present_role_of_the_tokens_user(walk, program, owner):
    for roles, reads, sends in (
        ([], 403, 403),
        ([Role.VIEWER], 200, 403),
        ([Role.TARIFF_EDITOR], 200, 403),
        ([Role.CLERK], 200, 200),
        ([Role.ADMINISTRATOR], 200, 200),
    ):
        set_roles(owner, roles)
        assert walk(program) == ({reads}, {sends}), roles
    Token.objects.update(may_send=False)
    assert walk(program) == ({200}, {403})


def test_every_route_refuses_all_but_a_working_token(walk, program, owner, clerk):
    refused = ({401}, {401})
    signed_in = Program(None)
    signed_in.client = clerk
    for caller in (Program(None), Program("tar_żółć"), Program(Token.objects.get().digest), signed_in):
        assert walk(caller) == refused
    User.objects.filter(pk=owner.pk).update(is_active=False)
    assert walk(program) == refused
    User.objects.update(is_active=True)
    assert program.get("customers").status_code == 200
    clerk.post(f"/tokens/{Token.objects.get().pk}/revoke/")
    assert walk(program) == refused
    answer = program.get("customers")
    assert (answer["WWW-Authenticate"], answer.json()["code"]) == ("Bearer", "unauthorized")


@pytest.mark.parametrize("path", ["/api/v1/docs", "/api/v1/openapi.json"])
def test_the_description_is_for_signed_in_users_and_a_token_opens_no_page(program, clerk, path):
    assert clerk.get(path).status_code == 200
    assert program.client.get(path).url.startswith("/login/")
    assert program.client.get("/customers/").url.startswith("/login/")


def test_a_token_is_shown_once_and_stored_only_as_a_hash(clerk, owner):
    form = {"name": "<b>ERP</b>", "user": owner.pk}
    created = clerk.post("/tokens/new/", form)
    secret = re.search(r"tar_[\w-]+", created.text)[0]
    assert "no-store" in created["Cache-Control"] and "<b>ERP" not in created.text
    assert secret[4:] not in str(list(Token.objects.values())) + clerk.get("/tokens/").text
    assert "already a token" in clerk.post("/tokens/new/", form).text
    assert Program(secret).get("customers").json() == {"items": [], "next": None}


def test_the_last_use_is_noted(program):
    for earlier in (None, timezone.now() - timedelta(hours=1)):
        Token.objects.update(used_at=earlier)
        before = timezone.now()
        program.get("customers")
        assert Token.objects.get().used_at >= before


def test_a_viewer_gets_no_token_that_sends(clerk, owner):
    set_roles(owner, [Role.VIEWER])
    assert "does not allow" in clerk.post("/tokens/new/", {"name": "ERP", "user": owner.pk, "may_send": "on"}).text
    assert not Token.objects.exists()


def test_only_an_administrator_manages_tokens(client, owner):
    tokens.create(name="ERP", user=owner, may_send=False, by="admin")
    client.force_login(owner)
    answers = (
        client.get("/tokens/"),
        client.post("/tokens/new/", {"name": "Mine", "user": owner.pk}),
        client.post(f"/tokens/{Token.objects.get().pk}/revoke/"),
    )
    assert {answer.status_code for answer in answers} == {403}
    assert Token.objects.get().revoked_at is None
