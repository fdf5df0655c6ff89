"""Every route for every role. The expectations go by address, and take nothing from the table."""

import re
from functools import cache
from html import unescape

import pytest
from django.db import connection
from django.http import HttpResponse
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, path, resolve
from django.utils.deprecation import MiddlewareMixin

from common.access import offers, rules
from config import urls
from config.permissions import TABLE
from config.tasks import drain
from tests.common.access.people import person
from tests.helpers import bill, contract, draft, metered

REACHED = 299
ANYONE = r"/(admin/)?login/.*|/start/first-user/|/api/v1/(?!docs|openapi).+"
OWN = r"/(admin/)?(logout|language|password|password_change(/done)?)/|/me/.*"
ADMINISTRATORS = r"/(users|tokens|start)/.*|.*/settings/.*|/operator/|/collection/rules/|/reports/chart/"
TARIFF_FORMS = r"/admin/tariffs/.*/(add|delete|copy|import|from)/"
TARIFF_PAGES = r"/admin/tariffs/\w+/(1/(change|grid|review)/|year/)?"
# Whatever is not named here is a clerk's, so a new page is not a viewer's until somebody says so.
FOR_READING = r"""/ | /search/ | /history/ | /admin/.* | /api/v1/(docs|openapi.json)?
    | /(customers|points|contracts|meters|readings|profiles|imports|mappings|runs|invoices|complaints|interruptions
        |bonuses|fees|accounts|ledger|bank)/(1/)?
    | /(checks|letters|extras|corrections|mail|ksef|ahead|collection)/ | /bank/(transfers|senders|mappings)/
    | /ksef/by-hand/(xml/|1/copy/|1/receipt/)?
    | /mail/print/ | /runs/1/not-due/
    | /(customers|points)/suggest/ | /fees/contracts/ | .*/progress/ | /imports/(files/1/|templates/.*)
    | /runs/(drafts/1|1/print|1/xml|parallel/1)/ | /runs/parallel/1/template.1 | /invoices/1/(pdf|xml|ksef/receipt)/
    | /tariffs/1/trial/ | /complaints/attachments/1/ | /accounts/1/statement.pdf | .*/lines/1/ | .*/advice/(pdf/)?
    | /reports/((vat|postings|levies|revenue|losses|documents|entries|bought)/)?"""
READ_WITH_A_FORM = r"/bank/transfers/1/|/collection/(reminders|interest|interest/1)/"


class StopAtTheView(MiddlewareMixin):
    def process_view(self, *_):
        return HttpResponse(status=REACHED)


def walk(patterns=None, prefix="/"):
    for each in patterns or get_resolver().url_patterns:
        written = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from walk(each.url_patterns, written)
        else:
            yield re.sub(r"\(\?P<app_label>(\w+)\)|\(\?P<[^)]*\)|<[^>]*>", lambda m: m[1] or "1", written)


@cache
def addresses():
    return sorted({re.sub(r"[$^]", "", each) for each in walk()})


def expected(roles, address, method):
    def among(pattern):
        return re.fullmatch(pattern, address, re.VERBOSE)

    def has(role):
        return bool(roles and (role == "viewer" or {role, "administrator"} & set(roles)))

    if among(ANYONE) or (among(OWN) and roles is not None):
        return True
    for pattern, to_read, to_write in (
        (ADMINISTRATORS, "administrator", "administrator"),
        (TARIFF_FORMS, "tariff_editor", "tariff_editor"),
        (TARIFF_PAGES, "viewer", "tariff_editor"),
        (READ_WITH_A_FORM, "viewer", "clerk"),
        (FOR_READING, "viewer", None),
    ):
        if among(pattern):
            return has(to_read) if method == "get" else bool(to_write and has(to_write))
    return has("clerk")


@pytest.mark.parametrize(
    "roles",
    [None, (), ("viewer",), ("clerk",), ("tariff_editor",), ("clerk", "tariff_editor"), ("administrator",)],
    ids=str,
)
def test_each_role_reaches_its_routes_and_no_others(administrator, settings, monkeypatch, roles):
    settings.MIDDLEWARE = [each for each in settings.MIDDLEWARE if "whitenoise" not in each]
    settings.MIDDLEWARE += [f"{__name__}.StopAtTheView"]
    # Drawing each refusal, and reading the user each time, would take most of a minute.
    monkeypatch.setattr("common.access.screens.errors.render", lambda *_, status: HttpResponse(status=status))
    client = Client() if roles is None else person("walker", *roles)
    if roles is not None:
        monkeypatch.setattr("django.contrib.auth.get_user", lambda request: client.user)
    assert len(addresses()) > 300
    wrong = [
        (method, address, status)
        for address in addresses()
        for method in ("get", "post")
        if ((status := getattr(client, method)(address).status_code) == REACHED) != expected(roles, address, method)
        or status not in ((REACHED, 302) if roles is None else (REACHED, 403, 405))
    ]
    assert wrong == []


