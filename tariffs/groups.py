"""Who may be in a tariff group, and what the group implies.

Where a tariff file is silent, the group's code decides: the regulation gives the codes their meaning.
"""

import re
from decimal import Decimal

from common.text import Text, text
from tariffs.spec import Metering, Tariff, Voltage

SMALL_KW = Decimal(40)
FIRE_BRIGADE_FACTOR = Decimal("0.8")
_VOLTAGE_BY_LETTER: dict[str, Voltage] = {"A": "WN", "B": "SN", "C": "nN", "G": "nN"}
FLAT_CAPACITY_KW = 16


def metering(tariff: Tariff, code: str) -> Metering:
    return tariff.groups[code].metering or ("hours" if code == "R" else "meter")


def usual_voltage(tariff: Tariff, code: str) -> Voltage:
    return tariff.groups[code].voltage or _VOLTAGE_BY_LETTER.get(code[0], "nN")


def checks_overrun(tariff: Tariff, code: str) -> bool:
    stated = tariff.groups[code].overrun
    if stated is not None:
        return stated
    return metering(tariff, code) == "meter" and bool(re.match(r"[ABC]t?2", code))


def usual_reactive(tariff: Tariff, code: str, voltage: Voltage) -> str:
    metered_above_1_kv = voltage != "nN" and metering(tariff, code) == "meter"
    return tariff.groups[code].reactive or ("whole_day" if metered_above_1_kv else "none")


def is_small(tariff: Tariff, code: str, voltage: Voltage, kw: Decimal) -> bool:
    """Whether the capacity fee may be flat."""
    return voltage == "nN" and (tariff.groups[code].household or kw <= FLAT_CAPACITY_KW)


def is_binding(tariff: Tariff, code: str) -> bool:
    """Whether the choice of the group holds for the whole contract."""
    stated = tariff.groups[code].binding
    return code.endswith("em") if stated is None else stated


def is_special(tariff: Tariff, code: str) -> bool:
    """Whether the group is for one kind of customer only, and so never lends its rates."""
    group = tariff.groups[code]
    if group.special is not None:
        return group.special
    return group.household or not re.fullmatch(r"[ABC]\d\d[a-dw]?", code)


def borrows_rates(tariff: Tariff, code: str) -> bool:
    """Whether the tariff prints no variable rate for a group that may then use another's."""
    may = metering(tariff, code) == "hours" or code == "C11s" or tariff.groups[code].variable_factor is not None
    return may and not any(row.zone in (None, *tariff.zones(code)) for row in tariff.rows(code, "network_variable"))


def variable_factor(tariff: Tariff, code: str) -> Decimal:
    """What a borrowed variable rate is multiplied by."""
    stated = tariff.groups[code].variable_factor
    if stated is not None:
        return stated
    return FIRE_BRIGADE_FACTOR if code == "C11s" else Decimal(1)


def objection(
    tariff: Tariff, code: str, *, voltage: str | None, kw: Decimal, fuse_a: Decimal | None = None, area: str = ""
) -> Text | None:
    """Why a delivery point does not qualify for a group, if it does not."""
    group = tariff.groups[code]
    if voltage and group.voltage and group.voltage != voltage:
        return text("{group} is for supply at {voltage}.", group=code, voltage=group.voltage)
    if area and group.areas and area not in group.areas:
        return text("{group} is not offered in the area {area}.", group=code, area=area)
    if group.max_kw is not None and kw > group.max_kw:
        return text("{group} is for up to {kw} kW.", group=code, kw=group.max_kw)
    if group.max_fuse_a is not None and fuse_a is not None and fuse_a > group.max_fuse_a:
        return text("{group} is for a fuse of up to {amperes} A.", group=code, amperes=group.max_fuse_a)
    if group.above_kw is not None and kw <= group.above_kw:
        if group.above_fuse_a is None:
            return text("{group} is for more than {kw} kW.", group=code, kw=group.above_kw)
        if fuse_a is None or fuse_a <= group.above_fuse_a:
            return text(
                "{group} is for more than {kw} kW, or a fuse above {amperes} A.",
                group=code,
                kw=group.above_kw,
                amperes=group.above_fuse_a,
            )
    return None


def single_zone_group(
    tariff: Tariff, *, voltage: Voltage, kw: Decimal, fuse_a: Decimal | None = None, area: str = ""
) -> str | None:
    """The ordinary single-zone group for a voltage and power, or else the only one of that voltage."""
    ordinary = [
        code
        for code, group in tariff.groups.items()
        if not group.schedule
        and not is_special(tariff, code)
        and usual_voltage(tariff, code) == voltage
        and not (area and group.areas and area not in group.areas)
    ]
    if len(ordinary) == 1:
        return ordinary[0]
    fitting = [code for code in ordinary if not objection(tariff, code, voltage=voltage, kw=kw, fuse_a=fuse_a)]
    if len(fitting) > 1:
        fitting = [code for code in fitting if code[1:2] == ("1" if kw <= SMALL_KW else "2")]
    return fitting[0] if len(fitting) == 1 else None
