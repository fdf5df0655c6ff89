"""An edit says what it will do to billing before it is saved."""

from datetime import date
from decimal import Decimal

import pytest
from django.contrib.messages import get_messages
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.invoices.models import Revision
from customers.models import Terms
from tariffs import fileformat, models, store
from tests.helpers import bill, command, confirmed, contract, metered, questions, warned
from tests.tariffs.support import content, copy_of, filled, filled_grid, rate, small, submit, url

# 660 kWh × 0.04 = 26.40 zł in place of 21.91, so the net goes from 304.76 to 309.25 and VAT from 70.09 to 71.13.
DEARER = "will need a correction: 1, by 5.53 zł"
AREAS = "[groups]\nC11 = {}\nC21 = {}\n[areas]\nnorth = {}\nsouth = {}"


@pytest.fixture
def tariff(installed):
    return models.Tariff.objects.get()


@pytest.fixture
def may(tariff):
    metered()
    bill("2026-05")


@pytest.fixture
def used(installed):
    """A tariff whose rates name no group or area, so that only the contract stands in the way."""
    made = store.import_file(small(parts=AREAS)).tariff
    contract(tariff="small", area="north")
    return made


def asked(client, address, data):
    """The questions, once it is sure that nothing was stored and that nothing claims so."""
    before = (command("export_figures"), list(models.Tariff.objects.values_list("revision", "active")))
    response = client.post(address, data)
    assert (command("export_figures"), list(models.Tariff.objects.values_list("revision", "active"))) == before
    assert not list(get_messages(response.wsgi_request)) and not Revision.objects.exists()
    assert "messagelist" not in response.text and "errornote" not in response.text
    return questions(response)


def toml(data):
    return SimpleUploadedFile("t.toml", data)


def test_a_billed_rate_asks_on_its_form_and_keeps_what_was_typed(clerk, tariff, may):
    address = url("rate_change", rate(tariff, "quality", "C11").pk)
    data = filled(clerk, address, rate="0,04")
    assert DEARER in asked(clerk, address, data)
    assert 'value="0,04"' in clerk.post(address, data).text
    assert "changed successfully" in confirmed(clerk, address, data, follow=True).text
    assert rate(tariff, "quality", "C11").rate == Decimal("0.04")


def test_a_billed_rate_asks_in_the_grid(clerk, tariff, may):
    address, data = url("tariff_grid", tariff.pk), filled_grid(clerk, tariff, {"Quality rate · C11": "0,04"})
    assert DEARER in asked(clerk, address, data)
    confirmed(clerk, address, data)
    assert rate(tariff, "quality", "C11").rate == Decimal("0.04")


def test_a_change_from_a_date_asks_only_about_billed_days(clerk, tariff, may):
    address, data = url("rate_change_from", rate(tariff, "quality", "C11").pk), {"value": "0,04", "per": "kWh"}
    assert DEARER in asked(clerk, address, data | {"day": "2026-05-01"})
    assert clerk.post(address, data | {"day": "2026-06-01"}).status_code == 302


def test_an_uploaded_tariff_asks_and_need_not_be_chosen_again(clerk, tariff, may):
    edited = fileformat.write(content(tariff)).encode().replace(b"0.0332", b"0.04")
    assert DEARER in asked(clerk, url("tariff_import"), {"file": toml(edited), "overwrite": "on"})
    form = clerk.post(url("tariff_import"), {"file": toml(edited), "overwrite": "on"}).context["form"]
    again = {"kept": form["kept"].value(), "overwrite": "on"}
    refused = clerk.post(url("tariff_import"), again | {"file": toml(b"?")})
    assert "not valid TOML" in refused.text and again["kept"] not in refused.text
    assert "is required" in clerk.post(url("tariff_import"), again | {"kept": "damaged"}).text
    confirmed(clerk, url("tariff_import"), again)
    assert rate(tariff, "quality", "C11").rate == Decimal("0.04")


