"""Rating a year of quarter-hours, beside PySAM's `Utilityrate5`.

Both sides get the same 35,040 seeded values of active energy as arrays in memory, and three zones that change with the
season. Ours also gets inductive and capacitive energy. It makes twelve invoices as they are stored, each line with its
explanation: zones, overrun, capacity classes, reactive energy, the other charges, VAT and the history of use. Each
month starts from a new `Profile`, as in billing, and only what a worker keeps stays warm: the tariff, the calendar and
the schedule's zone index.

PySAM bills one year, with the zones and a monthly charge on demand above the contracted power. Only `execute` is timed,
without passing it the load or reading its results. It always bills with and without a generator, here one of no power.

The sides take turns, and each one's median processor time counts. Every month's energy in every zone, its charge and
the month's highest power must agree. PySAM has no holidays or summer time, so the zones keep winter time and are the
same on all days. A second pair, without a target, times only those sums and peaks of ours.
"""

import tomllib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from django.core.management.base import CommandError

import tariffs
from billing.invoices import sheets
from billing.rating import engine
from billing.rating.inputs import Law, Supply, Terms
from billing.rating.sources import require_profile, split_hours
from common.calendar import first_hour
from common.periods import Period
from config.benchmarks.pairs import Options, Pair
from config.benchmarks.timing import in_turns
from customers.metering import series
from customers.metering.series import Slots
from customers.models import Contract, DeliveryPoint
from tariffs import fileformat
from tariffs.national import Figure, National
from tariffs.spec import Schedule
from tariffs.zones import Zoning

# A month's kWh by zone, and its highest power in millionths of a kW.
Sums: TypeAlias = tuple[dict[str, Fraction], int]

YEAR = Period(date(2026, 1, 1), date(2027, 1, 1))
KW = 400
PPE = "590999999999999994"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_RATES = {"morning_peak": "92.40", "afternoon_peak": "131.75", "rest": "38.15"}
_NEEDED = {"network_variable", "overrun", "capacity", "reactive_inductive", "reactive_capacitive"}
TARIFF = f"""
id = "made-up"
name = "Made up for the benchmark"
valid_from = 2026-01-01
valid_to = 2026-12-31
rates = [
  {{ charge = "network_fixed", rate = 17.35, per = "kW/month" }},
  {{ charge = "network_variable", zone = "morning_peak", rate = {_RATES["morning_peak"]}, per = "MWh" }},
  {{ charge = "network_variable", zone = "afternoon_peak", rate = {_RATES["afternoon_peak"]}, per = "MWh" }},
  {{ charge = "network_variable", zone = "rest", rate = {_RATES["rest"]}, per = "MWh" }},
  {{ charge = "quality", rate = 33.16, per = "MWh" }},
  {{ charge = "subscription", rate = 28.50, per = "month" }},
]
rules = {{ reference_price = 518.81 }}
groups.B23 = {{ voltage = "SN", schedule = "three", overrun = true, reactive = "whole_day" }}

[schedules.three]
clock = "winter"
otherwise = "rest"
zones = [
  {{ zone = "morning_peak", hours = "07-13" }},
  {{ zone = "afternoon_peak", hours = "19-22", months = [4, 5, 6, 7, 8, 9] }},
  {{ zone = "afternoon_peak", hours = "16-21", months = [1, 2, 3, 10, 11, 12] }},
]
"""


def measure(options: Options) -> Iterator[Pair]:
    law, load = made_up_law(), seeded_load()
    schedule = law.tariffs["made-up"].schedules["three"]
    model, months = _pysam(schedule, load["active_import"]), by_month(load)
    sides = (lambda: invoices(law, months), lambda: sums(schedule, months), lambda: model.execute(0))
    ours, summed, beside = in_turns(options.sized(100), *sides)
    made = invoices(law, months)
    _check(made, sums(schedule, months), model, schedule, load["active_import"])
    lines = sum(len(sheet["lines"]) for sheet in made)
    note = f"{lines} explained lines; energy by zone, its charge and peak power agree in each month"
    yield Pair("Rating a year, beside PySAM", ours * 1000, beside * 1000, "ms", 1 / 2, note)
    yield Pair("Its zone sums and peaks alone, beside PySAM", summed * 1000, beside * 1000, "ms")


def made_up_law() -> Law:
    shipped = (Path(tariffs.__file__).parent / "data" / "national.toml").read_text("utf-8")
    figures = [
        Figure(row["kind"], row["from"], row.get("to"), Decimal(row["value"]), row["source"])
        for row in tomllib.loads(shipped, parse_float=Decimal)["figures"]
    ]
    return Law([fileformat.read(TARIFF.encode())], National(figures))


def seeded_load() -> dict[str, Slots]:
    """A plant whose days are more or less peaked, so that all classes occur, and which overruns in every month."""
    random = np.random.default_rng(9)
    daytime = (np.arange(96) >= 7 * 4) & (np.arange(96) < 22 * 4)
    kw = (300 * (1 + random.uniform(0, 0.22, (YEAR.days, 1)) * daytime)).ravel()
    kw *= random.uniform(0.85, 1.15, len(kw))
    shares: dict[str, Any] = {
        "active_import": 1,
        "reactive_inductive": random.uniform(0.35, 0.65, len(kw)),
        "reactive_capacitive": random.uniform(0, 0.01, len(kw)),
    }
    return {channel: np.rint(kw * share * 250).astype(np.int64) * 1000 for channel, share in shares.items()}


