"""EL-WO's C11 for 4 kW in 2026, VAT 23%.

100 kWh cost 25.87 + 3.32 + 0.73 + 0.30 = 30.22. A month costs 4 × 7.20 + 8.60 ÷ 2 + 4.29 = 37.39.
"""

from datetime import date
from decimal import Decimal

import pytest
from lxml import etree

from billing.delivery.ksef.fa3 import schema
from billing.invoices import correcting, drafting, extras, one_off, revising, verifying
from billing.invoices.models import Document, Extra, Revision
from billing.payments import ledger
from billing.payments.ahead import prepaid, selling
from billing.payments.models import Account, Entry
from common import doubts
from common.text import Refusal
from customers import editing
from tests.billing.delivery.ksef.fa3_support import checked
from tests.helpers import bill, command, contract, draft, read

TODAY = date(2026, 9, 15)
ENERGY, MONTH = Decimal("30.22"), Decimal("37.39")


def kiosk(**terms):
    return contract(**{"contracted_kw": 4, "prepaid": True, "overrun": False} | terms)


def buy(made, day, kwh=100, **options):
    return selling.sell(made, date.fromisoformat(day), {"all_day": kwh}, **{"token": day} | options)


def change(made, day, **values):
    terms = made.terms.current().last()
    terms.pk, terms.start = None, date.fromisoformat(day)
    for name, value in values.items():
        setattr(terms, name, value)
    editing.save_terms(terms, "")


def correct_all():
    revising.finish(Revision.objects.all())
    correcting.approve(Revision.objects.all(), TODAY)
    correcting.finish(Revision.objects.all())


def test_the_months_first_purchase_collects_all_fixed_charges_so_far(installed):
    made = kiosk()
    first, second, third = (buy(made, day) for day in ("2026-05-10", "2026-05-20", "2026-08-03"))
    assert [first.net, second.net, third.net] == [ENERGY + MONTH, ENERGY, ENERGY + 3 * MONTH]
    sheet = first.parts.get().sheet
    assert (sheet["kwh"], sheet["contract"], sheet["ppe"]) == (100, "U1", made.point.ppe)
    assert (first.gross, first.to_pay, ledger.account_of(made.customer).balance) == (Decimal("83.16"), 0, 0)
    assert Entry.objects.filter(kind="payment", cash=True).count() == 3
    assert not draft("2026-05").drafts.exists()
    assert revising.at_once(third) is None
    checked(first), checked(second), checked(third)
    assert not list(verifying.faults())


def test_energy_bought_earlier_sets_the_band(installed):
    made = kiosk()
    buy(made, "2026-05-10", 500)
    assert buy(made, "2026-06-10").net == ENERGY + MONTH - Decimal("4.29") + Decimal("10.31")


def test_an_amount_buys_the_most_whole_kwh_after_the_fixed_charges(installed):
    made, day = kiosk(), date(2026, 5, 10)
    assert [selling.offer(made, day, Decimal(each)).sheet["kwh"] for each in ("83.16", "83.15")] == [100, 99]
    with pytest.raises(Refusal, match="The least"):
        selling.offer(made, day, Decimal(40))


def test_fixed_charges_of_a_purchase_corrected_to_zero_are_collected_again_once(installed):
    made = kiosk()
    may, _june = buy(made, "2026-05-10"), buy(made, "2026-06-10")
    correcting.cancel(may, TODAY, "Pomyłka")
    july = buy(made, "2026-07-10")
    assert july.net == ENERGY + 2 * MONTH
    with pytest.raises(Refusal, match="since been collected"):
        correcting.reissue(may, TODAY)
    correcting.cancel(july, TODAY, "Pomyłka")
    assert correcting.reissue(july, TODAY).net == july.net
    assert buy(made, "2026-07-11").net == ENERGY


def test_a_contract_that_ends_inside_a_collected_month_is_corrected(installed):
    made = kiosk(start="2026-06-01")
    bought = buy(made, "2026-06-10")
    made.end = date(2026, 6, 15)
    editing.save_contract(made, "")
    correct_all()
    # Half of 28.80, and 4.29 less 2.15. The subscription stays whole.
    assert bought.corrections.get().net == Decimal("-16.54")
    assert not list(prepaid.to_close(TODAY)) and not list(verifying.faults())


