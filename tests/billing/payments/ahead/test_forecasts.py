"""PKP's G11 in Mazovia, one phase, two-month periods, VAT 22% until 2010 ends.

A kWh costs 0.2476 + 0.1689 + 0.0077. A month costs 1.86 + 1.20, and 0.38 while annual use is below 500 kWh.
A month of 100 kWh is thus 24.76 + 16.89 + 0.77 + 3.44 = 45.86, and two months with 300 kWh 127.26 + 6.88 = 134.14.
"""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError
from lxml import etree

from billing.delivery.ksef import recording
from billing.delivery.ksef.fa3 import schema
from billing.delivery.ksef.models import EInvoice
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting, drafting, issuing, revising, verifying
from billing.invoices.models import Document, Revision
from billing.payments import ledger
from billing.payments.ahead import forecasting, settling
from billing.payments.ahead.models import Forecast, Plan
from common.text import Refusal
from customers import editing
from customers.metering.models import Reading
from customers.models import Contract, Customer
from tariffs import store
from tariffs.models import Tariff
from tests.billing.delivery.ksef.fa3_support import checked, texts
from tests.helpers import ADDRESS, bill, command, confirmed, contract, draft, questions, read, warned

JULY, LATER = date(2010, 7, 1), date(2011, 3, 1)


def household(number=1, start="2010-07-01", estimate=100, **options):
    terms = {"tariff": "pkp-2010", "area": "mazowiecki", "group": "G11", "phases": 1, "billing_months": 2}
    made = contract(number, start=start, **terms | options)
    forecasting.agree(made, made.start.replace(day=1), {"all_day": estimate} if estimate else {})
    return made


def forecast(made, month=JULY):
    return forecasting.issue([made.pk], month, month)[made]


def settled(made, kwh=300):
    read(made, {"2010-06-30": 0, "2010-08-31": kwh})
    return bill("2010-08").documents.get()


def deductions(document):
    lines = (line for part in document.parts.all() for line in part.sheet["lines"])
    return [(line["net"], line["vat_rate"]) for line in lines if line["charge"] == "forecast"]


def test_a_forecast_is_deducted_once_by_name_at_the_reading(pkp):
    made = household()
    first = forecast(made)
    assert (first.net, first.vat, first.parts.get().sheet["kwh"]) == (Decimal("45.86"), Decimal("10.09"), 0)
    assert f"Faktura prognozowa {first.number}" in paper.html(first)
    assert forecasting.issue([made.pk], JULY, JULY) == {}
    assert list(forecasting.due(JULY)) == list(forecasting.due(date(2010, 8, 1))) == []
    final = settled(made)
    assert (final.net, final.parts.get().sheet["kwh"]) == (Decimal("88.28"), 300)
    assert first.number in paper.html(final)
    assert texts(checked(first), "//P_9A") + texts(checked(final), "//FaWiersz[last()]/P_9A") == ["45.86", "-45.86"]
    assert first.number.encode() in recording.content(EInvoice.objects.get(document=final), final.number)
    read(made, {"2010-10-31": 400})
    assert deductions(bill("2010-10").documents.get()) == []
    assert not list(verifying.faults())


def test_last_years_use_of_the_same_days_is_forecast_by_zone(pkp):
    made = household(start="2009-07-01", estimate=None, group="G12", fields={"billed_until": date(2010, 6, 30)})
    read(made, {"2009-06-30": 0, "2009-08-31": 400, "2010-06-30": 1000}, zone="day")
    read(made, {"2009-06-30": 0, "2009-08-31": 200, "2010-06-30": 500}, zone="night")
    # 200 and 100 kWh: energy 61.28 + 18.95, network 31.30 + 10.66, quality 2.31; 4.67 + 1.20 + 5.03 above 1200 kWh.
    assert forecast(made).net == Decimal("135.40")


def test_the_command_stops_only_those_with_nothing_to_go_on(pkp):
    household(1), household(2, estimate=None), household(3)
    forecasting.stop(Contract.objects.get(number="U3"))
    with pytest.raises(CommandError, match=r"U2: .*own estimate"):
        command("forecast", "2010-07", "--issue", "--issue-date", "2010-07-02")
    assert [each.contract.number for each in Forecast.objects.all()] == ["U1"]
    with pytest.raises(CommandError, match="Bill that month first"):
        command("forecast", "2010-09")


