"""What the tests of deadlines, credentials and outages share."""

import re
from datetime import datetime
from html import unescape

import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from billing.delivery.ksef import advice
from billing.delivery.ksef.models import EInvoice
from billing.invoices import issuing
from common.calendar import WARSAW
from customers.models import Customer
from tests.helpers import draft, metered


def moment(written):
    return datetime.fromisoformat(written).replace(tzinfo=WARSAW)


def at(written):
    return time_machine.travel(moment(written).timestamp())


def drafted(*buyers):
    """May's run, for buyers with these details."""
    for number, details in enumerate(buyers or [{"nip": "1111111111"}], 1):
        Customer.objects.filter(pk=metered(number).customer_id).update(**details)
    return draft("2026-05")


def issued(*buyers):
    """Their e-invoices, dated today."""
    run = drafted(*buyers)
    issuing.approve(run, timezone.localdate())
    issuing.finish(run)
    return list(EInvoice.objects.order_by("document__payer__code"))


def dashboard():
    """Each of KSeF's items that shows, with its address and its count."""
    return {str(what): (url, count) for what, url, count, _ in advice.items(timezone.localdate()) if count != 0}


def files(pair):
    certificate, key = (SimpleUploadedFile("a.pem", each.encode()) for each in pair)
    return {"certificate": certificate, "key": key}


def words(response):
    return " ".join(unescape(re.sub("<.*?>", " ", response.content.decode())).split())
