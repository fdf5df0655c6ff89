"""Forms of one question, to which a parked draft leads."""

from copy import copy
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.forms import Styled
from common.text import text
from customers import editing
from customers.models import Contract
from customers.screens.contract_page import ContractPage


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


class Handover(ContractPage):
    title, form_class = _("Billed elsewhere"), HandoverForm
    intro = _("Days up to this one are never billed here. The first invoice starts from the reading of this day.")

    def get_initial(self) -> dict[str, Any]:
        return {"billed_until": self.request.GET.get("billed_until") or self.contract.billed_until}

    def save(self, form: Any) -> Contract:
        contract = copy(self.contract)
        contract.billed_until = form.cleaned_data["billed_until"]
        editing.save_contract(contract, self.user)
        return contract