def test_too_high_a_forecast_leaves_an_overpayment_and_keeps_its_vat_rate(pkp):
    made = household(start="2010-12-01")
    first = forecast(made, date(2010, 12, 1))
    ledger.pay(made.customer, first.gross, first.issue_date)
    read(made, {"2010-11-30": 0, "2011-01-31": 0})
    final = bill("2011-01").documents.get()
    # 6.88 + 23% = 8.46, less the 55.95 paid.
    assert (deductions(final), final.gross) == ([("-45.86", "22")], Decimal("-47.49"))
    assert ledger.overpayment(made.customer) == Decimal("47.49")
    assert revising.at_once(final) is None
    assert texts(checked(final), "//P_15") == ["-47.49"]


def test_a_forecast_above_the_periods_charges_is_warned_of_until_it_is_corrected(pkp):
    made = household()
    first = forecast(made)
    read(made, {"2010-06-30": 0, "2010-08-31": 10})
    warning = draft("2010-08").drafts.get().checks.get(code="invoice_negative")
    assert "Correct forecasts to zero" in str(warning.reason) and not warning.parks
    assert texts(checked(correcting.cancel(first, JULY, "Zawyżona")), "//P_15 | //RodzajFaktury") == ["-55.95", "KOR"]
    assert not draft("2010-08").drafts.get().checks.filter(code="invoice_negative").exists()


def test_a_forecast_corrected_to_zero_is_not_deducted_and_its_month_is_free(pkp):
    made = household()
    first = forecast(made)
    correcting.cancel(first, JULY, "Pomyłka")
    forecasting.agree(made, JULY, {"all_day": 200})
    second = forecast(made)
    with pytest.raises(Refusal, match="already forecast"):
        correcting.reissue(first, JULY)
    assert deductions(settled(made)) == [("-88.28", "22")]
    with pytest.raises(Refusal, match="already deducted"):
        correcting.cancel(second, LATER, "Pomyłka")
    assert not second.corrections.exists()


def test_correcting_cancelling_and_reissuing_the_settlement_deducts_once(pkp):
    made = household()
    forecast(made)
    final = settled(made)
    Reading.objects.filter(day="2010-08-31").update(value=400)
    assert revising.at_once(final).net == Decimal("42.42")
    correcting.approve(Revision.objects.all(), LATER)
    correcting.finish(Revision.objects.all())
    correcting.cancel(final, LATER, "Pomyłka")
    assert settling.waiting().count() == 1
    anew = correcting.reissue(final, LATER)
    assert Forecast.objects.get().settled_on == anew
    assert sum(each.net for each in Document.objects.all()) == Decimal("176.56")


def test_a_contract_that_ends_early_gets_back_the_months_that_never_came(pkp):
    made = household(billing_months=6)
    months = [forecast(made, date(2010, month, 1)) for month in (7, 8, 9)]
    Contract.objects.update(end=date(2010, 8, 31))
    assert deductions(settled(made)) == [(f"{-each.net}", "22") for each in months]
    assert not settling.waiting().exists()


def test_a_forecast_with_no_invoice_to_come_is_on_the_dashboard(pkp, clerk):
    made = household()
    settled(made)
    made.refresh_from_db()
    forecast(made, date(2010, 9, 1))
    assert not settling.stranded().exists()
    Contract.objects.update(end=date(2010, 8, 31))
    assert "no invoice will deduct" in clerk.get("/").text
    assert "FV/2010/000002" in clerk.get("/ahead/").text


def test_another_buyers_forecast_parks_the_period_until_it_is_corrected(pkp):
    made = household()
    first = forecast(made)
    made.refresh_from_db()
    made.customer = Customer.objects.create(code="P", name="Płatnik", **ADDRESS)
    with pytest.raises(Refusal, match="has been invoiced"):
        editing.save_contract(made, "")
    Contract.objects.update(payer=made.customer)
    read(made, {"2010-06-30": 0, "2010-08-31": 300})
    run = draft("2010-08")
    assert run.drafts.get().checks.get().code == "forecast_other_buyer"
    correcting.cancel(first, JULY, "Zmiana płatnika")
    drafting.finish(run)
    assert run.drafts.get().net == Decimal("134.14")


