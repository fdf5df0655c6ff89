from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.invoices import correcting, drafting
from billing.invoices.models import Draft
from billing.invoices.review import ranking, summary, wording
from billing.invoices.review.summary import Billed
from common.periods import Period, add_months
from customers.models import Contract, Customer, Terms
from tests.billing.invoices.test_corrections import correct_all, mend
from tests.helpers import ADDRESS, bill, contract, draft, read

D, START = Decimal, date(2025, 1, 1)


def month(number, daily, price="0.5", **others):
    """`daily` kWh on each day, and 100 zł for the month. Month 0 is January 2025."""
    days = Period.month_of(add_months(START, number))
    kwh = daily * days.days
    charges = {("network_variable", "kWh"): (D(kwh), kwh * D(price)), ("subscription", "month"): (D(1), D(100))}
    return Billed(days, kwh, charges | {(name, "kW"): (D(kw), D(kw * 10)) for name, kw in others.items()})


def past(*daily):
    return [month(number, each) for number, each in enumerate(daily)]


def verdict(drafted, history):
    difference, _, comparison = ranking.compare(drafted, history)
    return difference, comparison["basis"], str(wording.cause(comparison))


def test_a_short_month_is_no_difference():
    assert verdict(month(1, 10), past(10)) == (0, "recent", "As usual")


def test_one_odd_month_does_not_move_the_baseline():
    assert verdict(month(3, 10), [*past(10, 10), month(2, 90, overrun=50)])[0] == 0


def test_the_cause_names_the_charge_and_whether_quantity_or_price_moved():
    history = past(10, 10, 10)
    assert verdict(month(3, 14), history)[::2] == (60, "Variable network charge: larger quantity")
    assert verdict(month(3, 10, "0.4"), history)[::2] == (-30, "Variable network charge: lower price")
    assert verdict(month(3, 11, overrun=5), history)[::2] == (65, "Overrun of contracted power: not usually billed")
    # 360 kWh at the old 0.50 is 30 zł more, and the other 0.10 on each makes 36 zł.
    row = ranking.compare(month(3, 12, "0.6"), history)[2]["rows"][0]
    assert (row["by_quantity"], row["by_price"], row["moved"]) == ("30.00", "36.00", "price")


HEATED = (50, 50, 30, 10, 10, 10, 10, 10, 10, 10, 30, 50)


def test_a_winter_is_compared_with_last_winter():
    assert verdict(month(12, 50), past(*HEATED))[:2] == (0, "last_year")
    # A meter that stays at autumn's level: 20 kWh too few on 31 days.
    assert verdict(month(12, 30), past(*HEATED))[0] == -310


def test_last_year_is_scaled_by_how_use_has_grown_since():
    assert verdict(month(15, 20), past(*HEATED, 100, 100, 60))[:2] == (0, "last_year")


def test_neither_last_years_accident_nor_a_yearly_break_is_a_difference():
    history = past(10, 1, 10, *[10] * 10)
    assert verdict(month(13, 10), history)[:2] == (0, "season")
    assert verdict(month(13, 1), history)[:2] == (0, "last_year")


def test_a_large_share_of_real_money_ranks_above_a_small_share_or_small_change():
    def score(usual, now):
        return ranking.compare(month(3, now), past(usual, usual, usual))[1]

    # +600 zł on 700; +1500 zł on 150 100; +15 zł on 115.
    assert score(40, 80) > score(10_000, 10_100) > score(1, 2) > score(40, 40) == 0


def test_extra_lines_count_in_a_draft_but_not_as_history_and_forecasts_never():
    line = {"charge": "other", "unit": "item", "quantity": "1", "net": "500.00"}
    kept = summary.of({"kwh": 0, "lines": [line | {"extra": 1}, line | {"forecast": 2}]})
    first, second = (Billed.load(month(number, 0).days, kept) for number in (0, 1))
    assert verdict(second, [first])[::2] == (500, "Extra lines: not usually billed")


def steady(number, june, **options):
    """620 kWh in May, which is 20 a day."""
    made = contract(number, overrun=False, **options)
    read(made, {"2026-04-30": 0, "2026-05-31": 620} | ({"2026-06-30": 620 + june} if june else {}))
    return made


def test_the_run_lists_parked_contracts_and_then_the_most_unusual(installed, clerk):
    steady(1, 600), steady(2, 900), steady(3, None), steady(4, 630)
    bill("2026-05")
    read(contract(5, start="2026-06-01", overrun=False), {"2026-05-31": 0, "2026-06-30": 100})
    run = draft("2026-06")
    response = clerk.get(run.get_absolute_url())
    assert [str(row.record.contract) for row in response.context["table"].rows] == ["U3", "U2", "U5", "U4", "U1"]
    assert "First invoice" in response.text and "Variable network charge: larger quantity" in response.text
    rows = clerk.get(run.get_absolute_url(), {"sort": "score", "show": "ready"}).context["table"].rows
    assert [str(row.record.contract) for row in rows] == ["U1", "U4", "U5", "U2"]
    page = clerk.get(run.drafts.get(contract__number="U2").get_absolute_url())
    # 300 kWh more at 0.2587.
    assert "+77.61" in page.text and str(page.context["next_ranked"].contract) == "U5"


def test_history_is_as_corrected_and_a_cancelled_invoice_is_none(installed):
    steady(1, 620)
    invoice = bill("2026-05").documents.get()
    mend("2026-05-31", 310)
    correct_all()
    assert draft("2026-06").drafts.get().comparison["rows"][1]["usual_quantity"] == "300"
    correcting.cancel(invoice, date(2026, 10, 1), "Pomyłka")
    assert draft("2026-06").drafts.get().comparison == {"basis": "none"}


@pytest.mark.parametrize(("same_customer", "basis"), [(True, "recent"), (False, "none")])
def test_history_follows_the_customer_at_the_point_and_not_the_contract(installed, same_customer, basis):
    old = steady(1, 600, fields={"end": date(2026, 5, 31)})
    bill("2026-05")
    customer = old.customer if same_customer else Customer.objects.create(code="K2", name="Następca", **ADDRESS)
    new = Contract.objects.create(number="U2", customer=customer, point=old.point, start=date(2026, 6, 1))
    terms = Terms.objects.get()
    terms.pk, terms.contract, terms.start = None, new, new.start
    terms.save()
    assert draft("2026-06").drafts.get().comparison["basis"] == basis


def test_ranking_a_batch_takes_one_query(installed):
    for number in range(1, 6):
        steady(number, 600)
    bill("2026-05")
    drafts = drafting.with_contracts(draft("2026-06").drafts.all())
    for each in drafts:
        each.sheet = Draft.objects.get(pk=each.pk).sheet
    with CaptureQueriesContext(connection) as seen:
        ranking.rank(dict.fromkeys(drafts, Period.month_of(date(2026, 6, 1))))
    assert len(seen) == 1 and {each.comparison["basis"] for each in drafts} == {"recent"}
