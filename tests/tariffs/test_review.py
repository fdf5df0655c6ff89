from datetime import date
from decimal import Decimal

import pytest

from tariffs import fileformat, models, review, store
from tests.tariffs.support import FIXED, SHIPPED, content, copy_of, rate, shipped, small, submit, type_in_grid, url


def remarks(*rates, **options):
    return [str(each.reason) for each in review.remarks(fileformat.read(small(*rates, **options)))]


def activate(client, tariff):
    revision = client.get(url("tariff_review", tariff.pk)).context["tariff"].revision
    return client.post(url("tariff_review", tariff.pk), {"revision": revision}, follow=True)


def is_active(tariff):
    return models.Tariff.objects.get(pk=tariff.pk).active


@pytest.mark.parametrize("code", SHIPPED)
def test_a_shipped_tariff_has_no_gaps_or_slips(code):
    assert [str(each.reason) for each in review.remarks(shipped(code)) if each.code != "rate_unreadable"] == []


def test_a_zero_read_as_six_is_a_likely_slip():
    assert remarks('{ charge = "quality", rate = 6.0108, per = "kWh" }') == [
        "Quality rate: 6.0108 zł/kWh; that is far from any usual rate."
    ]


@pytest.mark.parametrize(("figure", "per"), [("0.2587", "MWh"), ("258.7", "kWh")])
def test_a_rate_in_the_wrong_unit_is_a_likely_slip(figure, per):
    (remark,) = remarks(f'{{ charge = "network_variable", rate = {figure}, per = "{per}" }}')
    assert "would fit the other unit" in remark


def test_a_group_without_a_charge_that_others_have_is_a_gap():
    assert remarks(FIXED.replace("rate =", 'groups = "C11", rate =')) == ["Fixed network rate · C21: no rate."]


def test_days_after_a_rate_ends_are_a_gap():
    found = remarks(FIXED.replace("rate =", "to = 2026-06-30, rate ="))
    assert found[0] == "Fixed network rate · C11 · from 2026-07-01: no rate."


def test_rates_are_compared_across_units(admin_client, elwo, draft):
    type_in_grid(admin_client, draft, {"Variable network rate · C11": ("284,57", "MWh")})
    (change,) = [each for each in review.changes(content(draft), content(elwo)) if not each.same]
    assert change.pct == Decimal(10)  # 0.28457 ÷ 0.2587 = 1.1


def test_a_copy_left_as_it_was_is_pointed_out(admin_client, draft):
    assert "Every rate is the same as in elwo-2026" in admin_client.get(url("tariff_review", draft.pk)).text


def test_a_slip_is_shown_but_does_not_prevent_activation(admin_client, draft, announced):
    type_in_grid(admin_client, draft, {"Quality rate · C11": "6,0108"})
    assert not announced
    assert "far from any usual rate" in activate(admin_client, draft).text
    assert is_active(draft)
    assert announced == [content(draft).validity]
    assert [each.id for each in store.active(["elwo-2026"])] == ["elwo-2026", "next"]


def test_an_overlap_prevents_activation_and_names_both_rates(admin_client, draft):
    submit(admin_client, url("rate_change", rate(draft, "quality", "C11").pk), groups="C11, C21")
    page = activate(admin_client, draft).text
    assert "[Quality rate C11, C21]: This row and [Quality rate C21] can both match" in page
    assert not is_active(draft)


def test_only_the_revision_that_was_reviewed_is_activated(admin_client, draft):
    seen = draft.revision
    type_in_grid(admin_client, draft, {"Quality rate · C11": "0,04"})
    admin_client.post(url("tariff_review", draft.pk), {"revision": seen})
    assert not is_active(draft)


def test_a_tariff_has_one_active_successor(admin_client, elwo, draft):
    rival = copy_of(elwo, "rival")
    activate(admin_client, draft)
    assert "already replaced by next" in activate(admin_client, rival).text
    assert not is_active(rival)


def test_a_tariff_waits_for_the_draft_that_it_replaces(admin_client, draft):
    later = copy_of(draft, "later", date(2028, 4, 1), date(2029, 3, 31))
    assert "Activate next first" in activate(admin_client, later).text
    assert not is_active(later)
