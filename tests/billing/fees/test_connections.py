from datetime import date
from decimal import Decimal as D

import pytest

from billing.fees.models import Fee
from billing.invoices import correcting, verifying
from common.text import Refusal
from tests.billing.fees.support import STRANGER, amounts, confirm, enter, last_document, nets, printed, refused, shown

pytestmark = pytest.mark.usefixtures("installed")
DAY = date(2026, 6, 10)
HIGH = STRANGER | {"group": "III", "kw": "300", "outlay": "100000"}
HOUSE = STRANGER | {"group": "V", "line": "cable", "kw": "15"}


def step(fee, name):
    return f"{fee.get_absolute_url()}{name}/"


def issued(clerk, fee, name, **answers):
    return last_document(enter(clerk, step(fee, name), **answers))


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        (HOUSE | {"length_m": "250"}, [15 * D("92.02"), 50 * D("43.73")]),
        (HOUSE | {"subject": "charging"}, [15 * D("23.01")]),
        (HOUSE | {"subject": "micro"}, [0]),
        (HOUSE | {"group": "VI", "line": "existing"}, [15 * D("10.30")]),
        (HOUSE | {"work": "increase", "previous_kw": "10", "length_m": "900"}, [5 * D("92.02")]),
        (HOUSE | {"work": "rebuild_more", "previous_kw": "10", "outlay": "3000"}, [3000 * 10 // 15, 5 * D("92.02")]),
        (HIGH, [100000 // 4]),
        (HIGH | {"group": "VI", "voltage": "SN"}, [100000 // 4]),
        (HIGH | {"subject": "charging"}, [100000 // 16]),
        (HIGH | {"subject": "storage"}, [100000 // 2]),
        (HIGH | {"subject": "renewable"}, [100000 // 2]),
        (HIGH | {"subject": "cogeneration", "installed_kw": "1000"}, [100000]),
        (HIGH | {"subject": "distributor"}, [100000]),
        (HIGH | {"work": "rebuild"}, [100000]),
        (HIGH | {"work": "reserve"}, [100000]),
    ],
)
def test_every_kind_of_connection_is_quoted(clerk, answers, expected):
    fee = enter(clerk, "connection", **answers)
    assert nets(fee) == expected and last_document(fee).is_letter


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        (HOUSE | {"kw": "41"}, "group V is for up to 40 kW"),
        (HOUSE | {"group": "IV"}, "group IV is for more than 40 kW"),
        (HOUSE | {"work": "rebuild_more", "previous_kw": "15", "outlay": "9"}, "must be above the previous one"),
        (HIGH | {"outlay": "1,005"}, "no more than 2 decimal places"),
        (HIGH | {"day": "2001-01-01"}, "No active tariff covers 2001-01-01."),
    ],
)
def test_nonsense_stores_nothing(clerk, answers, message):
    assert message in refused(clerk, "connection", **answers)
    assert not Fee.objects.exists()


def test_the_final_invoice_deducts_advances_with_their_vat(clerk):
    fee = enter(clerk, "connection", **HIGH)
    # 23% of each is 230.0046, so rounding the rest as a whole would not give back the two VATs.
    advances = [issued(clerk, fee, "advance", amount="1000,02") for _ in range(2)]
    assert amounts(advances[1]) == ("1000.02", "230.00", "1230.02")
    final = issued(clerk, fee, "final", outlay="120000")
    # 120 000 ÷ 4 = 30 000 with 6900 of VAT, less 2 × 1000.02 and 2 × 230.00
    assert amounts(final) == ("27999.96", "6440.00", "34439.96")
    fee.refresh_from_db()
    assert (fee.net, fee.current_state(), list(verifying.faults())) == (30000, "charged", [])
    assert "Cała opłata 30 000,00 6900,00 36 900,00" in printed(final)
    assert "25 000,00 23% 5750,00 30 750,00" in printed(advances[1])
    assert "already charged" in refused(clerk, step(fee, "final"), outlay="120000")


def test_advances_go_only_as_far_as_the_tariff_allows(clerk):
    house, source = enter(clerk, "connection", **HOUSE), enter(clerk, "connection", **HIGH, subject="source")
    assert "allows no advance in connection group V" in refused(clerk, step(house, "advance"), amount="10")
    _, data = shown(clerk, step(source, "advance"), amount="60000")
    confirm(clerk, step(source, "advance"), data), confirm(clerk, step(source, "advance"), data)
    assert source.advanced() == 60000
    assert "Left after earlier advances: 40" in refused(clerk, step(source, "advance"), amount="40000,01")
    assert "exceed the final fee" in refused(clerk, step(source, "final"), outlay="59999")
    clerk.post(step(source, "withdraw"))
    assert source.current_state() == "quoted"


def test_corrections_never_leave_an_advance_deducted_wrongly(clerk):
    fee = enter(clerk, "connection", **HIGH)
    advance, first = issued(clerk, fee, "advance", amount="5000"), issued(clerk, fee, "final", outlay="100000")
    with pytest.raises(Refusal, match="has settled the advances"):
        correcting.cancel(advance, DAY, "x")
    correcting.cancel(first, DAY, "x"), correcting.cancel(advance, DAY, "x")
    assert (fee.current_state(), fee.advanced()) == ("quoted", 0)
    with pytest.raises(Refusal, match="The advances are now"):
        correcting.reissue(first, DAY)
    assert issued(clerk, fee, "final", outlay="80000").net == 80000 // 4
    with pytest.raises(Refusal, match="already charged"):
        correcting.reissue(first, DAY)
    with pytest.raises(Refusal, match="has settled the advances"):
        correcting.reissue(advance, DAY)
    assert list(verifying.faults()) == []


def test_the_final_fee_takes_the_length_that_was_built(clerk):
    fee = enter(clerk, "connection", **HOUSE, length_m="250")
    assert issued(clerk, fee, "final", length_m="210", day="2026-07-01").net == 15 * D("92.02") + 10 * D("43.73")


def test_a_large_fuse_puts_a_small_power_in_group_iv_where_the_tariff_says_so(clerk, install_tariffs):
    answers = HOUSE | {"day": "2009-07-01", "group": "IV", "kw": "35"}
    assert "group IV is for more than 40 kW" in refused(clerk, "connection", **answers, fuse_a="63")
    assert nets(enter(clerk, "connection", **answers, fuse_a="80")) == [35 * D("123.58")]
