"""The form of a contract's terms, which follows the tariff."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import escape
from django.utils.translation import gettext_lazy as _

from common.display import number, say
from common.forms import Styled, checked
from common.tables import cells
from common.text import Text, joined, text
from customers import qualification
from customers.models import DeliveryPoint, Terms
from tariffs import spec
from tariffs.models import Tariff

SECTIONS = (
    (
        _("Tariff and power"),
        ("start", "tariff", "voltage", "contracted_kw", "area", "group", "phases", "billing_months"),
    ),
    (_("Change"), ("reason", "power_reduced", "proposed")),
    (
        _("What is billed and how it is measured"),
        ("overrun", "reactive", "tg_phi0", "sale", "zone_clock", "free_days", "loss_active_pct", "loss_reactive_pct",
         "subscriptions", "monthly_kw"),
    ),
    (
        _("Special customers"),
        ("hours_per_month", "storage", "relief_pct", "cluster_share_pct", "security_factor", "siren", "prosumer",
         "generator", "prepaid"),
    ),
)  # fmt: skip
NAMES = [name for _title, names in SECTIONS for name in names if name != "proposed"]
# Terms that came from a file may break the tariff's limits. They can be mended while these stay as they are.
_QUALIFYING = {"tariff", "voltage", "contracted_kw", "monthly_kw", "area", "group"}


class GroupSelect(forms.Select):
    closed: frozenset[str] = frozenset()

    def create_option(self, name: str, value: Any, *args: Any, **options: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **options)
        option["attrs"]["disabled"] = value in self.closed and not option["selected"]
        return option


class TermsForm(Styled, forms.ModelForm):
    sections: tuple[tuple[Any, tuple[str, ...]], ...] = SECTIONS
    folded = (2, 3)
    wide = ("monthly_kw", "reason")

    area = forms.ChoiceField(label=_("Area"), required=False)
    group = forms.ChoiceField(label=_("Tariff group"), widget=GroupSelect)
    # Set once the surcharge has been proposed, so that the clerk's answer stands.
    proposed = forms.BooleanField(required=False, widget=forms.HiddenInput)

    class Meta:
        model = Terms
        fields = NAMES

    def __init__(self, *args: Any, point: DeliveryPoint | None, others: list[Terms], **options: Any) -> None:
        """`others` are the contract's other terms, oldest first."""
        super().__init__(*args, **options)
        self.point, self.others, self.proposal = point, others, ""
        self.fields["tariff"].queryset = Tariff.objects.filter(active=True)  # type: ignore[attr-defined]
        self.fields["reactive"].widget.choices = _default_first(self.fields["reactive"])
        self.fields["zone_clock"].widget.choices = _default_first(self.fields["zone_clock"])
        self.fields["voltage"].widget.choices = _default_first(self.fields["voltage"])
        self.fields["tg_phi0"].label = "tg φ₀"
        self.initial["monthly_kw"] = "; ".join(map(number, self.instance.powers))
        if not others:
            del self.fields["reason"]
        self._follow_tariff()

    def _typed(self, name: str) -> Any:
        """A field's present value, or None while it is not valid."""
        try:
            value = self.fields[name].to_python(self[name].value())
            self.fields[name].run_validators(value)
        except forms.ValidationError:
            return None
        return value

    def _follow_tariff(self) -> None:
        row, area, group = self._typed("tariff"), self.fields["area"], self.fields["group"]
        assert isinstance(area, forms.ChoiceField) and isinstance(group, forms.ChoiceField)
        if row is None:
            area.widget, group.choices = forms.HiddenInput(), [("", _("Choose the tariff first"))]
            return
        day = self._typed("start") or timezone.localdate()
        tariff = qualification.in_force(row, day)
        self._offer_areas(area, tariff)
        offered = qualification.offer(
            tariff,
            voltage=self._typed("voltage"),
            kw=self._typed("contracted_kw"),
            fuse_a=self.point.facts_on(day).fuse_a if self.point else None,
            area=self._typed("area"),
        )
        closed = {code: reason for code, reason in offered.items() if reason}
        group.choices = [
            ("", "---------"),
            *((code, _named(code, tariff.groups[code].name)) for code in offered if code not in closed),
            *([(_("Not available"), [(code, say(reason)) for code, reason in closed.items()])] if closed else []),
        ]
        group.widget.closed = frozenset(closed)

    def _offer_areas(self, field: forms.ChoiceField, tariff: spec.Tariff) -> None:
        codes = dict.fromkeys([*tariff.areas, *(code for rate in tariff.rates for code in rate.area)])
        names = {code: (tariff.areas[code].name if code in tariff.areas else "") or code for code in codes}
        field.choices = [("", "---------"), *names.items()]
        if not names:
            field.widget, field.disabled, self.initial["area"] = forms.HiddenInput(), True, ""
        elif self.point and (suggested := qualification.areas_of(tariff, self.point.municipality)):
            listed = joined(names[code] for code in suggested)
            field.help_text = _escaped(
                text("The tariff puts {place} in: {areas}.", place=self.point.municipality, areas=listed)
            )
            if len(suggested) == 1 and not self.initial.get("area") and not self.instance.pk:
                self.initial["area"] = suggested[0]

    def clean_monthly_kw(self) -> str:
        written = self.cleaned_data["monthly_kw"]
        powers: list[Any] = [checked(cells.number, each.strip()) for each in written.strip("; ").split(";")]
        if not written:
            return ""
        if len(powers) != 12 or not all(each and 0 < each <= 10**6 and each == round(each, 3) for each in powers):
            raise forms.ValidationError(_("Give twelve powers above zero, separated by semicolons."))
        return ";".join(f"{Decimal(each):f}" for each in powers)

    def earlier(self, start: date) -> list[Terms]:
        return [each for each in self.others if each.start < start]

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if self.errors or self.point is None:
            return
        terms, earlier = self.instance, self.earlier(self.instance.start)
        as_stored = terms.pk and _QUALIFYING.isdisjoint(self.changed_data)
        for name, reason in qualification.faults(terms, self.point, earlier):
            if not (as_stored and name in ("group", "contracted_kw", "reason")):
                self.add_error(name, say(reason))
        if as_stored or self.errors or self.cleaned_data["proposed"]:
            return
        if proposal := qualification.surcharge_proposal(terms, earlier):
            self._propose(proposal, "on")
        elif "power_reduced" not in self.changed_data and (ending := qualification.surcharge_ending(terms, earlier)):
            self._propose(ending, "")

    def _propose(self, proposal: Text, tick: str) -> None:
        self.proposal = say(proposal)
        self.data = {**dict(self.data.items()), "proposed": "True", "power_reduced": tick}


def as_initial(data: Mapping[str, Any]) -> dict[str, Any]:
    """What has been typed so far, for drawing the form again without judging it."""
    return {name: data[name] for name in NAMES if name in data}


def _default_first(field: Any) -> list[Any]:
    return [("", _("as the group has it")), *list(field.choices)[1:]]


def _named(code: str, name: str) -> str:
    return f"{code} – {name}" if name else code


def _escaped(message: Text) -> str:
    """Help texts are printed as HTML."""
    return escape(say(message))
