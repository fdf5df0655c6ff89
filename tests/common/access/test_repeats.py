import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test import Client

from billing.api.models import Token
from billing.invoices import extras
from billing.invoices.models import Extra
from common.access import repeats
from common.access.models import Submission
from tests.helpers import confirmed, contract


def drawn(client, url, **fields):
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', client.get(url).text)[1]
    return {"csrfmiddlewaretoken": token, **fields}


@pytest.fixture
def url(installed):
    return f"/contracts/{contract().pk}/extras/new/"


def test_a_form_sent_twice_is_saved_once_and_leads_to_the_same_place(clerk, url):
    form = drawn(clerk, url, name="Plomba", net="50")
    first, second = clerk.post(url, form), clerk.post(url, form, follow=True)
    assert Extra.objects.count() == 1
    assert second.redirect_chain == [(first.url, 302)] and "was saved once" in second.text


def test_the_same_line_can_be_added_again_from_a_fresh_page(clerk, url):
    clerk.post(url, drawn(clerk, url, name="Plomba", net="50"))
    confirmed(clerk, url, drawn(clerk, url, name="Plomba", net="50"))
    assert Extra.objects.count() == 2


def test_a_refused_form_is_refused_again_with_its_reason(clerk, url):
    form = drawn(clerk, url, name="Plomba", net="0")
    assert all("The amount is zero" in clerk.post(url, form).text for _ in range(2))


def test_a_form_that_answers_with_a_page_is_saved_once_too(clerk, admin_user):
    form = drawn(clerk, "/tokens/new/", name="Odczyty", user=admin_user.pk)
    assert [clerk.post("/tokens/new/", form).status_code for _ in range(2)] == [200, 302]
    assert Token.objects.count() == 1


def test_a_repeat_of_a_request_that_never_ended_saves_nothing(clerk, url, monkeypatch):
    form = drawn(clerk, url, name="Plomba", net="50")
    clerk.post(url, form)
    Submission.objects.update(led_to="")
    monkeypatch.setattr(repeats, "PATIENCE", 0)
    assert "already sent" in clerk.post(url, form, follow=True).text and Extra.objects.count() == 1


def test_a_second_click_waits_for_the_first(transactional_db, clerk, url, monkeypatch):
    form, add = drawn(clerk, url, name="Plomba", net="50"), extras.add
    monkeypatch.setattr(extras, "add", lambda *args, **options: time.sleep(0.5) or add(*args, **options))

    def click(_):
        browser = Client()
        browser.cookies.update(clerk.cookies)
        try:
            return browser.post(url, form).url
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(click, range(2))) == ["/extras/", "/extras/"]
    assert Extra.objects.count() == 1
