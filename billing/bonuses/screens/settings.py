"""What the operator, and a single contract, set in place of the standard."""

from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.bonuses import agreements, wording
from billing.bonuses.models import Agreement, Policy
from billing.bonuses.screens.forms import standards_of, text_area
from common.display import say
from common.fields import NumberInput
from common.forms import Styled, checked
from common.views import FormPage
from customers.models import Contract


class AgreementForm(Styled, forms.ModelForm):
    class Meta:
        model = Agreement
        fields = ("planned_break_hours", "planned_year_hours", "unplanned_break_hours", "unplanned_year_hours")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._numbers = []
        for each in standards_of(self.instance.contract):
            agreed = self.instance.amounts.get(str(each.number))
            self._numbers.append(str(each.number))
            self.fields[str(each.number)] = NumberInput(
                label=f"{each.number}. {each.name}",
                required=False,
                min_value=0,
                max_digits=10,
                decimal_places=2,
                initial=agreed and Decimal(agreed),
            )
        self.sections = (
            (_("Permitted breaks"), self.Meta.fields),
            (_("Bonuses for service standards, zł"), tuple(self._numbers)),
        )
        self.folded = (1,)

    def save(self, commit: bool = True) -> Agreement:
        others = {number: amount for number, amount in self.instance.amounts.items() if number not in self._numbers}
        typed = {number: self.cleaned_data[number] for number in self._numbers}
        self.instance.amounts = others | {number: f"{each:f}" for number, each in typed.items() if each is not None}
        return super().save(commit)


def _check_passage(name: str, words: str) -> None:
    checked(partial(wording.check, name), words)


class PolicyForm(Styled, forms.ModelForm):
    sections = (("", ("outside_vat",)), (_("Standard wording"), tuple(wording.PASSAGES)))
    wide = ("outside_vat", *wording.PASSAGES)

    class Meta:
        model = Policy
        fields = ("outside_vat",)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, passage in wording.PASSAGES.items():
            self.fields[name] = forms.CharField(
                label=say(passage.label),
                required=False,
                max_length=3000,
                widget=text_area(1 + len(passage.standard) // 100),
                initial=self.instance.wording.get(name, passage.standard),
                help_text=" ".join(f"{{{each}}}" for each in passage.placeholders),
                validators=[partial(_check_passage, name)],
            )

    def save(self, commit: bool = True) -> Policy:
        typed = {name: self.cleaned_data[name] for name in wording.PASSAGES}
        self.instance.wording = {
            name: words for name, words in typed.items() if words not in ("", wording.PASSAGES[name].standard)
        }
        return super().save(commit)


class AgreementEdit(FormPage):
    title, form_class = _("Breaks and bonuses under the contract"), AgreementForm
    template_name = "bonuses/of_contract.html"
    intro = _("An empty field takes the tariff's figure. Permitted breaks have one only in connection groups IV and V.")
    overwrites = True

    @cached_property
    def contract(self) -> Contract:
        return get_object_or_404(Contract, pk=self.kwargs["pk"])

    def get_form_kwargs(self) -> dict[str, Any]:
        stored = Agreement.objects.filter(contract=self.contract).first()
        return super().get_form_kwargs() | {"instance": stored or Agreement(contract=self.contract)}

    def save(self, form: Any) -> Contract:
        agreements.save(form.save(commit=False))
        return self.contract

    def back(self) -> str:
        return self.contract.get_absolute_url()


class PolicyEdit(FormPage):
    title, form_class, template_name = _("Bonuses and letters"), PolicyForm, "bonuses/policy.html"
    intro = _("Changes hold for letters that are issued from now on. An emptied passage returns to the standard one.")
    extra_context = {"placeholders": {f"{{{name}}}": meaning for name, meaning in wording.PLACEHOLDERS.items()}}
    overwrites = True

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"instance": Policy.current()}

    def save(self, form: Any) -> str:
        form.save()
        return reverse("bonuses:policy")