def test_the_last_fixed_charges_get_an_unpaid_invoice_once(installed, clerk):
    made = kiosk(fields={"end": date(2026, 7, 31)})
    buy(made, "2026-05-10")
    assert "last fixed charges to invoice" in clerk.get("/").text
    page = f"/ahead/{made.pk}/closing/"
    sent = {"issue_date": "2026-08-05", "seen": clerk.get(page).context["view"].quote.fingerprint}
    assert "cannot be dated" in clerk.post(page, sent | {"issue_date": "2026-07-05"}).text
    clerk.post(page, sent)
    assert "No fixed charges are left" in clerk.post(page, sent, follow=True).text
    last = Document.objects.first()
    assert (Document.objects.count(), last.net, last.to_pay) == (2, 2 * MONTH, Decimal("91.98"))
    assert revising.at_once(last) is None


def test_each_day_is_charged_once_when_the_meter_changes_both_ways(installed):
    made = kiosk(start="2026-06-01", prepaid=False)
    change(made, "2026-06-16", prepaid=True)
    read(made, {"2026-05-31": 0, "2026-06-15": 100, "2026-09-15": 200, "2026-09-30": 300})
    with pytest.raises(Refusal, match="no prepaid meter"):
        buy(made, "2026-06-15")
    assert bill("2026-06").documents.get().last == date(2026, 6, 15)
    buy(made, "2026-09-01")
    change(made, "2026-09-16", prepaid=False)
    run = draft("2026-09")
    assert run.drafts.get().checks.get().code == "prepaid_overlap"
    correct_all()
    drafting.finish(run)
    assert run.drafts.get().sheet["from"] == "2026-09-16"
    bill("2026-09")
    lines = [
        line for each in Document.objects.all() for part in each.parts.filter(next=None) for line in part.sheet["lines"]
    ]
    totals = {
        charge: sum(Decimal(line["net"]) for line in lines if line["charge"] == charge)
        for charge in ("network_fixed", "subscription")
    }
    # Four months. The subscription of June and of September is half at 8.60 and half at 4.30.
    assert totals == {"network_fixed": Decimal("115.20"), "subscription": Decimal("21.50")}


def test_a_bonus_does_not_wait_for_an_invoice_that_a_prepaid_meter_never_gets(installed):
    made = kiosk(prepaid=False)
    change(made, "2026-06-01", prepaid=True)
    read(made, {"2026-04-30": 0, "2026-05-31": 100})
    assert extras.has_next_invoice(made)
    bill("2026-05")
    made.refresh_from_db()
    extras.add(made, [one_off.credit(extras.free_line("Bonifikata", Decimal(5), TODAY))])
    assert not extras.has_next_invoice(made) and Extra.objects.filter(extras.STRANDED).exists()


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"overrun": None}, "contracted power"),
        ({"contracted_kw": 20}, "peak hours"),
        ({"prosumer": True}, "prosumer"),
        ({"storage": "yes"}, "storage"),
    ],
)
def test_charges_that_need_a_reading_refuse_the_purchase(installed, terms, reason):
    with pytest.raises(Refusal, match=reason):
        buy(kiosk(**terms), "2026-05-10")


def test_a_zoned_group_buys_energy_zone_by_zone(pkp):
    made, day = kiosk(start="2010-07-01", tariff="pkp-2010", area="mazowiecki", group="G12", phases=1), date(2010, 7, 5)
    # 124.50 for the energy, 4.67 + 0.38, and half of the six-month subscription of 0.40.
    assert selling.offer(made, day, {"day": 200, "night": 100}).total.net == Decimal("129.75")
    with pytest.raises(Refusal, match="several zones"):
        selling.offer(made, day, Decimal(100))


