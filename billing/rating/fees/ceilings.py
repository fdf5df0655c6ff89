"""The most energy that may be charged for illegal consumption whose amount is unknown."""

from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BeforeValidator, Field

from billing.rating.fees.base import Count, Positive, given
from billing.rating.fees.group_rates import Priced
from common.numbers import Exact, trimmed, whole
from common.text import Text, text
from tariffs.feespec import Illegal


def _underscored(value: Any) -> Any:
    return value.replace("-", "_") if isinstance(value, str) else value


class Offence(Priced):
    """What was found on the spot."""

    offence: Literal["no_contract", "bypass", "tampering"]
    phases: Annotated[Count, Field(le=3)] | None = None
    fuse_a: Positive | None = None
    # Where there is no fuse: the one that the installation should have.
    due_fuse_a: Positive | None = None
    metering: Annotated[Literal["direct", "semi_indirect", "indirect"], BeforeValidator(_underscored)] = "direct"
    # The meter's rated current, or the current transformer's primary current.
    current_a: Positive | None = Field(default=None, validation_alias=AliasChoices("current_a", "meter_a", "primary_a"))
    voltage_kv: Positive | None = None
    load_current_a: Positive | None = None


def ceiling(rules: Illegal, found: Offence) -> tuple[int, Text]:
    """Whole kWh, with the working."""
    kwh, working = _tampering(rules, found) if found.offence == "tampering" else _by_fuse(rules, found)
    return whole(kwh), text("Ceiling: {working} = {kwh} kWh.", working=working, kwh=whole(kwh))


def _by_fuse(rules: Illegal, found: Offence) -> tuple[Exact, Text]:
    phases = given(found.phases, text("the number of phases"))
    amperes = trimmed(found.fuse_a or max(found.due_fuse_a or 0, rules.least_fuse_a))
    each = trimmed(rules.fuse_kwh_per_a)
    working = text("{kwh} kWh × {amperes} A × {phases} (phases)", kwh=each, amperes=amperes, phases=phases)
    return Fraction(each) * Fraction(amperes) * phases, working


def _tampering(rules: Illegal, found: Offence) -> tuple[Exact, Text]:
    each = trimmed(rules.meter_kwh_per_a)
    if found.metering == "direct":
        if given(found.phases, text("the number of phases")) == 1:
            return rules.one_phase_kwh, text("the lump of a single-phase meter")
        amperes = trimmed(given(found.current_a, text("the meter's rated current")))
        if amperes <= rules.three_phase_max_a:
            most = trimmed(rules.three_phase_max_a)
            return rules.three_phase_kwh, text("the lump of a three-phase meter of up to {amperes} A", amperes=most)
    else:
        amperes = trimmed(given(found.current_a, text("the current transformer's primary current")))
    if found.metering != "indirect":
        return Fraction(each) * Fraction(amperes), text("{kwh} kWh × {amperes} A", kwh=each, amperes=amperes)
    kv = trimmed(given(found.voltage_kv, text("the voltage transformer's upper voltage")))
    load = trimmed(given(found.load_current_a, text("the rated current of the connected load")))
    factor = trimmed(rules.indirect_factor)
    working = text(
        "{kwh} kWh × {factor} × {kv} kV × the lesser of {primary} A and {load} A",
        kwh=each,
        factor=factor,
        kv=kv,
        primary=amperes,
        load=load,
    )
    return Fraction(each) * Fraction(factor) * Fraction(kv) * Fraction(min(amperes, load)), working