def test_a_joint_invoice_deducts_each_contracts_forecasts_and_stale_drafts_go_back(pkp):
    one = household(1, fields={"joint_invoice": True})
    two = household(2, customer=one.customer, fields={"joint_invoice": True})
    for each in (one, two):
        read(each, {"2010-06-30": 0, "2010-08-31": 300})
    run = draft("2010-08")
    forecast(one)
    drafting.finish(run)
    assert [each.net for each in run.drafts.all()] == [Decimal("88.28"), Decimal("134.14")]
    issuing.approve(run, date(2010, 9, 5))
    forecast(two)
    issuing.finish(run)
    assert list(run.drafts.values_list("state", flat=True)) == ["issued", "ready"]
    assert sum(each.net for each in bill("2010-08").documents.all()) == Decimal("176.56")
    assert not settling.waiting().exists()


def test_a_clerk_opts_in_reviews_and_issues_what_was_shown(pkp, clerk):
    made = household(group="G12")
    forecasting.stop(made)
    assert "Start forecasts" in clerk.get(made.get_absolute_url()).text
    plan = f"/ahead/{made.pk}/forecasts/"
    assert "every zone" in clerk.post(plan, {"since": "2010-07", "kwh_day": "100"}).text
    assert not Plan.objects.exists()
    clerk.post(plan, {"since": "2010-07", "kwh_day": "100", "kwh_night": "0"})
    stale = clerk.get("/ahead/?month=2010-07").context["seen"]
    clerk.post(plan, {"since": "2010-07", "kwh_day": "200", "kwh_night": "100"})
    shown = clerk.get("/ahead/?month=2010-07").context["seen"]
    for seen, count in ((stale, 0), ("x:y 9", 0), (shown, 1), (shown, 1)):
        confirmed(clerk, "/ahead/issue/?month=2010-07", {"seen": seen, "issue_date": "2010-07-01"})
        assert Document.objects.count() == count
    assert Document.objects.get().net == Decimal("130.75")
    assert "300 kWh a month" in clerk.get(made.get_absolute_url()).text


def test_monthly_periods_take_no_forecasts(installed):
    with pytest.raises(Refusal, match="longer than a month"):
        forecasting.agree(contract(), date(2026, 5, 1), {})


def test_a_forecast_that_ksef_rejected_is_not_deducted(pkp):
    made = household()
    first = forecast(made)
    EInvoice.objects.update(state=EInvoice.State.REJECTED)
    read(made, {"2010-06-30": 0, "2010-08-31": 300})
    run = draft("2010-08")
    assert run.drafts.get().checks.get().code == "forecast_rejected"
    correcting.cancel(first, JULY, "Odrzucona")
    drafting.finish(run)
    assert run.drafts.get().net == Decimal("134.14")


def test_a_new_tariff_inside_the_period_changes_the_settlement_and_not_the_deduction(pkp):
    made = household()
    first = forecast(made)
    successor = (
        command("export_tariff", "pkp-2010").replace('id = "pkp-2010"', 'id = "next"').replace("0.2476", "0.3476")
    )
    store.import_file(successor.encode())
    terms = made.terms.current().get()
    terms.pk, terms.start, terms.tariff = None, date(2010, 8, 1), Tariff.objects.get(code="next")
    editing.save_terms(terms, "")
    final = settled(made)
    # August's 150 kWh cost 0.10 more each.
    assert (deductions(final), first.net + final.net) == ([("-45.86", "22")], Decimal("149.14"))
    assert revising.at_once(first) is None and revising.at_once(final) is None
    for einvoice in EInvoice.objects.all():
        schema.validate(etree.fromstring(bytes(einvoice.xml)))
    assert ledger.account_of(made.customer).balance == first.gross + final.gross
    assert "checked: 2." in command("verify")


