"""Contracts that a previous system billed, from the opening sheet to the buttons on their drafts."""

import re
from datetime import date
from decimal import Decimal
from html import unescape
from io import BytesIO, StringIO

import pytest
from django.core.management import CommandError, call_command
from python_calamine import CalamineWorkbook

from billing.invoices import finding_names, remedies
from billing.invoices.models import Check, Draft, Revision
from common.tables import writing
from common.text import text
from config.firstrun import openings
from customers.metering.models import Reading
from tests.helpers import bill, command, confirmed, contract, draft, metered, read

pytestmark = pytest.mark.usefixtures("installed")


def moved_in(number=1, **terms):
    return contract(number, start="2020-01-01", fields={"billed_until": "2026-04-30"}, **{"overrun": False} | terms)


def link(page, label):
    return unescape(re.search(rf'href="([^"]*)"[^>]*>{re.escape(label)}', page.text)[1])


def codes():
    return set(Check.objects.values_list("code", flat=True))


def opened(clerk, month="2026-05"):
    return clerk.get(draft(month).drafts.get().get_absolute_url())


def type_in(clerk, url, value, register="active_import"):
    (name,) = (each for each in clerk.get(url).context["form"].fields if f"-{register}-" in each)
    return clerk.post(url, {"method": "physical", name: value}, follow=True)


def capacity_fee():
    return [Decimal(line["net"]) for line in Draft.objects.get().sheet["lines"] if line["charge"] == "capacity"]


def sheet(clerk, language="en"):
    data = clerk.get("/start/readings/sheet/", headers={"Accept-Language": language}).getvalue()
    return CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_index(0).to_python()


def load(tmp_path, header, rows):
    with (tmp_path / "filled.xlsx").open("wb") as file:
        writing.write_xlsx(header, [[int(c) if isinstance(c, float) else c for c in row] for row in rows], file)
    command("import_readings", tmp_path / "filled.xlsx")


@pytest.mark.parametrize("language", ["pl", "en"])
def test_the_sheet_asks_for_each_register_and_for_the_year_old_reading(clerk, tmp_path, language):
    small, _ = moved_in(1), moved_in(2, group="B21", contracted_kw=200)
    header, *rows = sheet(clerk, language)
    assert [row[-2] for row in rows] == ["2025-04-30", "", "", "", ""]
    for row in rows:
        row[1], row[5] = "M-U1", 9000
    rows[0][-1] = 1000
    load(tmp_path, header, rows)
    assert Reading.objects.filter(register="capacity_peak").count() == 1 and not openings.wanted()
    read(small, {"2026-05-31": 9660})
    ready = draft("2026-05").drafts.get(contract=small)
    assert [line["net"] for line in ready.sheet["lines"] if line["charge"] == "capacity"] == ["24.05"]
    assert not ready.checks.filter(code="annual_use_incomplete").exists()


def test_a_year_old_reading_is_asked_for_but_does_not_hold_up_the_checklist(clerk, tmp_path):
    read(moved_in(), {"2026-04-30": 9000})
    header, row = sheet(clerk)
    assert (row[1], row[5]) == ("M-U1", 9000) and not openings.lacking()
    with pytest.raises(CommandError, match="Give a date before 2026-04-30"):
        load(tmp_path, header, [[*row[:-2], "", 1000]])
    page = type_in(clerk, link(clerk.get("/start/readings/"), "Type for 2025-04-30"), "1000")
    assert "No point lacks" in page.text


def test_the_warning_leads_to_the_year_old_reading_and_back_to_a_mended_draft(clerk):
    read(moved_in(), {"2026-04-30": 9000, "2026-05-31": 9660})
    url = link(opened(clerk), "Type the reading of 2025-05-31")
    assert capacity_fee() == [Decimal("10.31")]
    assert "Higher than the reading of 2026-04-30" in type_in(clerk, url, "9500").text
    page = type_in(clerk, url, "1000")
    assert page.context["draft"] and capacity_fee() == [Decimal("24.05")] and "annual_use_incomplete" not in codes()


def test_a_point_without_a_meter_is_led_through_the_meter_and_both_readings(clerk):
    made = contract(overrun=False)
    url = link(opened(clerk), "Type the reading of 2026-04-30")
    answer = clerk.post(link(clerk.get(url), "New meter"), {"point": made.point.ppe, "serial": "A", "multiplier": 2})
    assert answer.url == url
    page = type_in(clerk, url, "100")
    page = type_in(clerk, link(page, "Type the reading of 2026-05-31"), "430")
    assert (page.context["draft"].state, page.context["draft"].kwh) == ("ready", 660)


