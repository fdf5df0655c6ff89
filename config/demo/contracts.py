"""Customers, delivery points and contracts for the made-up sites."""

import re
from itertools import count

from stdnum import ean
from stdnum.pl import nip

from common.folding import fold
from common.periods import DAY, add_months
from config.demo import cast
from config.demo.cast import Event, Site
from config.demo.timeline import TARIFF, Timeline
from customers.models import Contract, Customer, DeliveryPoint, Terms
from tariffs.models import Tariff

_FUSES = (16, 20, 25, 32, 40, 50, 63)


def create(timeline: Timeline) -> list[tuple[Site, Contract]]:
    tariff = Tariff.objects.get(code=TARIFF)
    customers: dict[str, Customer] = {}
    for site in cast.SITES:
        if site.name not in customers:
            customers[site.name] = _customer(len(customers) + 1, site.name, email=site.email, consumer=site.consumer)
    seller = _customer(len(customers) + 1, cast.SELLER, email=True, consumer=False)
    made = []
    for number, site in enumerate(cast.SITES, 1):
        customer = customers[site.name]
        moves_in = site.event is Event.MOVES_IN
        start = timeline.day(12) if moves_in else add_months(timeline.metered.start, -1 - number * 7 % 60)
        contract = Contract.objects.create(
            number=f"UD/{start:%Y}/{number:03}",
            customer=customer,
            point=_point(number, site, customer),
            payer=seller if site.paid_by_seller else None,
            start=start,
            end=timeline.day(20) if site.event is Event.MOVES_OUT else None,
            billed_until=None if moves_in else timeline.first_billed - DAY,
            joint_invoice=sum(other.name == site.name for other in cast.SITES) > 1,
        )
        terms = {"contract": contract, "tariff": tariff, "group": site.group, "phases": 3, **site.terms}
        if site.inductive_pct:
            terms["reactive"] = "whole_day"
        Terms.objects.create(start=start, contracted_kw=site.kw, **terms)
        if site.event is Event.POWER_RAISED:
            Terms.objects.create(start=timeline.day(16), contracted_kw=site.kw + 20, reason="Aneks nr 1", **terms)
        made.append((site, contract))
    return made


def _customer(number: int, name: str, *, email: bool, consumer: bool) -> Customer:
    mailbox = ".".join(re.findall(r"[a-z]{2,}", fold(name))[:2])
    return Customer.objects.create(
        code=f"K{number:04}",
        name=name,
        nip="" if consumer else _nip(number),
        street=f"{cast.STREETS[number % len(cast.STREETS)]} {number // len(cast.STREETS) * 2 + 1}",
        postal_code=cast.POSTAL_CODE,
        city=cast.CITY,
        email=f"{mailbox}@example.com" if email else "",
    )


def _nip(number: int) -> str:
    """No tax office has the prefix 999."""
    return next(digits for tail in count() if nip.is_valid(digits := f"999{number:04}{tail:03}"))


def _point(number: int, site: Site, customer: Customer) -> DeliveryPoint:
    digits = f"590999{number:011}"
    return DeliveryPoint.objects.create(
        ppe=digits + ean.calc_check_digit(digits),
        address=f"{customer.street}, {cast.CITY}" + (f" ({site.place})" if site.place else ""),
        municipality=cast.CITY,
        connection_kw=site.kw * 3 // 2 if site.kw > 40 else None,
        fuse_a=None if site.kw > 40 else next(fuse for fuse in _FUSES if fuse * 2 >= site.kw * 3),
        connection_group="III" if site.group == "B21" else "IV" if site.kw > 40 else "V",
    )