def test_changed_zone_hours_ask_about_the_invoices(clerk, installed, tmp_path):
    parts = '[groups]\nC11 = { schedule = "two" }\n[schedules.two]\notherwise = "night"\n'
    parts += 'zones = [{ zone = "day", hours = "06-22" }]'
    rates = [
        f'{{ charge = "network_variable", zone = "{zone}", rate = {value}, per = "kWh" }}'
        for zone, value in (("day", "0.3"), ("night", "0.1"))
    ]
    made = store.import_file(small(*rates, parts=parts)).tariff
    point = contract(tariff="small", overrun=False).point
    hours = (f"{point.ppe},2026-05-{day:02}T{hour:02}:00+02:00,1" for day in range(1, 32) for hour in range(24))
    path = tmp_path / "profile.csv"
    path.write_text("\n".join(["ppe,start,active_import", *hours]))
    command("import_profiles", path)
    bill("2026-05")
    address = url("schedule_change", made.schedules.get().pk)
    # 31 kWh move from 0.10 to 0.30 zł: 6.20 zł net, 7.626 gross.
    assert "correction: 1, by 7.6" in asked(clerk, address, filled(clerk, address, **{"zones-0-hours": "05-22"}))


def test_a_changed_national_figure_asks_about_the_invoices(clerk, may):
    address = url("nationalfigure_change", store.national().find("oze", date(2026, 5, 1)).row)
    # 0.66 MWh × 8.30 = 5.48 zł in place of 4.82, and VAT of 70.25 in place of 70.09.
    assert "correction: 1, by 0.82 zł" in asked(clerk, address, filled(clerk, address, value="8,30"))


def test_deleting_a_national_figure_names_the_invoices_and_the_contracts(clerk, may):
    address = url("nationalfigure_delete", store.national().find("oze", date(2026, 5, 1)).row)
    found = asked(clerk, address, {"post": "yes"})
    assert "can then no longer be rated: 1" in found and "“OZE fee” will be missing from 2026-06-01" in found
    assert "deleted successfully" in confirmed(clerk, address, {"post": "yes"}, follow=True).text


def test_an_edit_that_changes_no_amount_asks_nothing(clerk, tariff, may):
    assert "changed successfully" in submit(clerk, url("tariff_change", tariff.pk), note="Checked").text


def test_a_slip_in_a_tariff_in_use_asks_even_before_any_invoice(clerk, tariff):
    contract()
    data = filled_grid(clerk, tariff, {"Variable network rate · C11": "2,487"})
    assert "changes by 861.3%" in asked(clerk, url("tariff_grid", tariff.pk), data)
    assert "C11: no rate" in asked(clerk, url("rate_delete", rate(tariff, "quality", "C11").pk), {"post": "yes"})


def test_a_group_in_use_is_neither_deleted_nor_renamed(clerk, used):
    group = used.groups.get(code="C11")
    for page in (
        clerk.post(url("group_delete", group.pk), {"post": "yes"}, follow=True).text,
        submit(clerk, url("group_change", group.pk), code="C12").text,
    ):
        assert "would have no group C11" in page and "1 (U1)" in page and "successfully" not in page
    clerk.post(url("group_delete", used.groups.get(code="C21").pk), {"post": "yes"})
    assert list(content(used).groups) == ["C11"]


def test_a_group_that_its_contracts_have_left_is_judged_by_their_invoices_alone(clerk, used):
    made = Terms.objects.get().contract
    Terms.objects.create(contract=made, start=date(2026, 7, 1), tariff=used, group="C21", contracted_kw=50)
    address = url("group_delete", used.groups.get(code="C11").pk)
    assert "from 2026-05-01" in clerk.post(address, {"post": "yes"}, follow=True).text
    made.billed_until = date(2026, 6, 30)
    made.save()
    clerk.post(address, {"post": "yes"})
    assert list(content(used).groups) == ["C21"]


def test_an_area_in_use_is_not_taken_away(clerk, used):
    for page in (
        clerk.post(url("area_delete", used.areas.get(code="north").pk), {"post": "yes"}, follow=True).text,
        submit(clerk, url("group_change", used.groups.get(code="C11").pk), areas="south").text,
    ):
        assert "would have no area north" in page


