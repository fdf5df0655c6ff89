"""A made-up network under the EL-WO tariff, ready to bill its first month, `MONTH`.

Each delivery point has its own customer, with an email address. Every twentieth is a C21 business with quarter-hours of
active and reactive energy, and some of these overrun their power. The others are C11, with readings of energy and of
maximum power. The same arguments give the same network.
"""

from datetime import date
from decimal import Decimal

import numpy as np
from django.db import transaction
from stdnum import ean

from common.numbers import rounded
from common.periods import DAY, Period
from common.work import batched
from config.demo import loads
from config.demo.cast import CITY, POSTAL_CODE, STREETS, Site
from customers.metering import series
from customers.metering.models import Meter, ProfileMonth, Reading
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs.models import Tariff

MONTH, ISSUE_DATE = date(2026, 5, 1), date(2026, 6, 5)
PROFILED_EVERY = 20
_DAYS = Period.month_of(MONTH)
_SHAPES = ("steady", "two_shifts", "day", "office", "cooling")


@transaction.atomic
def seed(points: int, dice_seed: int = 0) -> None:
    """For an installation without customers. Contracts are numbered from U000001, and customers from K000001."""
    dice, clock = np.random.default_rng(dice_seed), loads.Clock(_DAYS)
    tariff = Tariff.objects.get(code="elwo-2026")
    for numbers in batched(range(1, points + 1), 2000):
        customers = Customer.objects.bulk_create(map(_customer, numbers))
        places = DeliveryPoint.objects.bulk_create(map(_point, numbers))
        contracts = Contract.objects.bulk_create(
            Contract(number=f"U{number:06}", customer_id=customer.pk, point_id=point.pk, start=MONTH)
            for number, customer, point in zip(numbers, customers, places, strict=True)
        )
        meters = Meter.objects.bulk_create(
            Meter(point_id=point.pk, serial=f"M{number:07}") for number, point in zip(numbers, places, strict=True)
        )
        terms, readings, profiles = [], [], []
        for number, contract, meter in zip(numbers, contracts, meters, strict=True):
            profiled = number % PROFILED_EVERY == 0
            group, kw = ("C21", int(dice.integers(45, 150))) if profiled else ("C11", int(dice.integers(4, 17)))
            terms.append(Terms(contract_id=contract.pk, start=MONTH, tariff=tariff, group=group, contracted_kw=kw))
            if profiled:
                profiles += _profiles(meter, kw, clock, dice)
            else:
                readings += _readings(meter, kw, dice)
        Terms.objects.bulk_create(terms)
        Reading.objects.bulk_create(readings)
        ProfileMonth.objects.bulk_create(profiles)


def _address(number: int) -> str:
    return f"{STREETS[number % len(STREETS)]} {number // len(STREETS) + 1}"


def _customer(number: int) -> Customer:
    made = Customer(
        code=f"K{number:06}",
        name=f"Odbiorca Zmyślony {number}",
        nip=_nip(number) if number % PROFILED_EVERY == 0 else "",
        street=_address(number),
        postal_code=POSTAL_CODE,
        city=CITY,
        email=f"k{number}@example.com",
    )
    made.index()
    return made


def _nip(number: int) -> str:
    """No tax office has the code 999. One stem in eleven has no check digit, and then the next is taken."""
    stem = f"999{number % 10**6:06}"
    check = sum(weight * int(digit) for weight, digit in zip((6, 5, 7, 2, 3, 4, 5, 6, 7), stem, strict=True)) % 11
    return f"{stem}{check}" if check < 10 else _nip(number + 1)


def _point(number: int) -> DeliveryPoint:
    digits = f"590999{number:011}"
    made = DeliveryPoint(ppe=digits + ean.calc_check_digit(digits), address=f"{_address(number)}, {CITY}")
    made.index()
    return made


def _readings(meter: Meter, kw: int, dice: np.random.Generator) -> list[Reading]:
    opening, used = int(dice.integers(1000, 60_000)), int(dice.integers(15 * kw, 90 * kw))
    return [
        Reading(meter_id=meter.pk, register=register, day=day, value=value, method="remote")
        for register, day, value in (
            ("active_import", MONTH - DAY, Decimal(opening)),
            ("active_import", _DAYS.last, Decimal(opening + used)),
            ("max_demand", _DAYS.last, Decimal(kw * int(dice.integers(50, 100))) / 100),
        )
    ]


def _profiles(meter: Meter, kw: int, clock: loads.Clock, dice: np.random.Generator) -> list[ProfileMonth]:
    peak_pct, inductive_pct = int(dice.integers(70, 112)), int(dice.integers(25, 55))
    site = Site("", "C21", kw, _SHAPES[dice.integers(len(_SHAPES))], peak_pct, inductive_pct)
    return [
        ProfileMonth(
            point_id=meter.point_id,
            channel=channel,
            month=MONTH,
            packed=series.pack(slots),
            total=rounded(series.kwh(slots), 3),
            missing=0,
        )
        for channel, slots in loads.channels(site, clock, dice).items()
    ]
