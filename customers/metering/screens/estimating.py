"""Proposing estimates for a point, and accepting them."""

from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common import dating, magnitudes
from common.display import choices, say
from common.fields import NumberInput
from common.forms import Styled
from common.periods import Period, add_months
from common.text import text
from common.views import FormPage, attempt
from customers.metering.channels import CHANNELS, unit_of
from customers.metering.estimates import proposing
from customers.metering.estimates.request import BASES, MAXIMA, TROUBLES, Request
from customers.metering.models import ProfileEstimate
from customers.models import DeliveryPoint

_LONGEST = 800
_USUAL_PCT = (30, 300)


class RequestForm(Styled, forms.Form):
    wide = ("customers_meter",)

    first = forms.DateField(label=_("First day"))
    last = forms.DateField(label=_("Last day"))
    trouble = forms.ChoiceField(label=_("What is wrong"), choices=choices(TROUBLES))
    basis = forms.ChoiceField(
        label=_("Compare with"), required=False, choices=[("", _("the best that there is")), *choices(BASES)]
    )
    pct = NumberInput(label=_("Share for the season, %"), min_value=0, max_value=1000, decimal_places=2)
    maximum = forms.ChoiceField(
        label=_("Maximum power"), required=False, choices=[("", _("by the length of the fault")), *choices(MAXIMA)]
    )
    customers_meter = forms.BooleanField(
        label=_("The faulty meter is the customer's own"),
        required=False,
        help_text=_("Only then does the connection power stand for a maximum that has failed for over three months."),
    )
    next = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and not 0 <= (last - first).days < _LONGEST:
            self.add_error("last", _("Choose from one day to two years."))

    def asked(self) -> Request:
        values = self.cleaned_data
        rest = {name: values[name] for name in ("trouble", "basis", "maximum", "pct", "customers_meter")}
        return Request(days=Period.through(values["first"], values["last"]), **rest)


class AcceptForm(Styled, forms.Form):
    sections = (("", ("note",)),)
    wide = ("note",)

    note = forms.CharField(
        label=_("How your own figures were reached"),
        max_length=200,
        required=False,
        help_text=_("Needed only if you change a figure. It is printed on the invoice."),
    )

    def __init__(self, *args: Any, proposals: proposing.Proposals, **options: Any) -> None:
        super().__init__(*args, **options)
        self.proposals = proposals
        for each in proposals.readings:
            if each.can_be_stored:
                self.fields[each.key] = NumberInput(
                    label=say(each.dial.name),
                    required=False,
                    initial=each.use,
                    min_value=0,
                    max_value=10**9 - 1,
                    decimal_places=3,
                )
        for gap in proposals.profiles:
            if gap.slots is not None:
                self.fields[gap.key] = forms.BooleanField(label=_("Accept"), required=False, initial=True)

    def reading_rows(self) -> list[tuple[Any, Any]]:
        return [(each, self[each.key] if each.key in self.fields else None) for each in self.proposals.readings]

    def profile_rows(self) -> list[tuple[Any, Any, str, Any]]:
        return [
            (each, CHANNELS[each.channel], unit_of(each.channel), self[each.key] if each.key in self.fields else None)
            for each in self.proposals.profiles
        ]

    def uses(self) -> list[tuple[Any, Decimal]]:
        return [(each, use) for each in self.proposals.readings if (use := self.cleaned_data.get(each.key)) is not None]

    def gaps(self) -> list[Any]:
        return [each for each in self.proposals.profiles if self.cleaned_data.get(each.key)]

    def clean(self) -> None:
        if not self.errors and not self.uses() and not self.gaps():
            raise forms.ValidationError(_("Nothing was accepted."))
        if not self.cleaned_data.get("note") and any(use != each.use for each, use in self.uses()):
            self.add_error("note", _("Say how the changed figures were reached."))


class Estimate(FormPage):
    title, template_name = _("Estimate"), "metering/estimate.html"
    button, done = _("Accept the estimates"), _("The estimate is accepted. Real data will replace it once it comes.")

    @cached_property
    def point(self) -> DeliveryPoint:
        return get_object_or_404(DeliveryPoint, pk=self.kwargs["pk"])

    @cached_property
    def question(self) -> RequestForm:
        month = Period.month_of(add_months(timezone.localdate(), -1))
        usual = {"first": month.start.isoformat(), "last": month.last.isoformat(), "trouble": "missing", "pct": "100"}
        return RequestForm(usual | self.request.GET.dict())

    def get_form(self, form_class: Any = None) -> AcceptForm:
        asked = self.question.is_valid()
        proposals = proposing.propose(self.point, self.question.asked()) if asked else proposing.Proposals([], [])
        return AcceptForm(proposals=proposals, **self.get_form_kwargs())

    def save(self, form: Any) -> str:
        asked = self.question.asked()
        dating.happened(text("The last day to estimate"), asked.days.last)
        magnitudes.usual(text("Share for the season"), asked.pct, *_USUAL_PCT)
        proposing.accept(self.point, form.uses(), form.gaps(), own_note=form.cleaned_data["note"], user=self.user)
        return self.back()

    def back(self) -> str:
        return self.point.get_absolute_url()


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    estimate = get_object_or_404(ProfileEstimate, pk=pk)
    attempt(request, lambda: proposing.withdraw(estimate), _("Withdrawn."))
    return redirect(estimate.point)
