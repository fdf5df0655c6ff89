"""Filling an empty installation with the demonstration."""

from datetime import date

import numpy as np
from django.db import transaction
from django.utils import timezone

from billing.delivery import printing
from billing.delivery.ksef.models import Link
from billing.invoices import drafting, issuing
from billing.invoices.models import Operator
from common import doubts
from common.periods import add_months
from config import installing
from config.demo import ahead, collection, complaints, contracts, fees, loads, payments, reports, timeline
from config.demo.meters import Metering
from customers.models import Customer, DeliveryPoint

SEED = 2026


def is_wanted() -> bool:
    """Made-up data never joins an operator's own."""
    own = (Operator.objects.filter(made_up=False), Customer.objects.all(), DeliveryPoint.objects.all())
    return not any(rows.exists() for rows in own)


# Its months are entered in one go, and not in the order of their dates.
@doubts.unheard()
@transaction.atomic
def build() -> date | None:
    """Returns the month that is left to bill, or None if the database is in use and so was left alone.

    The PDFs and mail of the invoiced months wait for the workers.
    """
    if not is_wanted():
        return None
    months = timeline.on(timezone.localdate())
    installing.add_example_operator()
    # The demonstration sends nothing to KSeF, so it takes the last exemption.
    Link.objects.update_or_create(pk=1, defaults={"duty_from": date(2027, 1, 1)})
    clock = loads.Clock(months.metered)
    for number, (site, contract) in enumerate(contracts.create(months)):
        if site.shape:
            Metering(site, contract, months, clock, np.random.default_rng([SEED, number])).store()
    bank = payments.Bank(months)
    for month in months.invoiced:
        run = drafting.start(month)
        drafting.finish(run)
        issuing.approve(run, add_months(month, 1).replace(day=5))
        issuing.finish(run)
        bank.follow(run)
    fees.create(months)
    complaints.create(months)
    ahead.create(months)
    collection.create(months)
    reports.create(months)
    printing.mark(printing.unposted().filter(document__issue_date__lt=months.month.start), posted=True)
    return months.month.start
