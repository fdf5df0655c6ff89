"""The registers from which a contract without a profile is billed."""

from collections.abc import Iterator
from datetime import date

from customers.metering.registers import TOTAL
from customers.models import Terms
from tariffs import groups, spec
from tariffs.national import National


def registers(terms: Terms, tariff: spec.Tariff, day: date, national: National) -> Iterator[tuple[str, str]]:
    """Each with its zone."""
    zones = [TOTAL if zone == spec.ALL_DAY else zone for zone in tariff.zones(terms.group)]
    yield from (("active_import", zone) for zone in zones)
    if groups.checks_overrun(tariff, terms.group) if terms.overrun is None else terms.overrun:
        yield "max_demand", TOTAL
    reactive = terms.reactive or groups.usual_reactive(tariff, terms.group, _voltage(terms, tariff))
    if reactive != "none":
        yield from (("reactive_inductive", zone) for zone in (zones if reactive == "by_zone" else [TOTAL]))
        yield "reactive_capacitive", TOTAL
    if _capacity_fee(terms, tariff, day, national) == "volume":
        yield "capacity_peak", TOTAL


def annual_use(terms: Terms, tariff: spec.Tariff, day: date, national: National) -> bool:
    """Whether the use of the past year sets some rate."""
    own = (rate for rate in tariff.rates if not rate.groups or terms.group in rate.groups)
    return _capacity_fee(terms, tariff, day, national) == "flat" or any(r.annual_kwh or r.utilisation for r in own)


def _voltage(terms: Terms, tariff: spec.Tariff) -> spec.Voltage:
    return terms.voltage or groups.usual_voltage(tariff, terms.group)  # type: ignore[return-value]


def _capacity_fee(terms: Terms, tariff: spec.Tariff, day: date, national: National) -> str:
    def is_on(switch: str) -> bool:
        figure = national.find(switch, day)
        return figure is None or bool(figure.value)

    exempt = tariff.groups[terms.group].household and not is_on("household_capacity_due")
    if exempt or not national.has_capacity_fee(day):
        return ""
    kw = terms.powers[day.month - 1] if terms.powers else terms.contracted_kw
    small = groups.is_small(tariff, terms.group, _voltage(terms, tariff), kw)
    return "flat" if small and is_on("flat_capacity_due") else "volume"