@pytest.mark.parametrize(
    ("trend", "start", "kwh", "told"),
    [
        (True, "2008-07-01", 120, "1200 kWh in the last year ÷ 1000 kWh"),
        (False, "2008-07-01", 100, "as used from"),
        (True, "2009-07-01", 100, "no trend"),
    ],
)
def test_the_trend_is_the_ratio_of_the_last_two_years(pkp, clerk, trend, start, kwh, told):
    made = household(start=start, estimate=None, fields={"billed_until": date(2010, 6, 30)})
    older = {"2008-06-30": 0} if start < "2009" else {}
    read(made, older | {"2009-06-30": 1000, "2009-07-31": 1100, "2010-06-30": 2200})
    clerk.post(f"/ahead/{made.pk}/forecasts/", {"since": "2010-07", "trend": trend})
    page = clerk.get("/ahead/?month=2010-07")
    assert page.context["ready"][0][1].kwh == kwh and told in page.text


def test_a_prosumers_forecast_takes_last_years_hourly_balance(pkp, tmp_path):
    made = household(start="2009-07-01", estimate=None, prosumer=True, fields={"billed_until": date(2010, 6, 30)})
    hours = [f"2009-07-{day:02}T{hour:02}:00+02:00" for day in range(1, 32) for hour in range(24)]
    rows = [f"{made.point.ppe},{hour},60,1,0.75" for hour in hours]
    file = tmp_path / "profiles.csv"
    file.write_text("\n".join(["ppe,start,minutes,active_import,active_export", *rows]))
    command("import_profiles", file)
    assert forecasting.preview([made.pk], JULY)[made].kwh == 744 // 4


def test_too_high_an_unpaid_forecast_leaves_only_the_real_use_to_pay(pkp):
    made = household()
    forecast(made)
    settled(made, 0)
    # 55.95, less (45.86 − 6.88) + 22%.
    assert (ledger.account_of(made.customer).balance, ledger.overpayment(made.customer)) == (Decimal("8.39"), 0)


def test_correcting_a_forecast_to_zero_does_not_repeat_it_unasked(pkp, clerk):
    made = household()
    first, final = forecast(made), settled(made)
    ticked = [clerk.get(f"/invoices/{each.pk}/cancel/").context["form"]["reissue"].value() for each in (first, final)]
    assert ticked == [False, True]


def test_a_forecast_is_not_dated_before_its_contract(installed, clerk):
    made = contract(start="2026-07-01", billing_months=2)
    forecasting.agree(made, made.start, {"all_day": 100})
    seen = clerk.get("/ahead/?month=2026-07").context["seen"]
    page = clerk.post("/ahead/issue/?month=2026-07", {"seen": seen, "issue_date": "2026-06-20"}, follow=True)
    assert "the first day of contract U1 is later" in page.text and not Document.objects.exists()
    assert "first day of contract U1" in warned("forecast", "2026-07", "--issue", "--issue-date", "2026-06-20")
    assert Document.objects.count() == 1


def test_a_forecast_of_implausible_power_waits_for_a_confirmation(installed, clerk):
    # 3 × 12 kW × 744 h is 26,784 kWh.
    made = contract(start="2026-07-01", billing_months=2)
    forecasting.agree(made, made.start, {"all_day": 26785})
    assert "Confirm that it is right" in clerk.get("/ahead/?month=2026-07").text
    with pytest.raises(CommandError, match="three times the contracted power"):
        command("forecast", "2026-07", "--issue")
    assert "issued: 1" in command("forecast", "2026-07", "--issue", "--confirm-power", "U1", "A new furnace")


def test_a_tenfold_estimate_is_asked_about(installed, clerk):
    made = contract(billing_months=2, overrun=False)
    read(made, {"2026-04-30": 0, "2026-06-30": 600})
    bill("2026-06")
    plan = f"/ahead/{made.pk}/forecasts/"
    assert "about 300 kWh" in questions(clerk.post(plan, {"since": "2026-07", "kwh_all_day": "3000"}))
    assert "Check the year" in questions(clerk.post(plan, {"since": "2062-07", "kwh_all_day": "300"}))
    assert not Plan.objects.exists()
