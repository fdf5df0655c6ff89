from datetime import date
from decimal import Decimal as D

import pytest

from billing.fees.models import Fee
from common.numbers import money
from customers.models import Terms
from tariffs import store
from tariffs.models import NationalFigure
from tests.billing.fees.support import STRANGER, enter, last_document, nets, printed, refused
from tests.helpers import contract, read

pytestmark = pytest.mark.usefixtures("installed")
SQUATTER = STRANGER | {"kw": "4", "phases": "1", "fuse_a": "20"}
PROVEN = {"offence": "bypass", "basis": "proven", "first": "2026-05-01", "last": "2026-06-10"}


@pytest.fixture
def made(installed):
    return contract(start="2026-04-01")


@pytest.fixture(autouse=True)
def _reference_price(installed):
    NationalFigure.objects.create(kind="reference_price", first=date(2026, 4, 1), last=date(2026, 6, 30), value=500)


def energy(kwh, times):
    """In C11: the variable rate, the quality rate and the reference price."""
    return money(kwh * times * (D("0.2587") + D("0.0332") + D("0.5")))


def test_a_stranger_gets_a_debit_note_for_the_ceiling(clerk):
    fee = enter(clerk, "illegal", **SQUATTER, place="kiosk <przy> bramie")
    assert nets(fee) == [energy(125 * 20, 5), 4 * 5 * D("7.20")]
    note = last_document(fee)
    assert (note.kind, note.vat, note.to_pay, note.customer.code) == ("debit_note", 0, fee.net, "X00001")
    assert "kiosk <przy> bramie" in printed(note)


def test_the_lump_can_be_lowered_but_not_raised_and_invoiced_by_choice(clerk):
    assert "2501 kWh is above what the tariff allows." in refused(clerk, "illegal", **SQUATTER, kwh="2501")
    fee = enter(clerk, "illegal", **SQUATTER, kwh="1000", way="invoice")
    assert nets(fee)[0] == energy(1000, 5) and last_document(fee).vat == money(fee.net * D("0.23"))


@pytest.mark.parametrize(
    ("answers", "kwh"),
    [
        ({"offence": "bypass", "phases": "2", "no_fuse": "on", "fuse_a": "63"}, 125 * 25 * 2),
        ({"phases": "1"}, 3000),
        ({"phases": "3", "meter_a": "25"}, 300 * 25),
        ({"metering": "semi_indirect", "primary_a": "100"}, 300 * 100),
        ({"metering": "indirect", "primary_a": "10", "voltage_kv": "15", "load_a": "8"}, 750 * 15 * 8),
    ],
)
def test_a_customer_pays_double_for_each_kind_of_lump(clerk, made, answers, kwh):
    assert nets(enter(clerk, "illegal", **{"offence": "tampering"} | answers)) == [energy(kwh, 2), 12 * 2 * D("7.20")]


def test_a_missing_reference_price_stops_the_fee_until_one_is_given(clerk):
    assert "No reference price is entered for 2026-07-10" in refused(clerk, "illegal", **SQUATTER, day="2026-07-10")
    assert nets(enter(clerk, "illegal", **SQUATTER, day="2026-07-10", price="500"))[0] == energy(125 * 20, 5)


def test_seals_and_a_meter_can_be_charged_alone(clerk, made):
    fee = enter(clerk, "illegal", offence="fees_only", item_1="on", device_1="400", item_2a="on", item_4="on")
    assert nets(fee) == [400 + D("74.57"), D("174.63"), D("1.5") * 12 * D("7.20")]


def test_a_proven_period_takes_the_comparable_use_unless_it_is_typed(clerk, made):
    assert "The meter data has no comparable period." in refused(clerk, "illegal", **PROVEN)
    read(made, {"2026-03-31": 100, "2026-04-30": 700, "2026-05-31": 710})
    # April's 20 kWh a day, for the 31 days of May
    fee = enter(clerk, "illegal", **PROVEN, kwh_2026_06="150")
    power = 12 * 2 * D("7.20")
    assert nets(fee) == [energy(20 * 31, 2), power, energy(150, 2), power]


def test_the_use_of_an_earlier_occupant_is_not_suggested(clerk):
    read(contract(start="2026-05-01"), {"2026-03-31": 100, "2026-04-30": 700})
    assert "The meter data has no comparable period." in refused(clerk, "illegal", **PROVEN)


@pytest.mark.parametrize(
    ("answers", "terms", "message"),
    [
        ({"last": "2026-04-20"}, {}, "The last day is before the first."),
        ({"last": "2026-06-11"}, {}, "cannot go on after the inspection"),
        ({"first": "2026-03-31"}, {}, "not in force on 2026-03-31"),
        ({}, {"group": "C21", "contracted_kw": 50}, "rates change on 2026-06-01"),
        ({}, {"group": "C11", "contracted_kw": 20}, "It varied: 12; 20 kW."),
    ],
)
def test_an_unclear_proven_period_stores_nothing(clerk, made, answers, terms, message):
    if terms:
        Terms.objects.create(contract=made, start=date(2026, 6, 1), tariff=made.terms.get().tariff, **terms)
    assert message in refused(clerk, "illegal", **PROVEN | answers, kwh_2026_05="1", kwh_2026_06="1")
    assert not Fee.objects.exists()


def test_a_zoned_group_takes_typed_shares(clerk, install_tariffs):
    (tariff,) = (each for each in store.active() if each.id == "gdynia-2009")
    group = next(code for code in tariff.groups if len(tariff.zones(code)) == 2)
    (one, other), day = tariff.zones(group), tariff.valid_to
    contract(tariff=tariff.id, group=group, start=str(tariff.valid_from))
    answers = PROVEN | {"day": day, "first": day, "last": day, f"kwh_{day:%Y_%m}": "1000", f"zone_{one}": "70"}
    assert "must add up to 100%" in refused(clerk, "illegal", **answers)
    fee = enter(clerk, "illegal", **answers, **{f"zone_{other}": "30"})
    kwh = {line["zone"]: D(line["quantity"]) * (1000 if line["unit"] == "MWh" else 1) for line in fee.lines}
    assert (kwh[one], kwh[other]) == (700, 300)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({"voltage": "SN", "group": "C11"}, "Group C11 is not for supply at SN."),
        ({"fuse_a": "999999999", "price": "999999999"}, "cannot be right. Check the figures."),
    ],
)
def test_a_strangers_nonsense_stores_nothing(clerk, answers, message):
    assert message in refused(clerk, "illegal", **STRANGER | {"kw": "5", "phases": "3", "fuse_a": "25"} | answers)
    assert not Fee.objects.exists()
