from datetime import date

import pytest

from tariffs import consistency, models, store
from tests.tariffs.support import SHIPPED, content, copy_of, shipped, shown_values, small, url

HALVES = (
    '{ charge = "quality", rate = 1, per = "MWh", from = 2026-01-01, to = 2026-06-30 }',
    '{ charge = "quality", rate = 2, per = "MWh", from = 2026-07-01, to = 2026-12-31 }',
)


def post_copy(client, tariff, **typed):
    address = url("tariff_copy", tariff.pk)
    return client.post(address, shown_values(client.get(address).context["form"]) | typed, follow=True)


def test_the_copy_is_a_draft_for_the_following_year(admin_client, elwo):
    post_copy(admin_client, elwo)
    copy = models.Tariff.objects.get(code="elwo-2027")
    assert (copy.valid_from, copy.valid_to) == (date(2027, 4, 1), date(2028, 3, 31))
    assert (copy.active, copy.replaces, copy.decision, copy.approved_on) == (False, elwo, "", None)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"code": "elwo-2026"}, "already a tariff"),
        ({"code": "a,b"}, "does not fit here"),
        ({"valid_from": "2026-01-01"}, "must begin later"),
        ({"valid_to": "2027-01-01"}, "before the first"),
        ({"valid_to": "9999-12-31"}, "cannot be right"),
    ],
)
def test_an_impossible_copy_is_refused(admin_client, elwo, typed, cause):
    assert cause in post_copy(admin_client, elwo, **typed).text
    assert models.Tariff.objects.count() == 1


@pytest.mark.parametrize("code", SHIPPED)
def test_a_copy_has_the_figures_but_not_the_notes_on_the_old_print(admin_client, code):
    old = shipped(code)
    draft = copy_of(store.save(old, activate=True).tariff)
    new = content(draft)
    assert [each.rate for each in new.rates] == [each.rate for each in old.rates]
    assert (new.groups, new.rules, new.clauses) == (old.groups, old.rules, old.clauses)
    assert not any(each.printed for each in new.rates)
    assert not consistency.faults(new)
    assert admin_client.get(url("tariff_review", draft.pk)).status_code == 200


def test_of_a_rate_that_changed_the_last_figure_goes_on(db):
    new = content(copy_of(store.import_file(small(*HALVES)).tariff))
    assert [(each.rate, each.start, each.end) for each in new.rates] == [(2, None, None)]


def test_a_change_that_is_still_ahead_keeps_its_date(db):
    new = content(copy_of(store.import_file(small(*HALVES)).tariff, first=date(2026, 4, 1)))
    assert [(each.start, each.end) for each in new.rates] == [(None, date(2026, 6, 30)), (date(2026, 7, 1), None)]
