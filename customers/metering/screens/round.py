"""Typing the readings of a whole route."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import dating
from common.display import say
from common.forms import Styled
from common.listing import SearchFilter
from common.periods import DAY
from common.text import Refusal, Text, text
from common.views import asked_day
from customers.metering import editing, rounds
from customers.metering.models import Meter, Reading
from customers.metering.screens.days import DayPage
from customers.metering.screens.forms import method_field, reading_field
from customers.models import Contract, DeliveryPoint

POINTS_ON_A_PAGE = 100
_DIAL_KEY = re.compile(r"\d+-[a-z_]+-[0-9a-f]*")


def _routes() -> list[tuple[str, str]]:
    return list(DeliveryPoint.objects.exclude(route="").order_by("route").values_list("route", "route").distinct())


class RoundFilter(SearchFilter):
    search_fields = ("search", "contracts__customer__search")

    route = django_filters.ChoiceFilter(label=_("Route"), choices=_routes)

    def find(self, rows: "QuerySet[DeliveryPoint]", name: str, value: str) -> "QuerySet[DeliveryPoint]":
        # A point with several contracts would be listed once for each.
        return rows.filter(pk__in=super().find(DeliveryPoint.objects.all(), name, value))


def _customers(points: list[DeliveryPoint], day: date) -> dict[int, str]:
    """By point: who is supplied on the day, or else next, or else last."""
    rows = Contract.objects.filter(point__in=points).order_by("start").values_list("point", "end", "customer__name")
    latest = {point: name for point, _end, name in rows}
    return latest | {point: name for point, end, name in reversed(rows) if end is None or end >= day}


@dataclass(frozen=True)
class Verdict:
    use: Decimal | None = None
    doubt: Text | None = None
    error: str = ""


def judge(dial: rounds.Dial, typed: str) -> Verdict:
    try:
        value = reading_field("", required=False).clean(typed)
    except forms.ValidationError as error:
        return Verdict(error=error.messages[0])
    if value is None:
        return Verdict()
    if reason := editing.impossible(dial.reading(value, "")):
        return Verdict(error=say(reason))
    if dial.day > timezone.localdate():
        return Verdict(error=say(text("{day} is in the future. Is the date right?", day=dial.day)))
    return Verdict(dial.use(value), dial.doubt(value))


class RoundForm(Styled, forms.Form):
    method = method_field()

    def __init__(self, *args: Any, dials: list[rounds.Dial], customers: dict[int, str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.dials, self.customers = dials, customers
        self.open = [dial for dial in dials if dial.stored is None or dial.stored.method == "estimated"]
        for dial in self.open:
            self.fields[dial.key] = reading_field(say(dial.name), required=False)

    def rows(self) -> Iterator[dict[str, Any]]:
        for dial in self.dials:
            typed = (self.data if self.is_bound else self.initial).get(dial.key, "")
            is_open = dial.key in self.fields
            yield {
                "dial": dial,
                "customer": self.customers.get(dial.meter.point_id, ""),
                "open": is_open,
                "typed": typed,
                "verdict": Verdict(dial.use(dial.stored.value)) if dial.stored and not is_open else judge(dial, typed),
                "sure": f"sure-{dial.key}" in self.data,
            }

    def clean(self) -> None:
        rows = [row for row in self.rows() if row["typed"].strip()]
        if any(row["verdict"].error or (row["verdict"].doubt and not row["sure"]) for row in rows if row["open"]):
            raise forms.ValidationError(_("Nothing was saved. Mend the marked readings, or tick that they are right."))
        if self.without_field(self.data):
            raise forms.ValidationError(
                _("Someone has entered some of these readings meanwhile. Check, and save again.")
            )

    def without_field(self, posted: Mapping[str, Any]) -> list[str]:
        """The typed values whose registers are not open on this page."""
        return [
            value
            for name, value in posted.items()
            if _DIAL_KEY.fullmatch(name) and name not in self.fields and value.strip()
        ]

    def ticked(self) -> list[Reading]:
        return [dial.reading(Decimal(), "") for dial in self.open if f"sure-{dial.key}" in self.data]

    def readings(self) -> list[Reading]:
        values = ((dial, self.cleaned_data[dial.key]) for dial in self.open)
        return [dial.reading(value, self.cleaned_data["method"]) for dial, value in values if value is not None]


class Round(DayPage):
    title, template_name, done = _("Type readings"), "metering/round.html", ""

    @cached_property
    def day(self) -> date:
        return asked_day(self.request, (timezone.localdate() + DAY).replace(day=1) - DAY)

    @cached_property
    def point(self) -> DeliveryPoint | None:
        """When one reading is wanted, as by a draft."""
        ppe = self.request.GET.get("ppe", "").replace("\0", "")
        return get_object_or_404(DeliveryPoint, ppe=ppe) if ppe else None

    @cached_property
    def filter(self) -> RoundFilter:
        running = Contract.objects.filter(Q(end=None) | Q(end__gte=self.day), point=OuterRef("pk"))
        points = DeliveryPoint.objects.filter(Exists(running), Exists(Meter.objects.filter(point=OuterRef("pk"))))
        return RoundFilter(self.request.GET, points.order_by("route", "address", "ppe"))

    @cached_property
    def page(self) -> Page:
        return Paginator(self.filter.qs, POINTS_ON_A_PAGE).get_page(self.request.GET.get("page"))

    def get_form(self, form_class: Any = None) -> RoundForm:
        points = [self.point] if self.point else list(self.page)
        dials = rounds.dials(points, self.day, reach_back=self.point is not None)
        if register := self.request.GET.get("register"):
            dials = [dial for dial in dials if dial.register == register]
        return RoundForm(dials=dials, customers=_customers(points, self.day), **self.get_form_kwargs())

    def get_context_data(self, **given: Any) -> dict[str, Any]:
        context = super().get_context_data(**given)
        return (
            context
            if context["form"].is_bound
            else context | {"left": context["form"].without_field(self.request.POST)}
        )

    def save(self, form: Any) -> str:
        readings = form.readings()
        if not readings:
            raise Refusal(text("No reading was typed."))
        if self.point is None:
            # A draft may ask one point for a reading that is a year old.
            dating.happened(text("The day of the reading"), self.day)
        editing.save_readings(readings, self.user, checked=form.ticked())
        messages.success(self.request, say(text("Readings saved: {count}.", count=len(readings))))
        return self.request.get_full_path()


def check(request: HttpRequest, pk: int) -> HttpResponse:
    """The verdict on one value, while it is being typed."""
    meter = get_object_or_404(Meter.objects.select_related("point"), pk=pk)
    dials = rounds.of_meter(meter, asked_day(request, timezone.localdate()))
    dial = next((each for each in dials if each.key == request.GET.get("dial")), None)
    verdict = judge(dial, request.GET.get("value", "")) if dial else Verdict()
    use = f"{say(verdict.use)} {dial.unit}" if dial and verdict.use is not None else ""
    return JsonResponse({"use": use, "doubt": say(verdict.doubt or ""), "error": verdict.error})
