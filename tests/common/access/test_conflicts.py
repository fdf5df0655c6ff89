"""Two people open one form. The second to save is told, and the first one's work stays."""

import re
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import connection

from customers import editing
from customers.models import Customer
from tariffs.models import NationalFigure, Tariff
from tests.common.access.people import CONFLICT, edit, opened, person
from tests.helpers import ADDRESS, confirmed, contract, read
from tests.tariffs.support import rate, url

FORMS = [
    ("/customers/{made.customer_id}/edit/", "city", "One", "Two"),
    ("/contracts/{made.pk}/terms/{terms.pk}/", "contracted_kw", "13", "14"),
    ("/contracts/{made.pk}/breaks/", "planned_break_hours", "10", "11"),
    ("/readings/{reading.pk}/edit/", "value", "1661", "1662"),
    ("/operator/", "payment_days", "20", "21"),
    ("/bonuses/settings/", "outside_vat", "on", ""),
    ("/collection/rules/", "first_days", "20", "21"),
    ("/users/{user.pk}/edit/", "first_name", "One", "Two"),
    ("/admin/tariffs/tariff/{tariff.pk}/change/", "name", "One", "Two"),
    ("/admin/tariffs/tariff/{tariff.pk}/change/", "rules-0-overrun_hours", "8", "9"),
    ("/admin/tariffs/group/{group.pk}/change/", "name", "One", "Two"),
    ("/admin/tariffs/services/{tariff.pk}/change/", "clause", "9.1", "9.2"),
    ("/admin/tariffs/rate/{rate.pk}/change/", "rate", "0.04", "0.05"),
    ("/admin/tariffs/nationalfigure/{figure.pk}/change/", "source", "One", "Two"),
]


@pytest.fixture
def records(installed, administrator):
    made, tariff = contract(), Tariff.objects.get()
    return {
        "made": made,
        "terms": made.terms.get(),
        "reading": read(made, {"2026-05-31": 1660}),
        "user": administrator.user,
        "tariff": tariff,
        "group": tariff.groups.get(code="C11"),
        "rate": rate(tariff, "quality", "C11"),
        "figure": NationalFigure.objects.filter(kind="vat").last(),
    }


@pytest.mark.parametrize(("page", "field", "first", "second"), FORMS)
def test_a_stale_form_is_refused_however_often_it_is_sent(administrator, records, page, field, first, second):
    page = page.format(**records)
    stale = opened(administrator, page)
    edit(administrator, page, **{field: first})
    response = administrator.post(page, stale | {field: second}, follow=True)
    assert CONFLICT in response.text
    # The form that comes back must not have become fresh by being refused.
    assert set(re.findall(r'name="version" value="(\w+)"', response.text)) <= {stale["version"]}


def test_new_terms_do_not_bring_back_what_was_mended_meanwhile(administrator, records):
    made = records["made"]
    stale = opened(administrator, f"/contracts/{made.pk}/terms/new/")
    edit(administrator, f"/contracts/{made.pk}/terms/{records['terms'].pk}/", contracted_kw="13")
    assert CONFLICT in administrator.post(f"/contracts/{made.pk}/terms/new/", stale | {"start": "2026-07-01"}).text
    assert [each.contracted_kw for each in made.terms.current()] == [13]


def test_the_grid_refuses_a_cell_that_a_colleague_changed_and_takes_any_other(administrator, records):
    tariff = records["tariff"]
    page = url("tariff_grid", tariff.pk)
    cells = {field.label: field.name for field in administrator.get(page).context["form"]}
    mine, other, stale = cells["Quality rate · C11"], cells["Quality rate · C21"], opened(administrator, page)
    edit(administrator, page, **{mine: "0,04"})
    assert "changed this to 0.04" in administrator.post(page, stale | {mine: "0,05"}).text
    assert confirmed(administrator, page, stale | {other: "0,06"}).status_code == 302
    assert [rate(tariff, "quality", code).rate for code in ("C11", "C21")] == [Decimal("0.04"), Decimal("0.06")]


def test_of_two_saves_at_the_same_moment_one_is_refused(transactional_db, monkeypatch):
    customer = Customer.objects.create(code="K1", name="Odbiorca", **ADDRESS)
    page, clerks = f"/customers/{customer.pk}/edit/", {city: person(city, "clerk") for city in ("One", "Two")}
    form, both_checked, save = opened(clerks["One"], page), Barrier(2), editing.save_customer

    def save_together(record):
        # Under a lock the other never gets here, and the wait runs out.
        with pytest.raises(BrokenBarrierError):
            both_checked.wait(0.5)
        save(record)

    def post(city):
        try:
            return clerks[city].post(page, form | {"city": city}).status_code
        finally:
            connection.close()

    monkeypatch.setattr(editing, "save_customer", save_together)
    with ThreadPoolExecutor(2) as pool:
        outcomes = dict(zip(pool.map(post, clerks), clerks, strict=True))
    assert sorted(outcomes) == [200, 302] and Customer.objects.get().city == outcomes[302]
