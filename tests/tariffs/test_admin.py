import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from common.access.roles import Role, set_roles
from tariffs import models, store
from tests.tariffs.support import FIXED, content, rate, shipped, small, submit, url


@pytest.fixture
def billed(elwo):
    row = rate(elwo, "quality", "C11")
    models.Rate.objects.filter(pk=row.pk).update(billed=True)
    return row


@pytest.fixture
def unihut(db):
    return store.save(shipped("unihut-2006"), activate=True).tariff


def upload(client, data, **ticked):
    return client.post(url("tariff_import"), {"file": SimpleUploadedFile("t.toml", data), **ticked}, follow=True)


def delete(client, name, row):
    return client.post(url(f"{name}_delete", row.pk), {"post": "yes"}, follow=True)


def test_every_page_opens_without_inline_scripts_or_styles(admin_client):
    store.install_shipped()
    tariff = models.Tariff.objects.get(code="pkp-2010")
    addresses = [url(f"tariff_{name}", tariff.pk) for name in ("grid", "review", "copy")]
    addresses += [url("tariff_import"), url("rate_change_from", tariff.rates.first().pk)]
    for model in (models.Tariff, models.Group, models.Area, models.Schedule, models.Rate, models.NationalFigure):
        name = model._meta.model_name
        addresses += [url(f"{name}_changelist"), url(f"{name}_add"), url(f"{name}_change", model.objects.first().pk)]
    for address in addresses:
        response = admin_client.get(address)
        assert response.status_code == 200, address
        assert not re.search(r"<script(?![^>]*\bsrc=)|<style| style=", response.text), address


def test_custom_pages_ask_for_a_role(client, django_user_model, draft):
    user = django_user_model.objects.create_user("clerk")
    client.force_login(user)
    reading = [url(f"tariff_{name}", draft.pk) for name in ("grid", "review", "export")]
    writing = [url("tariff_copy", draft.pk), url("tariff_import"), url("rate_change_from", draft.rates.first().pk)]
    assert {client.get(address).status_code for address in reading + writing} == {403}
    set_roles(user, [Role.VIEWER])
    assert {client.get(address).status_code for address in reading} == {200}
    assert {client.post(address, {"revision": draft.revision}).status_code for address in reading[:2] + writing} == {
        403
    }


def test_a_tariff_added_by_hand_is_an_empty_draft(admin_client):
    submit(admin_client, url("tariff_add"), code="new", name="New", valid_from="2027-01-01", valid_to="2027-12-31")
    tariff = models.Tariff.objects.get(active=False)
    assert "needs at least one group" in admin_client.get(url("tariff_review", tariff.pk)).text
    submit(admin_client, url("group_add") + f"?_changelist_filters=tariff__id__exact%3D{tariff.pk}", code="C11")
    assert "Quality rate · C11" in admin_client.get(url("tariff_grid", tariff.pk)).text


def test_an_edit_of_the_methods_reaches_billing(admin_client, elwo, announced):
    submit(admin_client, url("tariff_change", elwo.pk), **{"rules-0-reference_price": "458,24"})
    assert content(elwo).rules.reference_price == Decimal("458.24")
    assert announced == [content(elwo).validity]


def test_an_active_tariff_keeps_its_code_and_cannot_be_deleted(admin_client, elwo):
    submit(admin_client, url("tariff_change", elwo.pk), code="other")
    assert delete(admin_client, "tariff", elwo).status_code == 403
    assert content(elwo).id == "elwo-2026"


def test_a_draft_can_be_deleted(admin_client, draft):
    delete(admin_client, "tariff", draft)
    assert [each.code for each in models.Tariff.objects.all()] == ["elwo-2026"]


def test_a_tariff_begins_after_the_one_it_replaces(admin_client, elwo, draft):
    assert "must begin later" in submit(admin_client, url("tariff_change", draft.pk), valid_from="2026-04-01").text
    moved = {"valid_from": "2027-05-01", "valid_to": "2027-12-31"}
    assert "must begin later" in submit(admin_client, url("tariff_change", elwo.pk), **moved).text


def test_an_edit_that_breaks_an_active_tariff_is_undone_and_the_input_kept(admin_client, elwo):
    page = submit(admin_client, url("group_change", elwo.groups.get(code="C11").pk), schedule="nowhere").text
    assert "“nowhere” is not defined" in page
    assert 'value="nowhere"' in page
    assert elwo.groups.get(code="C11").schedule == ""


def test_a_draft_may_contradict_itself_but_must_stay_loadable(admin_client, draft):
    address = url("group_change", draft.groups.get(code="C11").pk)
    submit(admin_client, address, schedule="nowhere")
    assert "not a number" in submit(admin_client, address, billing_months="monthly").text
    assert content(draft).groups["C11"].schedule == "nowhere"
    assert {admin_client.get(url(name, draft.pk)).status_code for name in ("tariff_grid", "tariff_review")} == {200}


def test_two_groups_cannot_share_a_code(admin_client, draft):
    assert "already exists" in submit(admin_client, url("group_change", draft.groups.first().pk), code="C11").text


