import json

import pytest
from django.contrib.auth.models import User
from django.test import Client

from billing.api import tokens
from common.access.roles import Role, set_roles


class Program:
    """Another system, holding a token."""

    def __init__(self, secret):
        headers = {"Authorization": f"Bearer {secret}"} if secret else {}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def get(self, path, **query):
        return self.client.get(path if "://" in path else f"/api/v1/{path}", query)

    def post(self, path, body, **options):
        written = body if isinstance(body, str | bytes) else json.dumps(body)
        return self.client.post(f"/api/v1/{path}", written, content_type="application/json", **options)

    def send(self, path, *items, **more):
        return self.post(path, {"items": items, **more})


@pytest.fixture
def owner(db):
    user = User.objects.create_user("meters")
    set_roles(user, [Role.CLERK])
    return user


@pytest.fixture
def program(owner, installed):
    return Program(tokens.create(name="Odczyty zdalne", user=owner, may_send=True, by="admin"))
