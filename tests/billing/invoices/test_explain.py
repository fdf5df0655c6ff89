"""EL-WO's C11 pays 0.2587 zł for a kWh and 7.20 zł for a kW."""

import json
import re
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from lxml import etree

from billing.delivery.paper import invoice as paper
from billing.invoices import correcting, extras, loading, one_off, revising
from billing.invoices.models import Part, Revision
from billing.payments.ahead import forecasting, selling
from billing.payments.collection import interest, notes
from billing.rating import meters
from billing.rating.capacity import Judged, _shown
from billing.rating.fees import requests
from common.periods import Period
from customers.metering.models import Meter, ProfileMonth, Reading
from tariffs import store
from tariffs.models import NationalFigure, Rate
from tests.billing.invoices.explained import address, assert_explained, links, opened, words
from tests.billing.invoices.test_corrections import correct_all, mend
from tests.billing.payments import support as accounts
from tests.helpers import CASES, bill, command, contract, draft, metered, read

pytestmark = pytest.mark.usefixtures("installed")


def test_every_line_of_a_fee_or_bonus_is_explained(install_tariffs, clerk):
    asked = [fee["request"] for fee in json.loads((CASES / "fees/expected.json").read_text("utf-8"))["fees"]]
    law = loading.Law(store.active({each["tariff"] for each in asked}), store.national())
    answers = requests.answer_all(requests.read(json.dumps(asked)), law)
    lines = [line.dump() for answer in answers for line in answer]
    for line in lines:
        assert_explained(line)
    kinds = list({line["charge"]: line for line in lines}.values())
    issued = one_off.issue(accounts.customer(), kinds, subject="opłaty", issue_date=date(2026, 10, 1))
    for line in kinds:
        assert f"Clause {line['clause']} of" in words(opened(clerk, address(issued.parts.get(), line["charge"])))


def test_lines_outside_the_tariff_say_what_they_rest_on(clerk):
    made = contract(start="2026-05-01", contracted_kw=4, overrun=False, billing_months=2)
    forecasting.agree(made, made.start, {"all_day": 100})
    ahead = forecasting.issue([made.pk], made.start, made.start)[made]
    extras.add(made, [extras.free_line("Klucz <b>", Decimal(20), made.start)], origin="/fees/7/", user="clerk")
    read(made, {"2026-04-30": 0, "2026-06-30": 300})
    settled = bill("2026-06").documents.get().parts.get()
    prepaid = contract(2, contracted_kw=4, prepaid=True, overrun=False)
    selling.sell(prepaid, date(2026, 5, 10), {"all_day": 100}, token="one")
    late = accounts.customer(3)
    accounts.invoice(late, 10_000, "2026-01-01"), accounts.pay(late, 12_300, "2026-03-01")
    day = date(2026, 3, 2)
    (note,) = notes.issue([each.mark for each in interest.claims(day, customers=[late.pk])], day)
    for part in Part.objects.all():
        for line in part.sheet["lines"]:
            assert_explained(line)

    assert "100 kWh × 0.2587 zł = 25.87 zł" in words(opened(clerk, address(ahead.parts.get(), "forecast")))
    assert ahead.get_absolute_url() in links(opened(clerk, address(settled, "forecast")))
    added = opened(clerk, address(settled, "other"))
    assert "/fees/7/" in links(added) and "Klucz <b>: 20.00 zł" in words(added)
    assert re.search(r"Basis: .*art\.", words(opened(clerk, address(note.parts.get(), "interest"))))
    half = Part.objects.get(sheet__has_key="purchase")
    assert "8.60 × 0.5 = 4.30 zł" in words(opened(clerk, address(half, "subscription")))


def test_an_issued_line_keeps_its_figures_and_links_to_the_versions_that_it_used(clerk):
    metered()
    part = bill("2026-05").documents.get().parts.get()
    used = Reading.objects.get(day="2026-05-31", register="active_import")
    mend("2026-05-31", 1760)
    page = opened(clerk, address(part, "network_variable"))
    assert "660 kWh × 0.2587 zł = 170.74 zł" in words(page) and "changed since" in words(page)
    assert "1760" not in words(page) and used.get_absolute_url() in links(page)
    (rate,) = re.findall(r"/rate/(\d+)/", " ".join(links(page)))
    assert Rate.objects.get(pk=rate).rate == Decimal("0.2587")
    page = opened(clerk, address(part, "oze"))
    (figure,) = re.findall(r"/nationalfigure/(\d+)/", " ".join(links(page)))
    assert NationalFigure.objects.get(pk=figure).kind == "oze" and "660 kWh ÷ 1000 = 0.66 MWh" in words(page)


