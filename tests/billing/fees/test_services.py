from datetime import date
from decimal import Decimal as D

import pytest

from billing.fees.models import Fee
from billing.invoices import correcting
from billing.invoices.models import Document, Extra
from customers.models import Customer
from tests.billing.fees.support import STRANGER, amounts, asked, confirm, enter, last_document, nets, refused, shown
from tests.helpers import bill, contract, metered

pytestmark = pytest.mark.usefixtures("installed")
VISIT = {"item_5": "on", "item_8": "on", "count_8": "3"}
LATER = date(2026, 6, 20)


@pytest.fixture
def made(installed):
    return metered(overrun=False)


def test_a_visit_has_the_travel_discount_and_an_invoice(clerk, made):
    fee = enter(clerk, "service", **VISIT, item_6="on", hours_6="1,5")
    # 149.15; 1.5 × 74.57 = 111.86, less 32.92; 41.67 + 2 × 8.74 − 32.92
    assert nets(fee) == [D("149.15"), D("78.94"), D("26.23")]
    assert amounts(last_document(fee)) == ("254.32", "58.49", "312.81")


def test_only_the_fields_that_matter_are_asked(clerk, made):
    assert not {"count_8", "hours_6", "exempt_3", "km", "tariff", "name"} & asked(clerk, "service")
    assert {"exempt_3", "invoice_3"} <= asked(clerk, "service", item_3="on")
    assert "invoice_3" not in asked(clerk, "service", item_3="on", exempt_3="on")


def test_an_exempt_service_is_recorded_without_a_document(clerk, made):
    fee = enter(clerk, "service", item_2a="on", exempt_2a="on")
    assert (fee.current_state(), Document.objects.count()) == ("free", 0)


def test_the_tariff_is_that_of_the_contract_on_the_day(clerk, install_tariffs):
    contract(tariff="unihut-2006", start="2006-01-01")
    assert "No tariff covers 2026-06-10" in refused(clerk, "service")
    day = str(Customer.objects.get().contracts.get().terms.get().tariff.valid_to)
    assert "km" in asked(clerk, "service", day=day)


def test_restoring_takes_the_contracts_voltage_and_goes_to_its_payer(clerk):
    seller = contract(2).customer
    contract(group="B21", contracted_kw=100, fields={"payer": seller})
    invoice = last_document(enter(clerk, "restoring", voltage="nN"))
    assert (invoice.net, invoice.payer) == (D("178.97"), seller)


def test_a_double_click_stores_one_fee_one_invoice_and_one_customer(clerk):
    _, data = shown(clerk, "restoring", **STRANGER, voltage="nN")
    assert confirm(clerk, "restoring", data).url == confirm(clerk, "restoring", data).url
    assert [each.objects.count() for each in (Fee, Document, Customer)] == [1, 1, 1]


@pytest.mark.parametrize("change", [{"count_8": "4"}, {"way": "next"}, {"contract": "U2"}, {"seen": ""}])
def test_what_was_not_seen_is_not_issued(clerk, made, change):
    contract(2)
    _, data = shown(clerk, "service", **VISIT)
    assert "not the one that was shown" in confirm(clerk, "service", data | change).text
    assert not Fee.objects.exists()


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({}, "Tick at least one item."),
        ({"item_6": "on", "hours_6": "-2"}, "greater than or equal to"),
        ({"item_8": "on", "count_8": "0"}, "greater than or equal to 1"),
        ({"item_4": "on"}, "Still to fill in"),
        (VISIT | {"contract": "U9"}, "There is no “U9”"),
        (VISIT | {"day": "2026-04-30"}, "Contract U1 is not in force on 2026-04-30."),
        (VISIT | {"day": "0026-06-10"}, "The year 26 cannot be right."),
        (VISIT | {"issue_date": "2026-06-09"}, "cannot be issued before 2026-06-10"),
        (VISIT | {"issue_date": "2099-06-09"}, "too far in the future"),
        (VISIT | STRANGER | {"nip": "123"}, "NIP"),
    ],
)
def test_nonsense_stores_nothing(clerk, made, answers, message):
    assert message in refused(clerk, "service", **answers)
    assert (Fee.objects.count(), Document.objects.count(), Customer.objects.count()) == (0, 0, 1)


def test_a_fee_follows_the_next_invoice_through_a_correction_to_zero(clerk, made):
    fee = enter(clerk, "service", **VISIT, way="next", day="2026-05-20")
    assert fee.current_state() == "waiting"
    invoice = bill("2026-05").documents.get()
    assert [line["net"] for line in invoice.parts.get().sheet["lines"] if "extra" in line] == ["149.15", "26.23"]
    clerk.post(f"/fees/{fee.pk}/withdraw/")
    assert fee.current_state() == "charged"
    correcting.cancel(invoice, LATER, "x")
    assert fee.current_state() == "waiting"
    clerk.post(f"/fees/{fee.pk}/withdraw/")
    assert (fee.current_state(), Extra.objects.count()) == ("withdrawn", 0)


def test_a_fee_follows_its_own_invoice_and_is_found_by_it(clerk, made):
    fee = enter(clerk, "restoring")
    invoice = last_document(fee)
    correcting.cancel(invoice, LATER, "x")
    assert fee.current_state() == "cancelled"
    fresh = correcting.reissue(invoice, LATER)
    assert (fee.current_state(), fee.standing("charge")) == ("charged", [fresh])
    for query, found in ((f"q={fresh.number}", 1), ("q=odbiorca&state=charged", 1), ("q=nikt", 0), ("state=free", 0)):
        assert len(clerk.get(f"/fees/?{query}").context["table"].rows) == found


def test_typed_text_stays_text(clerk):
    hostile = '<i id="x">{0}'
    answers = STRANGER | {"name": hostile, "place": hostile, "reference": hostile, "voltage": "nN", "stray": hostile}
    pages = [shown(clerk, "restoring", **answers)[0]]
    fee = enter(clerk, "restoring", **answers)
    pages += map(clerk.get, ("/fees/", fee.get_absolute_url(), fee.customer.get_absolute_url()))
    assert all("&lt;i id=" in page.text and "<i id=" not in page.text for page in pages)
