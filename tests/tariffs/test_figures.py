from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from common.periods import Period
from tariffs import figures, store
from tariffs.models import NationalFigure
from tests.tariffs.support import submit, url


@pytest.fixture
def oze(db):
    store.install_shipped()
    return NationalFigure.objects.get(kind="oze", first=date(2026, 1, 1))


def test_next_years_rates_are_missing_from_december(oze):
    assert figures.gaps(date(2026, 11, 30)) == []
    gaps = figures.gaps(date(2026, 12, 1))
    assert figures.Gap("oze", date(2027, 1, 1), date(2027, 12, 31)) in gaps
    assert len(gaps) == 7  # OZE, cogeneration, capacity and its four flat fees


def test_the_panels_link_opens_a_form_that_closes_the_gap(admin_client, oze, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda *_: date(2026, 12, 1))
    _, gap, query = admin_client.get(url("nationalfigure_changelist")).context["missing"][0]
    submit(admin_client, f"{url('nationalfigure_add')}?{query}", value="8,10", source="URE")
    assert store.national().find(gap.kind, date(2027, 12, 31)).value == Decimal("8.1")
    assert gap not in figures.gaps(date(2026, 12, 1))


def test_an_edit_supersedes_and_announces_the_old_days_and_the_new(admin_client, oze, announced):
    submit(admin_client, url("nationalfigure_change", oze.pk), value="7,5", last="2026-06-30")
    assert NationalFigure.objects.get(pk=oze.pk).value == Decimal("7.3")
    assert store.national().find("oze", date(2026, 1, 1)).value == Decimal("7.5")
    assert announced == [Period(date(2026, 1, 1), date(2027, 1, 1))]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"first": "2025-12-01"}, "already have this figure"),
        ({"last": ""}, "needs its last day"),
        ({"last": "9999-12-31"}, "cannot be right"),
        ({"value": "-1"}, "out of range"),
    ],
)
def test_an_impossible_figure_is_refused(admin_client, oze, typed, cause):
    assert cause in submit(admin_client, url("nationalfigure_change", oze.pk), **typed).text
    assert NationalFigure.objects.current().filter(pk=oze.pk).exists()


def test_confirming_records_who_did_it(admin_client, oze):
    vat = NationalFigure.objects.get(kind="vat", confirmed=False)
    address = url("nationalfigure_changelist")
    assert vat in [row for row, *_ in admin_client.get(address).context["unconfirmed"]]
    admin_client.post(address, {"action": "confirm", "_selected_action": [vat.pk, oze.pk]})
    (confirmed,) = NationalFigure.objects.filter(recorded_by="admin")
    assert (confirmed.first, confirmed.confirmed) == (vat.first, True)


def test_a_deleted_figure_stays_on_record_and_is_not_shipped_again(admin_client, oze):
    admin_client.post(url("nationalfigure_delete", oze.pk), {"post": "yes"})
    store.install_shipped()
    assert NationalFigure.objects.get(pk=oze.pk).superseded_at
    assert store.national().find("oze", date(2026, 1, 1)) is None
