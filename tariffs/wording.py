"""A tariff's charges, selectors and conditions in a clerk's words."""

from common.text import Text, Value, joined, text
from tariffs.spec import Band, Rate

CHARGES = {
    "network_fixed": text("Fixed network rate"),
    "network_variable": text("Variable network rate"),
    "system": text("System rate"),
    "quality": text("Quality rate"),
    "transitional": text("Transitional rate"),
    "subscription": text("Subscription rate"),
    "energy": text("Price of energy"),
    "sale_fixed": text("Fixed sales charge"),
}
UNITS = {
    "kWh": text("zł/kWh"),
    "MWh": text("zł/MWh"),
    "month": text("zł/month"),
    "kW/month": text("zł/kW/month"),
    "MW/month": text("zł/MW/month"),
}
EXEMPTIONS = {
    "own_meter_faulty": text("the operator's meter proved faulty, without illegal consumption"),
    "meter_faulty": text("the meter proved faulty, without illegal consumption"),
    "fault_found": text("the test found a fault"),
    "moved_outside": text("the meter was moved from a dwelling to a common place"),
    "quality_failed": text("the measured quality was below the standard"),
}
LINE_KINDS = {
    "overhead": text("overhead connection"),
    "cable": text("cable connection"),
    "existing": text("to the existing network"),
}
SUBJECTS = {
    "source": text("generating source"),
    "distributor": text("another distributor"),
    "renewable": text("renewable source"),
    "cogeneration": text("cogeneration unit"),
    "micro": text("micro-installation"),
    "charging": text("public charging station"),
    "storage": text("energy storage facility"),
}
_ZONES = {
    "all_day": text("all day"),
    "peak": text("peak"),
    "off_peak": text("off-peak"),
    "day": text("day zone"),
    "night": text("night zone"),
    "morning_peak": text("morning peak"),
    "afternoon_peak": text("afternoon peak"),
    "rest": text("remaining hours"),
    "high": text("high zone"),
    "low": text("low zone"),
}


def zone_name(zone: str) -> Text | str:
    """Zone names are free; the usual ones have a translation."""
    return _ZONES.get(zone, zone)


def conditions(rate: Rate) -> list[Value]:
    """Every selector but the groups and areas."""
    found: list[Value | None] = [
        rate.zone and zone_name(rate.zone),
        rate.schedule and text("schedule {schedule}", schedule=rate.schedule),
        text("months {months}", months=joined(rate.months)) if rate.months else None,
        rate.start and text("from {day}", day=rate.start),
        rate.end and text("to {day}", day=rate.end),
        rate.voltage,
        rate.phases and text("{phases}-phase", phases=rate.phases),
        text("{months}-month periods", months=joined(rate.billing_months)) if rate.billing_months else None,
        _band(rate.annual_kwh) if rate.annual_kwh else None,
        {None: None, "low": text("low utilisation"), "high": text("high utilisation")}[rate.utilisation],
        {None: None, True: text("flat capacity fee"), False: text("capacity fee per kWh")}[rate.flat_capacity],
    ]
    return [each for each in found if each]


def label(rate: Rate) -> Text:
    return joined(
        [CHARGES[rate.charge], *filter(None, map(", ".join, (rate.groups, rate.area))), *conditions(rate)], " · "
    )


def _band(band: Band) -> Text:
    edges = [
        band.above is not None and text("above {kwh}", kwh=band.above),
        band.start is not None and text("from {kwh}", kwh=band.start),
        band.end is not None and text("up to {kwh}", kwh=band.end),
        band.below is not None and text("below {kwh}", kwh=band.below),
    ]
    return text("{range} kWh a year", range=joined(filter(None, edges), " "))
