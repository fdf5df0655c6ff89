"""Walks every route."""

import re
from datetime import date

import numpy as np
import pytest
from django.urls import URLResolver, get_resolver

from billing.invoices import correcting
from config.tasks import drain
from customers.metering import editing, series
from customers.metering.models import ProfileMonth
from customers.models import Contract, Customer, DeliveryPoint
from tests.helpers import bill, contract, draft, metered

HOSTILE = '<i id="x">"\'{{7*7}}'
# Gives away a text that was never marked for translation.
ENGLISH = re.compile(r"(?<![\w/-])(the|and|of|with|for|is|from|this|Add|Change|Save|Delete|None|True|False)(?![\w/-])")
OPEN = {"/login/", "/admin/login/", "/login/forgotten/", "/login/reset/1/1/"}


def routes(patterns=None, prefix="/"):
    for each in patterns or get_resolver().url_patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, prefix + str(each.pattern))
        else:
            yield (
                re.sub(
                    r"\(\?P<app_label>(\w+)[^)]*\)|\(\?P<[^)]*\)|<[^>]*>",
                    lambda m: m[1] or "1",
                    prefix + str(each.pattern),
                )
                .replace("^", "")
                .rstrip("$")
            )


def test_every_page_needs_a_signed_in_user(client, db):
    walked = set(routes()) - OPEN
    assert len(walked) > 100
    for route in walked:
        if re.match(r"/api/v1/(?!docs|openapi|$)", route):
            # Each takes one method, and asks for a token.
            assert {client.get(route).status_code, client.post(route).status_code} == {401, 405}, route
            continue
        for response in (client.get(route), client.post(route)):
            assert response.status_code == 302, route
            assert re.match(r"(/admin)?/login/|/admin/$", response.url), route


@pytest.mark.slow
@pytest.mark.parametrize("language", ["pl", "en"])
def test_every_linked_page_opens_and_keeps_typed_text_as_text(clerk, installed, language):
    made, _ = metered(1), contract(2)
    Customer.objects.update(name=HOSTILE, street=HOSTILE)
    DeliveryPoint.objects.update(address=HOSTILE, route=HOSTILE, municipality=HOSTILE)
    Contract.objects.filter(number="U2").update(number=HOSTILE)
    profile = ProfileMonth(point=made.point, channel="active_import", month=date(2026, 6, 1))
    editing.save_profile(profile, np.full(30 * 96, 4 * series.SCALE), HOSTILE)
    correcting.cancel(bill("2026-05").documents.get(), date(2026, 6, 6), HOSTILE)
    bill("2026-06"), draft("2026-07"), drain()

    waiting, seen = ["/"], set()
    while waiting:
        url = waiting.pop()
        response = clerk.get(url, headers={"Accept-Language": language}, follow=True)
        assert response.status_code == 200, url
        if not response.streaming and "html" in response["Content-Type"]:
            assert '<i id="x">' not in response.text, url
            assert language == "en" or not ENGLISH.search(re.sub(r"<[^>]*>", " ", response.text)), url
            for link in re.findall(r'<a [^>]*href="([/?][^"#]*)', response.text):
                link = (url.partition("?")[0] if link.startswith("?") else "") + link.replace("&amp;", "&")
                kind = re.sub(r"day=[\d-]+|sort=-", "", link)
                # Sorting does not depend on the language.
                if language == "en" and "sort=" in link:
                    continue
                if kind not in seen and not link.startswith("/admin/") and link.count("&") < 4 and "sort=" not in url:
                    seen.add(kind)
                    waiting.append(link)
    assert len(seen) > 100
