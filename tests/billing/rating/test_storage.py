"""Energy storage in its three forms."""

from tests.billing.rating.other_operator import OWN, PLAIN, other
from tests.billing.rating.support import ELWO, D, at, bill, by_zone, contract, days, invoice, load, used, zl

MAY = days("2026-05")


def store(readings=(), storage="yes", **more):
    supply = contract(ELWO, "C21", 100, readings, storage=storage, overrun=False, **more)
    return invoice(bill(supply, MAY))


def test_storage_that_returns_more_than_it_took_pays_only_the_subscription():
    assert store(used(MAY, 1000) + used(MAY, 1200, "active_export")) == {"subscription": D("28.50")}


def test_storage_that_took_nothing_pays_only_the_subscription():
    assert store(used(MAY, 0) + used(MAY, 0, "active_export")) == {"subscription": D("28.50")}


def test_the_power_factor_is_rounded_to_two_decimals():
    totals = store(used(MAY, 1000) + used(MAY, 875, "active_export"))
    assert totals["network_fixed"] == 100 * D("0.13") * D("11.10")
    assert totals["network_variable"] == zl(125 * D("0.3307"))


def test_kept_energy_is_shared_among_zones_as_the_intake_is():
    readings = used(MAY, {"day": 250, "night": 750}) + used(MAY, 800, "active_export")
    assert by_zone(bill(contract(OWN, "C12a", 30, readings, storage="yes"), MAY, PLAIN)) == {"day": 50, "night": 150}


def test_pumped_storage_returns_only_the_pumped_share_of_its_output():
    water = used(MAY, 600, "water_pumped") + used(MAY, 1000, "water_total")
    totals = store(used(MAY, 10_000) + used(MAY, 12_000, "active_export") + water, "pumped")
    returned = 12_000 * D(600) / 1000
    assert totals["network_fixed"] == 100 * (1 - returned / 10_000) * D("11.10")
    assert totals["network_variable"] == (10_000 - returned) * D("0.3307")


def test_other_use_at_the_point_is_no_intake_and_bears_every_charge():
    readings = used(MAY, 1200) + used(MAY, 200, "other_use") + used(MAY, 900, "active_export")
    totals = store(readings + used(MAY, 80, "capacity_peak"))
    assert totals["network_fixed"] == 100 * (1 - D(900) / 1000) * D("11.10")
    assert totals["network_variable"] == (1000 - 900 + 200) * D("0.3307")
    assert (totals["quality"], totals["oze"]) == (200 * D("0.0332"), D("0.2") * D("7.30"))


def test_storage_inside_a_plant_counts_only_its_exchange_with_the_grid():
    charging, releasing = "2026-05-04 02", "2026-05-04 18"
    profile = load(
        MAY,
        active_import=at({charging: 60}),
        storage_in=at({charging: 100}),
        generation=at({charging: 40, releasing: 30}),
        storage_out=at({releasing: 10}),
        active_export=at({releasing: 36}),
    )
    totals = store(storage="in_plant", profile=profile)
    returned = 36 * D(10) / (10 + 30)
    assert totals["network_fixed"] == 100 * (1 - returned / 60) * D("11.10")
    assert totals["network_variable"] == zl((60 - returned) * D("0.3307"))


def test_storage_buys_its_whole_intake():
    selling = other('{ charge = "energy", rate = 0.5, per = "kWh" },')
    supply = contract(OWN, "C11", 30, used(MAY, 1000) + used(MAY, 800, "active_export"), storage="yes")
    assert invoice(bill(supply, MAY, selling))["energy"] == 1000 * D("0.5")