def test_the_capacity_register_can_be_typed_for_both_ends_of_the_period(clerk):
    read(contract(contracted_kw=30, overrun=False), {"2026-04-30": 1000, "2026-05-31": 1660})
    page = type_in(clerk, link(opened(clerk), "Type the reading of 2026-04-30"), "0", "capacity_peak")
    page = type_in(clerk, link(page, "Type the reading of 2026-05-31"), "300", "capacity_peak")
    assert page.context["draft"].state == "ready"


def test_switching_off_the_power_check_leaves_invoiced_days_alone(clerk):
    made = metered(overrun=True)
    bill("2026-05")
    read(made, {"2026-06-30": 2000})
    url = link(opened(clerk, "2026-06"), "Switch off the power check")
    assert "From 2026-06-01" in clerk.get(url).text
    assert clerk.post(url, follow=True).context["draft"].state == "ready"
    terms = list(made.terms.current().values_list("start", "overrun"))
    assert terms == [(date(2026, 5, 1), True), (date(2026, 6, 1), False)] and not Revision.objects.exists()


def test_an_unbilled_past_asks_whether_it_was_billed_elsewhere(clerk):
    read(contract(start="2020-01-01", overrun=False), {"2026-04-30": 1000, "2026-05-31": 1660})
    url = link(opened(clerk), "Was it billed elsewhere?")
    assert 'value="2026-04-30"' in clerk.get(url).text
    assert "in the future" in clerk.post(url, {"billed_until": "2099-04-30"}).text
    assert clerk.post(url, {"billed_until": "2026-04-30"}, follow=True).context["draft"].kwh == 660


def test_a_falling_reading_opens_its_own_form(clerk):
    wrong = read(contract(overrun=False), {"2026-04-30": 1000, "2026-05-31": 166})
    url = link(opened(clerk), "Mend the reading of 2026-05-31")
    assert url.startswith(f"/readings/{wrong.pk}/edit/") and "Meter M-U1, multiplier 1" in clerk.get(url).text
    page = clerk.post(url, {"register": "active_import", "day": "2026-05-31", "value": "1660"}, follow=True)
    assert page.context["draft"].kwh == 660


def test_every_button_of_every_finding_opens(clerk):
    metered()
    only, urls = draft("2026-05").drafts.get(), set()
    for code in finding_names.NAMES:
        offered = remedies.remedies(Check(draft=only, code=code, reason=text("{day}", day=date(2026, 5, 1)).dump()))
        assert offered or code in ("internal_error", "inputs_changed")
        urls |= {each.url for each in offered}
    assert {clerk.get(url).status_code for url in urls} == {200}


def test_a_form_returns_only_to_a_page_of_this_installation(clerk):
    made = contract()
    answer = clerk.post(f"/contracts/{made.pk}/handover/?next=//example.com/", {"billed_until": "2026-05-31"})
    assert answer.url == made.get_absolute_url()


def test_a_round_names_the_customer_and_shows_multiplied_use(clerk):
    metered().point.meters.update(multiplier=20)
    page = clerk.get("/readings/type/?day=2026-05-31").text
    assert all(each in page for each in ("Odbiorca 1", "multiplier 20", ", kWh", "13\xa0200 kWh"))


def test_mending_an_invoiced_reading_points_to_the_correction(clerk):
    metered()
    invoice = bill("2026-05").documents.get()
    url = f"/readings/{Reading.objects.get(value=1660).pk}/edit/"
    assert "This day has been invoiced" in clerk.get(url).text
    page = confirmed(clerk, url, {"register": "active_import", "day": "2026-05-31", "value": "1760"}, follow=True)
    assert link(page, "See the proposed correction") == f"/invoices/{invoice.pk}/correct/"


def test_an_estimate_has_its_unit(clerk):
    read(contract(overrun=False), {"2026-03-31": 1000, "2026-04-30": 1600})
    assert "is 20.000 kWh, for 31 day(s)" in clerk.get(link(opened(clerk), "Estimate")).text


def test_importing_old_contracts_without_a_handover_day_warns(tmp_path):
    head = "contract,customer_id,name,street,postal_code,city,ppe,tariff,group,contracted_kw,start,billed_until"
    rows = [
        f"U{n},K{n},A,B 1,00-001,C,P{n},elwo-2026,C11,12,{start},{until}"
        for n, (start, until) in enumerate([("2020-01-01", ""), ("2020-01-01", "2026-04-30"), ("2098-01-01", "")])
    ]
    (tmp_path / "a.csv").write_text("\n".join([head, *rows]))
    call_command("import_contracts", str(tmp_path / "a.csv"), stdout=StringIO(), stderr=(warnings := StringIO()))
    assert "have no “billed_until”: 1 (U0)" in warnings.getvalue()
