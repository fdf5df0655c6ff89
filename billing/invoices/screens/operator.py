"""The operator's own details and its series of numbers."""

from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices import drafting, numbering
from billing.invoices.models import Draft, Operator
from billing.invoices.screens.forms import OperatorForm
from common.display import say
from common.text import text
from common.views import EditPage


class OperatorPage(EditPage):
    title = _("Operator")

    @cached_property
    def record(self) -> Operator | None:
        return Operator.objects.first()

    def back(self) -> str:
        return reverse("dashboard")

    def get_form(self, form_class: Any = None) -> OperatorForm:
        operator, today = self.record, timezone.localdate()
        if operator:
            invoice, correction = (
                numbering.upcoming(each, today) for each in (operator.number_pattern, operator.correction_pattern)
            )
            self.intro = say(
                text("The next numbers today: {invoice} and {correction}.", invoice=invoice, correction=correction)
            )
        return OperatorForm(**self.get_form_kwargs())

    def save(self, form: Any) -> str:
        operator = form.instance
        # Another NIP is a real company, whose invoices must not be marked as made up.
        operator.made_up = operator.made_up and "nip" not in form.changed_data
        operator.save()
        for pattern, name in (
            (operator.number_pattern, "next_invoice"),
            (operator.correction_pattern, "next_correction"),
        ):
            if form.cleaned_data[name]:
                numbering.continue_from(pattern, form.cleaned_data["series_day"], form.cleaned_data[name])
        drafting.refresh(Draft.objects.all())
        return reverse("invoices:operator")