def by_month(load: dict[str, Slots]) -> dict[tuple[str, date], Slots]:
    return {
        (channel, month.start): slots[_slot(month.start) : _slot(month.stop)]
        for channel, slots in load.items()
        for month in YEAR.by_month()
    }


def _slot(day: date) -> int:
    return (first_hour(day) - first_hour(YEAR.start)) * 4


def invoices(law: Law, months: dict[tuple[str, date], Slots]) -> list[sheets.Sheet]:
    contract = Contract(number="1", point=DeliveryPoint(ppe=PPE))
    terms = Terms(start=YEAR.start, tariff="made-up", group="B23", contracted_kw=Decimal(KW))
    made = []
    for month in YEAR.by_month():
        supply = Supply(ppe=contract.point.ppe, days=YEAR, terms=(terms,), profile=series.Profile(months))
        sheet = sheets.sheet(contract, engine.rate(law, supply, month))
        made.append(sheet | {"gross": sheets.total([sheet]).gross})
    return made


def sums(schedule: Schedule, months: dict[tuple[str, date], Slots]) -> list[Sums]:
    profile, zoning, made = series.Profile(months), Zoning(schedule, schedule.clock), []
    for month in YEAR.by_month():
        slots = require_profile(Supply(ppe=PPE, days=YEAR, terms=(), profile=profile), "active_import", month)
        made.append((split_hours(series.hourly(slots), month, zoning), int(series.power(slots).max())))
    return made


def _pysam(schedule: Schedule, active: Slots) -> Any:
    try:
        from PySAM import Utilityrate5
    except ImportError:
        raise CommandError("The benchmark `rating` needs PySAM: pip install NREL-PySAM") from None
    periods = [[schedule.names.index(str(zone)) + 1 for zone in schedule.day(n + 1, "working")] for n in range(12)]
    unlimited, one_period = 1e38, [[1] * 24] * 12
    model = Utilityrate5.new()
    model.assign(
        {
            "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
            "SystemOutput": {"gen": [0] * len(active), "degradation": [0]},
            "Load": {"load": (active * 4 / series.SCALE).tolist()},
            "ElectricityRates": {
                "en_electricity_rates": 1,
                "ur_metering_option": 0,
                "ur_monthly_fixed_charge": 28.5,
                "ur_ec_sched_weekday": periods,
                "ur_ec_sched_weekend": periods,
                "ur_ec_tou_mat": [
                    [n + 1, 1, unlimited, 0, float(_RATES[zone]) / 1000, 0] for n, zone in enumerate(schedule.names)
                ],
                "ur_dc_enable": 1,
                "ur_dc_sched_weekday": one_period,
                "ur_dc_sched_weekend": one_period,
                "ur_dc_tou_mat": [[1, 1, unlimited, 0]],
                "ur_dc_flat_mat": [row for n in range(12) for row in ([n, 1, KW, 0], [n, 2, unlimited, 17.35])],
            },
        }
    )
    return model


def _check(made: list[sheets.Sheet], summed: list[Sums], model: Any, schedule: Schedule, active: Slots) -> None:
    for n, (month, sheet, (exact, peak)) in enumerate(zip(YEAR.by_month(), made, summed, strict=True)):
        if lacking := _NEEDED - {line["charge"] for line in sheet["lines"]}:
            raise CommandError(f"The invoice of {month.start:%Y-%m} lacks {', '.join(sorted(lacking))}.")
        # In summer our month begins and ends an hour before PySAM's.
        first, last = (active[_slot(day) : (day - YEAR.start).days * 96] for day in (month.start, month.stop))
        shift = {"rest": int(first.sum() - last.sum()) / series.SCALE}
        energy, charge = (
            _by_zone(model, f"{table}_wo_sys_ec_{_MONTHS[n]}_tp", schedule) for table in ("energy", "charge")
        )
        # Ours, theirs, and what may lie between them: we bill whole kWh and whole grosze.
        figures = {"peak power": (peak / series.SCALE, model.Outputs.year1_monthly_peak_wo_system[n], 0.001)}
        for line in (line for line in sheet["lines"] if line["charge"] == "network_variable"):
            zone, rate = line["zone"], float(_RATES[line["zone"]]) / 1000
            kwh, net = energy[zone] + shift.get(zone, 0), charge[zone] + shift.get(zone, 0) * rate
            figures[f"metered energy in {zone}"] = (float(exact[zone]), kwh, 0.001)
            figures[f"billed energy in {zone}"] = (float(line["quantity"]) * 1000, kwh, 0.501)
            figures[f"charge in {zone}"] = (float(line["net"]), net, rate / 2 + 0.006)
        for name, (ours, theirs, slack) in figures.items():
            if abs(ours - theirs) > slack:
                raise CommandError(f"The {name} of {month.start:%Y-%m} is {ours} here, and {theirs} in PySAM.")


def _by_zone(model: Any, table: str, schedule: Schedule) -> dict[str, float]:
    """A table has a row for each zone, between a heading and a total. Its last column sums the tiers."""
    return {zone: row[-1] for zone, row in zip(schedule.names, getattr(model.Outputs, table)[1:-1], strict=True)}