def test_the_table_classifies_every_route_and_names_no_other():
    routes = {(match.namespace, match.url_name) for match in map(resolve, addresses())}
    assert [route for route in routes if rules.rule_of(*route) is None] == []
    named = {(space, name) for space, rows in TABLE.items() for names in rows.values() for name in names.split()}
    assert {route for route in named if route[1].replace("-", "_").isidentifier()} - routes == set()


urlpatterns = [path("forgotten/", lambda request: HttpResponse("reached"), name="forgotten"), *urls.urlpatterns]


@pytest.mark.urls(__name__)
def test_an_unclassified_route_is_refused_even_to_an_administrator(administrator):
    assert administrator.get("/forgotten/").status_code == 403


def test_a_refusal_names_the_role_that_is_needed(db):
    response = person("reader", "viewer").get("/admin/tariffs/tariff/add/")
    assert response.status_code == 403
    assert "<strong>Tariff editor</strong>" in response.text and "Your roles: Viewer" in response.text


def test_a_viewer_is_offered_only_what_opens_and_reading_stores_nothing(installed):
    metered(1), contract(2)
    bill("2026-05"), draft("2026-06"), drain()
    viewer, waiting, seen = person("reader", "viewer"), ["/"], set()
    while waiting:
        address = waiting.pop()
        with CaptureQueriesContext(connection) as queries:
            response = viewer.get(address, follow=True)
        assert response.status_code == 200, address
        writes = [each["sql"] for each in queries if re.match('INSERT|UPDATE (?!"django_session)|DELETE', each["sql"])]
        assert writes == [], address
        if not response.streaming and "html" in response["Content-Type"]:
            assert "unsafe" not in response["Content-Security-Policy"], address
            assert set(re.findall(r'method="post" action="([^"]*)', response.text)) <= {"/logout/", "/language/"}
            assert 'name="_save"' not in response.text, address
            for link in re.findall(r'<a [^>]*href="(/[^"#]*)', response.text):
                if (kind := re.sub(r"\d+|\?.*", "", link)) not in seen:
                    seen.add(kind)
                    waiting.append(unescape(link))
    assert len(seen) > 50


@pytest.mark.parametrize(
    ("page", "left"),
    [
        ('<p>\n<a class="btn" href="/no/?a=1"><b>Edit</b></a> ż</p>', "<p>\n ż</p>"),
        ('<p>See <a href="/no/">this</a>.</p>', "<p>See <a>this</a>.</p>"),
        ('<nav><a href="/no/">A</a><a href="/yes/">B</a></nav>', '<nav><a href="/yes/">B</a></nav>'),
        ('<input form="f"><form id="f" action="/no/"><a href="/no/">A</a></form>.', "."),
        (
            '<form action="../no/"><table><tr><td><input>1</table><button>Go</button></form>',
            '<form action="../no/"><table><tr><td>1</table></form>',
        ),
        ('<a href="https://example.com/no/">A</a> &lt;a&gt;', '<a href="https://example.com/no/">A</a> &lt;a&gt;'),
    ],
)
def test_only_the_offers_are_taken_out_of_a_page(page, left):
    assert offers.trimmed(page, "/here/", lambda path, method: path == "/no/") == left


def test_a_missing_page_an_expired_form_and_a_fault_are_explained(administrator, monkeypatch):
    missing = administrator.get("/customers/99/")
    assert missing.status_code == 404 and "may have been deleted" in missing.text
    expired = Client(enforce_csrf_checks=True).post("/login/")
    assert expired.status_code == 403 and "This form has expired" in expired.text
    monkeypatch.setattr("common.access.two_factor.is_on", lambda user: 1 / 0)
    administrator.raise_request_exception = False
    broken = administrator.get("/me/")
    assert broken.status_code == 500 and "Something went wrong" in broken.text
    assert all("default-src 'self'" in each["Content-Security-Policy"] for each in (missing, expired, broken))
