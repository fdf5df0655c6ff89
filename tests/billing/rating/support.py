"""Builds rating's inputs from a few words, with no database."""

import tomllib
from contextlib import contextmanager
from dataclasses import fields, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from pathlib import Path

import pytest

import tariffs
from billing.rating import engine
from billing.rating.inputs import Hours, Law, Supply, Terms
from common.calendar import first_hour, hours, official_time
from common.findings import Parked
from common.periods import DAY, Period
from customers.metering import series
from customers.metering.registers import Meter, Reading, Registers
from tariffs import fileformat
from tariffs.national import Figure, National

D = Decimal
DATA = Path(tariffs.__file__).parent / "data"
ELWO, PKP, GDYNIA, JEDLICZE, UNIHUT = "elwo-2026", "pkp-2010", "gdynia-2009", "jedlicze-2014", "unihut-2006"
METER = Meter("M1")
_SUPPLY_FIELDS = {each.name for each in fields(Supply)}


def day(written):
    return date.fromisoformat(written) if isinstance(written, str) else written


def days(first, last=None):
    """A month such as "2026-05", or the days from `first` through `last`."""
    return Period.through(day(first), day(last)) if last else Period.month_of(day(f"{first}-01"))


def zl(amount):
    """Rounds without the product's help, so that an expected amount owes it nothing."""
    return D(amount).quantize(D("0.01"), ROUND_HALF_UP)


def excess_factor(tg, tg0="0.4"):
    return ((1 + D(tg) ** 2) / (1 + D(tg0) ** 2)).sqrt() - 1


@cache
def shipped(code):
    return fileformat.read((DATA / "tariffs" / f"{code}.toml").read_bytes())


def tariff(body, code="own", first="2021-01-01", last="2028-12-31"):
    return fileformat.read(f'id = "{code}"\nname = "{code}"\nvalid_from = {first}\nvalid_to = {last}\n{body}'.encode())


@cache
def _shipped_figures():
    rows = tomllib.loads((DATA / "national.toml").read_text("utf-8"), parse_float=D)["figures"]
    return tuple(
        Figure(row["kind"], row["from"], row.get("to"), D(row["value"]), row["source"], row.get("confirmed", True))
        for row in rows
    )


def figures(period, **values):
    return [Figure(kind, period.start, period.last, D(value)) for kind, value in values.items()]


def read(on, value, register="active_import", zone="", meter=METER, **more):
    return Reading(meter, register, zone, day(on), D(value), **more)


def used(period, kwh, register="active_import", meter=METER):
    """The two readings around a period. `kwh` is a number, or numbers by zone."""
    zones = kwh if isinstance(kwh, dict) else {"": kwh}
    return [
        read(on, value, register, zone, meter)
        for zone, amount in zones.items()
        for on, value in ((period.start - DAY, 0), (period.last, amount))
    ]


def load(period, **channels):
    """A profile. A channel is the kWh of every hour, or a function of the hour's official start.

    An hour is one number, a list of its four quarters, or None where data is missing.
    """
    months = {}
    for channel, shape in channels.items():
        for part in period.by_month():
            month = Period.month_of(part.start)
            slots = months[channel, month.start] = series.blank(month)
            for hour in hours(part):
                kwh = shape(official_time(hour)) if callable(shape) else shape
                place = (hour - first_hour(month.start)) * 4
                if isinstance(kwh, list):
                    slots[place : place + 4] = [int(D(each) * series.SCALE) for each in kwh]
                elif kwh is not None:
                    slots[place : place + 4] = [int(D(kwh) * series.SCALE), *[series.SAME_HOUR] * 3]
    return series.Profile(months)


def at(special, otherwise=0):
    """A shape for `load`, from hours written as "2026-05-04 10"."""
    return lambda time: special.get(f"{time:%Y-%m-%d %H}", otherwise)


def event(on, first, count, **more):
    start = first_hour(day(on)) + first
    return Hours(range(start, start + count), "awaria", **more)


def contract(code, group, kw, readings=(), *, start="2000-01-01", end="2099-12-31", changes=None, **more):
    """`more` holds terms and fields of the supply; `changes` holds what later terms alter, by their first day."""
    own = {"ppe": "PPE1"} | {name: more.pop(name) for name in _SUPPLY_FIELDS & set(more)}
    terms = [Terms(start=day(start), tariff=code, group=group, contracted_kw=D(kw), **more)]
    for since, changed in (changes or {}).items():
        terms.append(replace(terms[-1], start=day(since), **changed))
    return Supply(days=days(start, end), terms=tuple(terms), registers=Registers(readings, {day(start)}), **own)


def bill(supply, period, *own_tariffs, national=()):
    """Rates under the given tariffs, or else under the shipped one that the contract names."""
    law = Law(own_tariffs or [shipped(supply.terms[0].tariff)], National([*national, *_shipped_figures()]))
    return engine.rate(law, supply, period)


def lines(rating, charge):
    return [line for line in rating.lines if line.charge == charge]


def nets(rating, charge):
    return [line.net for line in lines(rating, charge)]


def quantities(rating, charge):
    return [line.quantity for line in lines(rating, charge)]


def by_zone(rating, charge="network_variable"):
    totals = {}
    for line in lines(rating, charge):
        totals[line.zone] = totals.get(line.zone, 0) + line.quantity * (1000 if line.unit == "MWh" else 1)
    return totals


def invoice(rating):
    totals = {}
    for line in rating.lines:
        totals[line.charge] = totals.get(line.charge, 0) + line.net
    return totals


def warnings(rating):
    return {finding.code for finding in rating.warnings}


@contextmanager
def parks(code, *words):
    with pytest.raises(Parked) as caught:
        yield
    finding = caught.value.finding
    assert finding.code == code
    for word in words:
        assert word in str(finding.reason)