def test_a_file_without_a_group_in_use_is_refused_on_screen_and_warns_in_the_command(clerk, used, tmp_path):
    (path := tmp_path / "t.toml").write_bytes(small(parts=AREAS.replace("C11 = {}", "")))
    page = clerk.post(url("tariff_import"), {"file": toml(path.read_bytes()), "overwrite": "on"}).text
    assert "would have no group C11" in page and "C11" in content(used).groups
    assert "would have no group C11" in warned("import_tariff", path)
    assert "C11" not in content(used).groups


def test_shortening_a_tariff_in_use_asks(clerk, used):
    address = url("tariff_change", used.pk)
    found = asked(clerk, address, filled(clerk, address, valid_to="2026-10-31"))
    assert "without a tariff" in found and "from 2026-11-01" in found
    assert "changed successfully" in submit(clerk, address, valid_to="2027-03-31").text


def test_untying_an_active_successor_asks(clerk, used):
    successor = store.save(content(copy_of(used, first=date(2027, 1, 1))), activate=True).tariff
    address = url("tariff_change", successor.pk)
    assert "from 2027-01-01" in asked(clerk, address, filled(clerk, address, replaces=""))


def test_a_successor_without_a_group_in_use_says_so_in_the_review_and_asks(clerk, used):
    draft = copy_of(used, first=date(2027, 1, 1))
    clerk.post(url("group_delete", draft.groups.get(code="C11").pk), {"post": "yes"})
    address = url("tariff_review", draft.pk)
    page = clerk.get(address)
    data, warning = {"revision": page.context["tariff"].revision}, "Tariff next would have no group C11"
    assert warning in page.text and warning in asked(clerk, address, data)
    assert "The tariff is active" in confirmed(clerk, address, data, follow=True).text


def test_a_successor_that_starts_inside_billed_months_says_so_on_every_road(clerk, tariff, may, tmp_path):
    draft, warning = copy_of(tariff, first=date(2026, 5, 1)), "invoices are already issued up to 2026-05-31"
    clerk.post(url("tariff_grid", draft.pk), filled_grid(clerk, draft, {"Quality rate · C11": "0,04"}), follow=True)
    page = clerk.get(url("tariff_review", draft.pk))
    found = asked(clerk, url("tariff_review", draft.pk), {"revision": page.context["tariff"].revision})
    assert warning in page.text and warning in found and DEARER in found
    (path := tmp_path / "t.toml").write_text(fileformat.write(content(draft)), "utf-8")
    assert warning in warned("import_tariff", path)


def test_a_successor_that_starts_after_the_billed_months_asks_nothing(clerk, tariff, may):
    draft = copy_of(tariff, first=date(2026, 6, 1))
    assert clerk.post(url("tariff_review", draft.pk), {"revision": draft.revision}).status_code == 302
    assert models.Tariff.objects.get(pk=draft.pk).active


def test_the_review_points_out_a_missing_wage_and_reference_price_and_a_wrong_year(clerk, used):
    page = clerk.get(url("tariff_review", copy_of(used, last=date(2082, 3, 31)).pk)).text
    assert "average wage is not entered" in page and "C_rk is neither" in page and "more than three years" in page


def test_a_tariff_is_not_approved_in_the_future(clerk, tariff):
    assert "in the future" in submit(clerk, url("tariff_change", tariff.pk), approved_on="2062-03-02").text


@pytest.mark.parametrize(
    ("chapter", "field", "slip", "ordinary", "question"),
    [
        ("bonuses", "wage", "81817,2", "8900", "average wage, zł: 81 817.2 in place of 8181.72"),
        ("services", "items-0-amount", "11,93", "125", "amount, zł: 11.93 in place of 119.33"),
        ("connections", "rates-0-per_kw", "158,4", "17", "158.4 in place of 15.84"),
        ("illegal", "contract_times", "20", "3", "20 in place of 2"),
    ],
)
def test_a_tenfold_figure_of_bonuses_or_fees_asks(clerk, tariff, chapter, field, slip, ordinary, question):
    contract()
    address = url(f"{chapter}_change", tariff.pk)
    assert question in asked(clerk, address, filled(clerk, address, **{field: slip}))
    assert clerk.post(address, filled(clerk, address, **{field: ordinary})).status_code == 302