def test_a_correction_explains_both_sides_before_and_after_it_is_issued(clerk):
    metered()
    invoice = bill("2026-05").documents.get()
    before = address(invoice.parts.get(), "network_variable")
    mend("2026-05-31", 1760)
    revising.QUEUE.drain()
    proposed = reverse("explain:revised_line", args=[invoice.parts.get().pk, 2])
    assert {before, proposed} <= links(opened(clerk, Revision.objects.get().get_absolute_url()))
    assert "760 kWh × 0.2587 zł = 196.61 zł" in words(opened(clerk, proposed))
    correct_all()
    correction = invoice.corrections.get()
    after = address(correction.parts.get(), "network_variable")
    assert {before, after} <= links(opened(clerk, correction.get_absolute_url()))
    assert before in links(opened(clerk, after)) and after in links(opened(clerk, before))
    assert clerk.get(proposed).url == after
    correcting.cancel(invoice, correction.issue_date, "Pomyłka")
    assert "It has no such line." in words(opened(clerk, after))


def test_a_drafts_line_keeps_its_address_through_issue_and_opening_it_writes_nothing(clerk):
    metered()
    drafted = draft("2026-05").drafts.get()
    url = reverse("explain:draft_line", args=[drafted.pk, 1])
    assert url in links(opened(clerk, drafted.get_absolute_url()))
    with CaptureQueriesContext(connection) as seen:
        assert "12 kW × 1 = 12 kW × month" in words(opened(clerk, url))
    assert all(each["sql"].startswith("SELECT") for each in seen if "invoices_" in each["sql"])
    assert {clerk.get(reverse("explain:draft_line", args=[drafted.pk, n])).status_code for n in (0, 99)} == {404}
    run = bill("2026-05")
    assert clerk.get(url).url == reverse("invoices:run_list")
    assert clerk.get(reverse("explain:draft_line", args=[run.drafts.get().pk, 1])).url == address(
        Part.objects.get(), "network_fixed"
    )


@pytest.fixture
def profiled(tmp_path):
    """100 kW contracted, 60 kW all May, tg φ 0.5. On 4 May the peak hours take 66 kW, and two hours overrun later."""
    made = contract(group="C21", contracted_kw=100, reactive="whole_day")
    Meter.objects.create(point=made.point, serial="P-77")
    rows = ["ppe,start,active_import,reactive_inductive"]
    for day in Period.month_of(made.start):
        for hour in range(24):
            kwh = {(12, 9): 112, (20, 23): 104}.get((day.day, hour), 66 if day.day == 4 and 7 <= hour < 22 else 60)
            rows.append(f"{made.point.ppe},{day} {hour:02}:00,{kwh},{kwh // 2}")
    (tmp_path / "profiles.csv").write_text("\n".join(rows))
    command("import_profiles", tmp_path / "profiles.csv")
    return bill("2026-05").documents.get().parts.get()


def test_charts_and_the_annex_show_the_hours_the_days_and_the_meter(clerk, profiled):
    page = opened(clerk, address(profiled, "overrun"))
    assert "(12 + 4) kW = 16 kW" in words(page) and "2026-05-12 09:00 112 100 12" in words(page)
    twelve, four = (int(each) for each in page.xpath(".//rect[@class='excess']/@height"))
    assert abs(twelve - 3 * four) <= 3
    assert ProfileMonth.objects.get(channel="active_import").get_absolute_url() in links(page)

    page = opened(clerk, address(profiled, "capacity"))
    # May 2026 has 20 working days. 66 kW against 60 is a difference of exactly 10%, which is K3.
    assert len(page.xpath(".//rect[@class='classed']")) == 20 and "K3 Δ 10.0% 05-04" in words(page)
    # 744 × 60 + 15 × 6 + 52 + 44 = 44 826 kWh.
    assert "44\xa0826 22\xa0413 17\xa0930.4 0.5000 0.4" in words(opened(clerk, address(profiled, "reactive_inductive")))

    annex = paper.html(profiled.document).replace("\xa0", " ")
    assert "Nadwyżki: 12.05 09:00 +12 kW; 20.05 23:00 +4 kW." in annex and "04.05 (10,0%)" in annex
    assert "Energia czynna pobrana, licznik P-77" in annex
    assert any("licznik P-77" in each for each in etree.fromstring(bytes(profiled.document.einvoice.xml)).itertext())


def test_a_difference_just_under_a_limit_is_not_shown_as_reaching_it():
    judged = Judged(peak=15 * 10_496, other=9 * 10_000, hours=(7, 22), length=1)
    assert (judged.grade, _shown(judged.delta)) == ("K1", "4.9")


@pytest.mark.parametrize(
    ("month", "serials"), [("2026-04-01", ["OLD"]), ("2026-05-01", ["OLD", "NEW"]), ("2026-06-01", ["NEW"])]
)
def test_a_profile_is_credited_to_the_meters_that_served_in_the_period(month, serials):
    made = contract(start="2026-01-01")
    read(made, {"2025-12-31": 0, "2026-05-12": 500}, serial="OLD")
    read(made, {"2026-05-12": 0}, serial="NEW")
    read(made, {"2025-12-31": 0}, serial="SPARE")
    Meter.objects.filter(serial="SPARE").update(reserve=True)
    period = Period.month_of(date.fromisoformat(month))
    supply = loading.supplies([made], period)[made.pk]
    assert meters.in_service(supply, "active_import", period) == serials
    assert meters.in_service(supply, "direct_line", period) == []