def test_a_group_leaves_a_draft_with_its_rates_but_not_an_active_tariff(admin_client, elwo, draft):
    assert "Nothing was deleted" in delete(admin_client, "group", elwo.groups.get(code="B21")).text
    delete(admin_client, "group", draft.groups.get(code="B21"))
    assert "B21" in content(elwo).groups
    assert len(content(draft).rates) == len(content(elwo).rates) - 4


def test_a_schedule_is_drawn_by_month_and_hour(admin_client, unihut):
    picture = admin_client.get(url("schedule_change", unihut.schedules.get().pk)).context["picture"]
    (table,) = picture["tables"]
    _, march = table["months"][2]
    assert [hour for hour, square in enumerate(march) if square["mark"] == 1] == [8, 9, 10, 18, 19, 20]


def test_a_schedule_is_judged_together_with_its_hours(admin_client, unihut):
    address = url("schedule_change", unihut.schedules.get().pk)
    assert "in two zones" in submit(admin_client, address, **{"zones-4-zone": "x", "zones-4-hours": "08-09"}).text
    submit(admin_client, address, **{"zones-0-days": "working"})
    assert len(admin_client.get(address).context["picture"]["tables"]) == 2


def test_a_refused_new_schedule_leaves_nothing(admin_client, unihut):
    address, typed = url("schedule_add") + f"?tariff={unihut.pk}", {"zones-0-zone": "day", "zones-0-hours": "06-22"}
    assert "in no zone" in submit(admin_client, address, code="two", **typed).text
    submit(admin_client, address, code="two", otherwise="night", **typed)
    assert content(unihut).schedules["two"].names == ("day", "night")


def test_a_billed_rate_is_superseded_and_its_invoices_are_linked(admin_client, elwo, billed):
    response = submit(admin_client, url("rate_change", billed.pk), rate="0,04", _continue="1")
    new = rate(elwo, "quality", "C11")
    assert (new.rate, new.billed, new.recorded_by) == (Decimal("0.04"), False, "admin")
    assert response.request["PATH_INFO"] == url("rate_change", new.pk)
    assert f'?rate={billed.pk}"' in response.text
    assert models.Rate.objects.get(pk=billed.pk).rate == Decimal("0.0332")


def test_a_superseded_rate_can_be_read_but_not_changed(admin_client, billed):
    submit(admin_client, url("rate_change", billed.pk), rate="0,04")
    assert admin_client.get(url("rate_changelist") + "?version=superseded").context["cl"].result_count == 1
    assert "has been superseded" in admin_client.get(url("rate_change", billed.pk)).text
    assert admin_client.post(url("rate_change", billed.pk), {"rate": "1"}).status_code == 403


def test_saving_an_unchanged_rate_supersedes_nothing(admin_client, elwo, billed):
    submit(admin_client, url("rate_change", billed.pk))
    assert rate(elwo, "quality", "C11").pk == billed.pk


def test_a_refused_rate_supersedes_nothing(admin_client, elwo, billed):
    assert "can both match" in submit(admin_client, url("rate_change", billed.pk), groups="").text
    assert rate(elwo, "quality", "C11").pk == billed.pk


def test_neither_a_billed_rate_nor_its_successor_can_be_deleted(admin_client, elwo, billed):
    assert delete(admin_client, "rate", billed).status_code == 403
    submit(admin_client, url("rate_change", billed.pk), note="Checked")
    assert delete(admin_client, "rate", rate(elwo, "quality", "C11")).status_code == 403


def test_a_rate_deleted_from_an_active_tariff_stays_on_record(admin_client, elwo):
    row = rate(elwo, "quality", "C21")
    delete(admin_client, "rate", row)
    assert models.Rate.objects.get(pk=row.pk).superseded_at


def test_a_change_from_a_date_ends_the_old_rate_on_its_eve(admin_client, elwo, billed):
    address, typed = url("rate_change_from", billed.pk), {"value": "0,04", "per": "kWh"}
    assert "must be from 2026-04-02 to 2027-03-31" in admin_client.post(address, typed | {"day": "2027-04-01"}).text
    assert f'?rate={billed.pk}"' in admin_client.post(address, typed | {"day": "2027-01-01"}, follow=True).text
    assert [(each.rate, each.start, each.end) for each in content(elwo).rows("C11", "quality")] == [
        (Decimal("0.0332"), None, date(2026, 12, 31)),
        (Decimal("0.04"), date(2027, 1, 1), None),
    ]


def test_an_uploaded_tariff_is_a_draft(admin_client):
    upload(admin_client, small())
    assert not models.Tariff.objects.get(code="small").active


def test_a_bad_upload_names_the_key(admin_client):
    assert "rates[1].per: " in upload(admin_client, small(FIXED.replace("kW/month", "kWh"))).text
    assert not models.Tariff.objects.exists()


def test_replacing_a_tariff_by_upload_needs_the_tick(admin_client, elwo, billed):
    exported = admin_client.get(url("tariff_export", elwo.pk)).content
    assert "is unchanged" in upload(admin_client, exported, overwrite="on").text
    edited = exported.replace(b"0.0332", b"0.04")
    assert "Tick the box" in upload(admin_client, edited).text
    assert f'?rate={billed.pk}"' in upload(admin_client, edited, overwrite="on").text
    assert rate(elwo, "quality", "C11").rate == Decimal("0.04")
    assert models.Tariff.objects.get().active
