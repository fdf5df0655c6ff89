"""Forms of one question about a contract."""

from copy import copy
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.forms import Styled
from common.text import text
from customers import editing, handover
from customers.models import Contract
from customers.screens.contract_page import ContractPage
from customers.screens.readings import AsksForReadings


class _Confirmation(Styled, forms.Form):
    pass


class PowerCheckOff(ContractPage):
    title = button = _("Switch off the power check")
    form_class = _Confirmation

    @property
    def intro(self) -> str:
        what = text(
            "From {day}, this contract needs no maximum power and is never charged for exceeding its contracted power. "
            "Do this if the meter does not record the maximum, or the signed contract has no such check.",
            day=self.contract.first_unbilled,
        )
        return say(what)

    def save(self, form: Any) -> Contract:
        editing.switch_off_power_check(self.contract, self.user)
        return self.contract


class HandoverForm(Styled, forms.Form):
    billed_until = forms.DateField(label=_("Billed by the previous system until"))

    def clean_billed_until(self) -> Any:
        if self.cleaned_data["billed_until"] > timezone.localdate():
            raise forms.ValidationError(_("This day is in the future."))
        return self.cleaned_data["billed_until"]


class Handover(AsksForReadings, ContractPage):
    title, form_class, template_name = _("Billed elsewhere"), HandoverForm, "customers/contract_form.html"
    intro = _("Days up to this one are never billed here. The first invoice starts from the reading of this day.")

    def get_initial(self) -> dict[str, Any]:
        return {"billed_until": self.request.GET.get("billed_until") or self.contract.billed_until}

    def save(self, form: Any) -> Contract:
        contract = copy(self.contract)
        contract.billed_until = form.cleaned_data["billed_until"]
        editing.save_contract(contract, self.user)
        self.take_readings(contract, self.contract)
        return contract


class HandoverDayForm(Styled, forms.Form):
    wide = ("with_readings",)

    last_day = forms.DateField(label=_("Last day of the earlier contract"))
    with_readings = forms.BooleanField(
        label=_("The handover readings were taken on that day too, so move them"), required=False
    )


class HandoverDay(AsksForReadings, ContractPage):
    """The address names the earlier of the two contracts."""

    title, form_class, template_name = _("Mend the handover day"), HandoverDayForm, "customers/contract_form.html"
    intro = _("The next contract begins on the day after. Invoices that are already issued get corrections.")
    overwrites = True

    def get_initial(self) -> dict[str, Any]:
        return {"last_day": self.contract.end}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if not (self.contract.end and handover.readings_of(self.contract.point, self.contract.end).exists()):
            del form.fields["with_readings"]
        return form

    def save(self, form: Any) -> Contract:
        day, with_readings = form.cleaned_data["last_day"], form.cleaned_data.get("with_readings", False)
        self.take_readings(handover.move(self.contract, day, self.user, with_readings=with_readings), self.contract)
        return self.contract
