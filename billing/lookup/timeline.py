"""Everything that has happened to a customer, newest first."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice

from django.db.models import Q
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.bonuses.models import Bonus, Complaint, Interruption
from billing.delivery.models import Mail
from billing.fees.models import Fee
from billing.invoices.models import Document
from billing.payments.models import Entry
from common import display
from customers.metering.channels import REGISTERS
from customers.metering.models import Reading
from customers.models import Contract, Customer, Terms
from tariffs.wording import zone_name

PAGE = 25


@dataclass(frozen=True)
class Event:
    day: date
    what: str
    url: str
    about: tuple[object, ...] = ()
    amount: Decimal | None = None


def _documents(customer: Customer, most: int) -> Iterator[Event]:
    rows = Document.objects.filter(Q(customer=customer) | Q(payer=customer)).prefetch_related("mails")
    for each in rows.defer("parties").order_by("-issue_date", "-pk")[:most]:
        about = each.reason or each.content.get("subject") or f"{display.day(each.first)} – {display.day(each.last)}"
        mail: Mail | None = max(each.mails.all(), key=lambda mail: mail.pk, default=None)
        what, amount = f"{capfirst(each.get_kind_display())} {each}", None if each.is_letter else each.gross
        yield Event(each.issue_date, what, each.get_absolute_url(), (about, mail and mail.get_state_display()), amount)


def _fees(customer: Customer, most: int) -> Iterator[Event]:
    for fee in Fee.objects.filter(customer=customer, withdrawn_at=None).order_by("-day", "-pk")[:most]:
        yield Event(fee.day, fee.get_kind_display(), fee.get_absolute_url(), (fee.place, fee.reference))


def _payments(customer: Customer, most: int) -> Iterator[Event]:
    for entry in (
        Entry.objects.filter(customer=customer).exclude(kind=Entry.Kind.DOCUMENT).order_by("-day", "-pk")[:most]
    ):
        about = (entry.reference, entry.note)
        yield Event(entry.day, entry.get_kind_display(), entry.get_absolute_url(), about, entry.amount)


def _terms(customer: Customer, most: int) -> Iterator[Event]:
    rows = Terms.objects.current().filter(contract__customer=customer).select_related("contract")
    for terms in rows.order_by("-start", "-pk")[:most]:
        first = terms.start <= terms.contract.start
        what = _("Contract %(number)s begins") if first else _("New terms of contract %(number)s")
        about = (terms.group, f"{display.number(terms.contracted_kw)} kW", terms.reason)
        yield Event(terms.start, what % {"number": terms.contract}, terms.contract.get_absolute_url(), about)


def _endings(customer: Customer, most: int) -> Iterator[Event]:
    for contract in Contract.objects.filter(customer=customer).exclude(end=None).order_by("-end")[:most]:
        assert contract.end
        yield Event(contract.end, _("Contract %(number)s ends") % {"number": contract}, contract.get_absolute_url())


def _while_supplied(customer: Customer, point: str, day: str) -> Q:
    """Another occupant's time at the same point is not this customer's history."""
    spans = Q(pk__in=[])
    for contract in Contract.objects.filter(customer=customer).order_by("-start")[:300]:
        until = {f"{day}__lte": contract.end} if contract.end else {}
        spans |= Q(**{point: contract.point_id, f"{day}__gte": contract.start}, **until)
    return spans


def _readings(customer: Customer, most: int) -> Iterator[Event]:
    """One event for a meter's day, however many registers were read."""
    rows = Reading.objects.current().filter(_while_supplied(customer, "meter__point", "day"))
    visits = list(rows.order_by("-day", "meter").values_list("day", "meter").distinct()[:most])
    read: dict[tuple[date, int], list[Reading]] = {visit: [] for visit in visits}
    wanted = rows.filter(day__in={day for day, _meter in visits}, meter__in={meter for _day, meter in visits})
    for reading in wanted.select_related("meter").order_by("pk"):
        read.get((reading.day, reading.meter_id), []).append(reading)
    for (day, _meter), readings in read.items():
        meter = readings[0].meter
        energy = [each for each in readings if each.register == "active_import"] or readings
        about = (*map(_value, energy), readings[0].get_method_display())
        yield Event(day, _("Meter %(serial)s read") % {"serial": meter}, meter.get_absolute_url(), about)


def _value(reading: Reading) -> str:
    name = zone_name(reading.zone) if reading.zone else REGISTERS[reading.register]
    return f"{display.say(name)}: {display.number(reading.value)}"


def _complaints(customer: Customer, most: int) -> Iterator[Event]:
    for each in Complaint.objects.filter(contract__customer=customer).order_by("-received_on", "-pk")[:most]:
        about = (each.get_kind_display(), each.get_decision_display())
        yield Event(each.received_on, _("Complaint"), each.get_absolute_url(), about)


def _bonuses(customer: Customer, most: int) -> Iterator[Event]:
    for each in Bonus.objects.filter(contract__customer=customer).order_by("-day", "-pk")[:most]:
        about = (each.get_kind_display(), each.get_state_display(), each.net and f"{display.number(each.net)} zł")
        yield Event(each.day, _("Bonus"), each.get_absolute_url(), about)


def _interruptions(customer: Customer, most: int) -> Iterator[Event]:
    rows = Interruption.objects.filter(_while_supplied(customer, "points", "start__date"), withdrawn=False)
    for each in rows.distinct().order_by("-start")[:most]:
        about = (display.say(each.length), each.cause)
        yield Event(timezone.localdate(each.start), _("Interruption"), each.get_absolute_url(), about)


Source = Callable[[Customer, int], Iterator[Event]]
TOPICS: dict[str, tuple[object, tuple[Source, ...]]] = {
    "payments": (gettext_lazy("Payments"), (_payments,)),
    "documents": (gettext_lazy("Documents"), (_documents, _fees)),
    "quality": (gettext_lazy("Quality of supply"), (_bonuses, _complaints, _interruptions)),
    "readings": (gettext_lazy("Readings"), (_readings,)),
    "contracts": (gettext_lazy("Contracts"), (_endings, _terms)),
}


def page(customer: Customer, number: int, topic: str = "") -> tuple[list[tuple[str, Event]], bool]:
    """A page's events, each with its topic, and whether there are older ones."""
    most = number * PAGE + 1
    streams = [
        [(name, event) for event in source(customer, most)]
        for name, (_label, sources) in TOPICS.items()
        if topic in ("", name)
        for source in sources
    ]
    merged = heapq.merge(*streams, key=lambda pair: pair[1].day, reverse=True)
    events = list(islice(merged, (number - 1) * PAGE, most))
    return events[:PAGE], len(events) > PAGE
