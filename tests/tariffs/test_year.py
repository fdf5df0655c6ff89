"""A new year takes one page. The figures for 2027 are made up."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.invoices import trial
from common.access.roles import Role, set_roles
from tariffs import figures, store
from tariffs.figure_slips import slips
from tariffs.models import NationalFigure, Tariff
from tariffs.national import Figure
from tests.helpers import bill, confirmed, contract, draft, metered, questions, read
from tests.tariffs.support import copy_of, filled, shown_values, url

TODAY, NEW_YEAR = date(2026, 12, 24), date(2027, 1, 1)
RATES = {
    "oze": "9,10",
    "cogeneration": "3,20",
    "capacity": "0,25",
    "capacity_flat_1": "5",
    "capacity_flat_2": "12",
    "capacity_flat_3": "20",
    "capacity_flat_4": "28",
}


@pytest.fixture
def page(installed, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda *_: TODAY)
    return url("nationalfigure_year")


def typed(client, page, **values):
    shown = shown_values(client.get(page).context["form"]) | {"source": "Made up"}
    return shown | {f"{kind}-2027-01-01-value": value for kind, value in values.items()}


def test_the_page_lists_every_missing_figure_beside_the_one_before_and_proposes_no_value(clerk, page):
    rows = clerk.get(page).context["missing"]
    assert [(str(row["first"].value()), str(row["last"].value()), row["was"]) for row in rows] == [
        *(("2027-01-01", "2027-12-31", was) for was in ("7.30", "3.00", "0.2194", "4.29", "10.31", "17.18", "24.05")),
        ("2026-04-01", "2027-03-31", "518.81"),
        ("2027-04-01", "2028-03-31", "518.81"),
        ("2027-01-01", "2027-06-30", "9.25"),
        ("2027-07-01", "2027-12-31", "9.25"),
        ("2027-01-01", "2027-06-30", "13.75"),
        ("2027-07-01", "2027-12-31", "13.75"),
    ]
    assert {row["value"].value() for row in rows} == {None}


def test_one_save_lets_january_be_billed_and_an_empty_row_stays_missing(clerk, page):
    data = typed(clerk, page, **RATES)
    assert "Figures saved: 7" in clerk.post(page, data, follow=True).text
    assert figures.gaps(TODAY) == []
    assert store.national().find("oze", date(2027, 12, 31)).value == Decimal("9.1")
    assert store.national().find("interest_civil", NEW_YEAR) is None
    assert "in the meantime" in clerk.post(page, data).text
    assert NationalFigure.objects.filter(first=NEW_YEAR).count() == 7


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"oze": "0,0091"}, "Per MWh it is 9.1."),
        ({"oze": "0"}, "far from the one before, which is 7.3"),
        ({"capacity": "3"}, "usually between"),
        ({"capacity_flat_1": "50"}, "far from the one before"),
        ({"capacity_flat_2": "20", "capacity_flat_3": "12"}, "should rise"),
        ({"interest_civil": "0,0925"}, "As a percentage it is 9.25."),
    ],
)
def test_a_likely_slip_is_saved_only_once_confirmed(clerk, page, values, warning):
    data = typed(clerk, page, **values)
    assert warning in questions(clerk.post(page, data))
    assert not NationalFigure.objects.filter(first=NEW_YEAR).exists()
    confirmed(clerk, page, data)
    assert NationalFigure.objects.filter(first=NEW_YEAR).count() == len(values)


@pytest.mark.parametrize(
    ("kind", "changed", "warning"),
    [
        ("vat", {"value": "0,23"}, "As a percentage it is 23."),
        ("oze", {"value": "0,0091"}, "Per MWh it is 9.1."),
        ("capacity", {"value": "3"}, "usually between"),
        ("oze", {"last": "2027-12-31"}, "more than a year"),
        ("oze", {"first": "2062-01-01", "last": "2062-12-31"}, "too far ahead"),
    ],
)
def test_a_single_figures_form_has_the_same_checks(clerk, page, kind, changed, warning):
    address = url("nationalfigure_change", store.national().find(kind, TODAY).row)
    assert warning in questions(clerk.post(address, filled(clerk, address, **changed)))


def test_the_real_figures_since_2025_raise_no_doubt(page):
    recent = NationalFigure.objects.filter(first__year__gte=2025)
    assert [slip for row in recent for slip in slips(row.plain(), store.national(), TODAY)] == []


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"capacity-2027-01-01-value": "250"}, "out of range"),
        ({"capacity-2027-01-01-value": "a lot"}, "not a number"),
        ({"oze-2027-01-01-first": "2026-12-01"}, "already have this figure"),
        ({"oze-2027-01-01-first": ""}, "cannot be"),
        ({"oze-2027-01-01-last": ""}, "needs its last day"),
        ({"source": ""}, "cannot be blank"),
        (
            {
                "interest_civil-2027-01-01-value": "9",
                "interest_civil-2027-01-01-last": "2027-12-31",
                "interest_civil-2027-07-01-value": "9",
            },
            "overlap",
        ),
    ],
)
def test_one_impossible_row_saves_none(clerk, page, changed, cause):
    assert cause in clerk.post(page, typed(clerk, page, **RATES) | changed).text
    assert not NationalFigure.objects.filter(first=NEW_YEAR).exists()


def test_a_clerk_sees_the_page_but_only_a_tariff_editor_saves_it(client, django_user_model, page):
    user = django_user_model.objects.create_user("clerk")
    client.force_login(user)
    for role, status in ((Role.CLERK, 403), (Role.TARIFF_EDITOR, 302)):
        set_roles(user, [role])
        assert client.post(page, typed(client, page, oze="9,10")).status_code == status
    assert client.get(f"{page}?year=20270").status_code == 404


def test_the_dashboard_counts_the_reference_price_and_interest_and_leads_to_the_page(clerk, page):
    (item,) = [each for each in clerk.get("/").context["items"] if each.url == page]
    assert item.count == 7 + 1 + 2


def test_a_contract_parked_for_a_figure_leads_to_that_years_page(clerk, page):
    read(contract(start="2027-01-01", overrun=False), {"2026-12-31": 0, "2027-01-31": 100})
    assert f"{page}?year=2027" in clerk.get(draft("2027-01").drafts.get().get_absolute_url()).text


def test_a_trial_uses_the_figures_of_the_tariffs_first_day_and_names_those_it_lacks(clerk, page):
    metered()
    bill("2026-05")
    following = copy_of(Tariff.objects.get())
    address = f"/tariffs/{following.pk}/trial/"
    assert len(trial.of(following).missing) == 7
    figures.enter([Figure("oze", NEW_YEAR, date(2027, 12, 31), Decimal("9.1"), "Made up")], user="")
    # 0.66 MWh × 9.10 = 6.01 zł in place of 4.82, and the subscription of 8.60 zł has ended by law.
    assert trial.of(following).total.change == Decimal("1.19") - Decimal("8.60")
    shown = clerk.get(address).text
    assert "Cogeneration fee" in shown and "OZE fee" not in shown and f"{page}?year=2027" in shown