def test_the_screen_issues_what_it_showed_and_only_once(installed, clerk):
    made = kiosk()
    page = f"/ahead/{made.pk}/purchase/"
    assert page in clerk.get(made.get_absolute_url()).text and clerk.get(page).status_code == 200
    typed = {"day": "2026-05-10", "amount": "83,20", "token": "T-1", "paid": "transfer"}
    live = clerk.post(page, typed, headers={"HX-Request": "true"})
    assert "100 kWh" in live.text and "left as change" in live.text
    typed |= {"confirm": "1", "seen": live.context["quote"].fingerprint}
    for slip, told in (
        ({"amount": "90"}, "not the one that was shown"),
        ({"kwh_all_day": "5"}, "either the energy"),
        ({"amount": "", "kwh_all_day": "0"}, "A purchase is from"),
        ({"day": "2026-09-16"}, "future"),
        ({"token": ""}, "Type the number"),
    ):
        assert told in clerk.post(page, typed | slip).text
    assert clerk.post(page, typed).status_code == 302
    assert "already on invoice" in clerk.post(page, typed).text
    assert Document.objects.get().to_pay == Decimal("83.16")


def test_a_meter_that_bought_nothing_since_last_month_began_is_on_the_dashboard(installed, clerk):
    quiet, busy, never, _new = kiosk(number=1), kiosk(number=2), kiosk(number=3), kiosk(number=4, start="2026-08-20")
    change(kiosk(number=5), "2026-06-01", prepaid=False)
    buy(quiet, "2026-07-31"), buy(busy, "2026-08-01")
    assert list(prepaid.idle(TODAY)) == [never, quiet]
    assert "no purchase last month" in clerk.get("/").text
    assert [each.number for each in clerk.get("/ahead/").context["meters"]] == ["U3", "U1", "U2", "U4"]


def test_a_paid_purchase_corrected_to_zero_leaves_its_money_and_valid_documents(installed):
    made = kiosk()
    bought = buy(made, "2026-05-10")
    zero = correcting.cancel(bought, TODAY, "Pomyłka")
    assert ledger.overpayment(made.customer) == Decimal("83.16")
    anew = correcting.reissue(bought, TODAY)
    assert (anew.gross, anew.to_pay, ledger.account_of(made.customer).balance) == (Decimal("83.16"), 0, 0)
    for document in (bought, zero, anew):
        xml = bytes(document.einvoice.xml)
        schema.validate(etree.fromstring(xml))
        assert "Zakupiona energia" in xml.decode() and "Zużycie" not in xml.decode()
    assert "checked: 3." in command("verify")


@pytest.mark.parametrize(
    ("overpaid", "asked_back", "cash", "left"),
    [("20", False, ["63.16"], "0"), ("100", False, [], "16.84"), ("20", True, ["83.16"], "20")],
)
def test_an_overpayment_lowers_the_cash_taken_unless_it_is_asked_back(installed, overpaid, asked_back, cash, left):
    made, day = kiosk(), date(2026, 5, 10)
    ledger.pay(made.customer, Decimal(overpaid), day)
    Account.objects.update(refund_asked=asked_back)
    bought = buy(made, "2026-05-10")
    assert [-each.amount for each in Entry.objects.filter(cash=True)] == list(map(Decimal, cash))
    assert (bought.to_pay, ledger.account_of(made.customer).balance) == (0, -Decimal(left))
    schema.validate(etree.fromstring(bytes(bought.einvoice.xml)))


def test_a_payment_booked_after_the_offer_was_shown_stops_the_sale(installed):
    made, day = kiosk(), date(2026, 5, 10)
    seen = selling.offer(made, day, {"all_day": 100}).fingerprint
    ledger.pay(made.customer, Decimal(20), day)
    with pytest.raises(Refusal, match="not the one that was shown"):
        buy(made, "2026-05-10", seen=seen)


def test_a_tenfold_purchase_is_asked_about(installed):
    made = kiosk()
    buy(made, "2026-05-10")
    with pytest.raises(doubts.Unconfirmed, match="largest purchase so far"), doubts.asking(""):
        buy(made, "2026-05-20", 1000)
    assert Document.objects.count() == 1


def test_a_purchase_that_is_entered_late_keeps_the_numbers_in_order(installed):
    made = kiosk()
    buy(made, "2026-05-20")
    with doubts.asking(""):
        late = buy(made, "2026-05-18")
    assert (late.issue_date, late.last) == (date(2026, 5, 20), date(2026, 5, 18))


def test_a_purchase_does_not_warn_that_power_goes_unchecked(installed):
    assert not selling.offer(kiosk(), date(2026, 5, 10), {"all_day": 100}).warnings
