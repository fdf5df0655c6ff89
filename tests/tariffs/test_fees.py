"""Bonuses and fees in the database, the tariff file and the admin."""

from decimal import Decimal

import pytest

from common.access.roles import Role, set_roles
from common.text import Refusal
from tariffs import feespec, fileformat, models, review, rows, store
from tests.tariffs.support import content, copy_of, shipped, small, submit, url


@pytest.mark.parametrize("code", ["unihut-2006", "gdynia-2009", "elwo-2026"])
def test_fees_come_back_from_the_database_and_the_exported_file(db, code):
    stored = content(store.save(shipped(code), activate=True).tariff)
    again = fileformat.read(fileformat.write(stored).encode())
    assert [getattr(again, key) for key in rows.CHAPTERS] == [getattr(shipped(code), key) for key in rows.CHAPTERS]


def test_a_tariff_started_by_hand_has_the_regulations_methods(clerk):
    submit(clerk, url("tariff_add"), code="own", name="Own", valid_from="2026-01-01", valid_to="2026-12-31")
    tariff = models.Tariff.objects.get()
    assert clerk.get(url("connections_change", tariff.pk)).status_code == 200
    for key, (_, shape, *_) in rows.CHAPTERS.items():
        assert getattr(content(tariff), key) == shape()


def test_a_copy_keeps_the_fees_without_notes_on_the_old_print(db):
    old = store.save(shipped("jedlicze-2014"), activate=True).tariff
    copied = content(copy_of(old))
    assert (copied.bonuses, copied.services) == (content(old).bonuses, content(old).services)
    mended = copied.illegal.fees[3]
    assert (mended.amount, mended.printed, mended.note) == (Decimal("195.53"), "", "")
    assert "wage_unchanged" in [each.code for each in review.remarks(copied, content(old))]


@pytest.mark.parametrize("key", rows.CHAPTERS)
def test_saving_a_tab_as_it_is_changes_nothing(clerk, elwo, key):
    before = getattr(content(elwo), key)
    assert submit(clerk, url(f"{key}_change", elwo.pk)).redirect_chain
    assert getattr(content(elwo), key) == before


def test_figures_are_typed_with_a_decimal_comma(clerk, elwo):
    typed = {"wage": "8 903,56", "standards-0-divisor": "12,5", "standards-0-voltages": ["nN", "SN"]}
    submit(clerk, url("bonuses_change", elwo.pk), **typed)
    bonuses = content(elwo).bonuses
    assert bonuses.wage == Decimal("8903.56")
    assert (bonuses.standards[0].divisor, bonuses.standards[0].voltages) == (Decimal("12.5"), ("nN", "SN"))


@pytest.mark.parametrize(
    ("typed", "cause"),
    [({"items-1-item": "1A"}, "the same thing as row 1"), ({"items-0-amount": "-5"}, "-5 is out of range")],
)
def test_a_bad_edit_is_refused_and_stores_nothing(clerk, elwo, typed, cause):
    before = content(elwo).services
    assert cause in submit(clerk, url("services_change", elwo.pk), travel_discount="1", **typed).content.decode()
    assert rows.to_spec(elwo).services == before


def test_the_tabs_follow_the_permissions_of_the_tariff(client, django_user_model, elwo):
    user = django_user_model.objects.create_user("reader")
    client.force_login(user)
    address = url("services_change", elwo.pk)
    assert client.get(address).status_code == 403
    set_roles(user, [Role.VIEWER])
    assert "Założenie plomb" in client.get(address).content.decode()
    assert client.post(address, {}).status_code == 403


def test_a_chapter_is_deleted_only_with_its_draft(clerk, draft):
    assert clerk.post(url("bonuses_delete", draft.pk), {"post": "yes"}).status_code == 403
    clerk.post(url("tariff_delete", draft.pk), {"post": "yes"})
    assert not models.Tariff.objects.filter(pk=draft.pk).exists()


def test_a_standard_has_an_amount_or_a_divisor():
    parts = '[groups]\nC11 = {}\n[bonuses]\nstandards = [{ number = 1, name = "A" }]'
    with pytest.raises(Refusal, match=r"bonuses.standards\[1\]: Give either"):
        fileformat.read(small(parts=parts))


def test_the_regulations_standards_are_those_of_the_newest_tariff():
    printed = [each.model_copy(update={"clause": ""}) for each in shipped("elwo-2026").bonuses.standards]
    assert tuple(printed) == feespec.USUAL_STANDARDS


def test_polish_lists_have_grammatical_titles_and_no_padding_zeros(clerk, elwo):
    page = clerk.get(url("group_changelist"), headers={"accept-language": "pl"}).content.decode()
    assert ">Grupy taryfowe" in page.split("<h1")[1][:40]
    assert "do zmiany" not in page and "40,0000" not in page
    assert "Dodaj taryfa" not in clerk.get(url("tariff_add"), headers={"accept-language": "pl"}).content.decode()
