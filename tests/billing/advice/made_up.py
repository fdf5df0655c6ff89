"""Made-up loads under the shipped tariffs, without a database."""

import tomllib
from datetime import date
from decimal import Decimal
from functools import cache

import numpy as np

from billing.advice.study import Study
from billing.advice.year import Year
from billing.rating.inputs import Law, Supply, Terms
from common.calendar import hours
from common.periods import DAY, Period, add_months
from customers.metering.registers import Meter, Reading, Registers
from customers.metering.series import SCALE, Profile
from tariffs import fileformat
from tariffs.national import Figure, National
from tariffs.store import SHIPPED

# For each tariff a day of its validity, chosen so that the twelve months before it have 8760 hours.
TODAY = {
    "unihut-2006": date(2006, 12, 10),
    "gdynia-2009": date(2009, 12, 10),
    "pkp-2010": date(2010, 12, 10),
    "jedlicze-2014": date(2014, 12, 10),
    "elwo-2026": date(2026, 12, 10),
}


@cache
def law(code):
    rows = tomllib.loads((SHIPPED / "national.toml").read_text("utf-8"), parse_float=Decimal)["figures"]
    figures = [Figure(row["kind"], row["from"], row.get("to"), Decimal(row["value"])) for row in rows]
    return Law([fileformat.read((SHIPPED / f"tariffs/{code}.toml").read_bytes())], National(figures))


def months(code, count=12):
    stop = TODAY[code].replace(day=1)
    return Period(add_months(stop, -count), stop).by_month()


def flat(month, kw):
    return np.full(len(hours(month)) * 4, int(Decimal(kw) * SCALE / 4), dtype=np.int64)


def profile(code, kw, *, count=12, peaks=None, **channels):
    """A steady load. `peaks` gives, by a month's number, the kW of one quarter in each of its first hours."""
    slots = {}
    for month in months(code, count):
        slots["active_import", month.start] = own = flat(month, kw)
        for hour, peak in enumerate((peaks or {}).get(month.start.month, ())):
            own[hour * 4] = peak * SCALE // 4
        slots |= {(channel, month.start): flat(month, kvar) for channel, kvar in channels.items()}
    return Profile(slots)


def readings(code, *, maxima=None, **monthly):
    """The same use each month, by `register` or `register__zone`."""
    meter, year, rows = Meter("M1"), months(code), []
    for name, use in monthly.items():
        register, _, zone = name.partition("__")
        days = [year[0].start - DAY, *(month.last for month in year)]
        rows += [Reading(meter, register, zone, day, Decimal(use * n)) for n, day in enumerate(days)]
    if maxima:
        rows += [Reading(meter, "max_demand", "", m.last, Decimal(kw)) for m, kw in zip(year, maxima, strict=True)]
    return Registers(rows)


def study(code, group, kw, data, *, since=None, today=None, fuse_a=None, connection_kw=None, **terms):
    start = since or months(code)[0].start
    supply = Supply(
        ppe="1",
        days=Period(start, date.max),
        terms=(Terms(start=start, tariff=code, group=group, contracted_kw=Decimal(kw), **terms),),
        fuse_a=fuse_a and Decimal(fuse_a),
        connection_kw=connection_kw and Decimal(connection_kw),
        **{"profile" if isinstance(data, Profile) else "registers": data},
    )
    return Study(Year(law(code), supply, today or TODAY[code]))
