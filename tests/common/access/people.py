"""Users with roles, and forms posted as a browser posts them."""

import re

from django.contrib.auth.models import User
from django.test import Client

from common.access.roles import set_roles
from tests.tariffs.support import shown_values

PASSWORD = "a long made-up secret"
CONFLICT = "Someone has changed this"


def person(name, *roles):
    """A signed-in client, with its `user`."""
    client = Client()
    client.user = User.objects.create_user(name, f"{name}@example.com", PASSWORD)
    set_roles(client.user, roles)
    client.force_login(client.user)
    return client


def sign_in(name, password=PASSWORD, client=None, **request):
    return (client or Client()).post("/login/", {"username": name, "password": password}, **request)


def opened(client, address):
    """What a page's form would post if nothing were typed."""
    response = client.get(address)
    if "adminform" in response.context:
        forms = [response.context["adminform"].form]
        for inline in response.context["inline_admin_formsets"]:
            forms += [inline.formset.management_form, *inline.formset]
    else:
        forms = [response.context["form"]]
    values = {name: value for form in forms for name, value in shown_values(form).items()}
    return values | dict(re.findall(r'name="(version)" value="(\w+)"', response.text))


def edit(client, address, **typed):
    response = client.post(address, opened(client, address) | typed)
    assert response.status_code == 302, re.findall(r"(?:alert-danger|invalid-feedback|errorlist).*", response.text)
    return response
