from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.forms import CodeField, MonthField, Styled, checked
from customers import countries, identifiers
from customers.models import AgreedEnergy, Contract, Customer, DeliveryPoint, EarlierFacts, SpecialHours


def customer_field(label: Any, **options: Any) -> CodeField:
    return CodeField(
        Customer.objects.all(), "code", reverse_lazy("customers:suggest_customers"), label=label, **options
    )


def point_field(**options: Any) -> CodeField:
    suggestions = reverse_lazy("customers:suggest_points")
    return CodeField(DeliveryPoint.objects.all(), "ppe", suggestions, label=_("Delivery point"), **options)


class PartyFields(forms.BaseForm):
    """Checks the NIP and the postal code of a customer or of the operator."""

    def clean_nip(self) -> str:
        return checked(identifiers.nip, self.cleaned_data["nip"])

    def clean_postal_code(self) -> str:
        return identifiers.postal_code(self.cleaned_data["postal_code"], self.cleaned_country())

    def cleaned_country(self) -> str:
        return str(self.cleaned_data.get("country", countries.HOME))


class CustomerForm(Styled, PartyFields, forms.ModelForm):
    wide = ("name",)
    sections = (
        ("", ("name", "code", "nip", "email", "street", "postal_code", "city", "payment_days")),
        (_("Foreign buyers and local governments"), ("country", "foreign_tax_id", "local_government")),
        (_("VAT groups, units and branches"), ("vat_group", "ksef_internal_id")),
    )
    folded = (1, 2)

    class Meta:
        model = Customer
        # The country is cleaned before the fields that depend on it.
        fields = (
            "name", "code", "nip", "email", "street", "country", "postal_code", "city", "payment_days",
            "foreign_tax_id", "local_government", "vat_group", "ksef_internal_id",
        )  # fmt: skip

    def clean_country(self) -> str:
        return checked(identifiers.country, self.cleaned_data["country"]) or countries.HOME

    def clean_foreign_tax_id(self) -> str:
        if "country" in self.errors:
            return ""
        return checked(
            lambda written: identifiers.tax_id(written, self.cleaned_country()), self.cleaned_data["foreign_tax_id"]
        )

    def clean_vat_group(self) -> bool:
        ticked = bool(self.cleaned_data["vat_group"])
        if ticked and self.cleaned_data["local_government"]:
            raise forms.ValidationError(say(identifiers.TWO_KINDS))
        if ticked and self.cleaned_data.get("nip") == "":
            raise forms.ValidationError(_("A VAT group needs its NIP."))
        return ticked

    def clean_ksef_internal_id(self) -> str:
        return checked(identifiers.ksef_internal_id, self.cleaned_data["ksef_internal_id"])

    def clean_email(self) -> str:
        return checked(identifiers.emails, self.cleaned_data["email"])


class PointForm(Styled, forms.ModelForm):
    sections = (
        ("", ("ppe", "address", "municipality", "route", "station", "connection_kw", "fuse_a", "connection_group")),
        (_("Together with other points"), ("summing_meter", "merged_as")),
        (_("Change"), ("since",)),
    )
    folded = (1,)
    wide = ("since",)

    since = forms.DateField(
        label=_("Changed from"),
        required=False,
        help_text=_(
            "The first day of a new fuse, connection power, summing meter or merger. Earlier days keep the old ones. "
            "Leave it empty to mend a mistake."
        ),
    )

    class Meta:
        model = DeliveryPoint
        fields = (
            "ppe", "address", "municipality", "route", "station", "connection_kw", "fuse_a", "connection_group",
            "summing_meter", "merged_as",
        )  # fmt: skip

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not self.instance.pk:
            del self.fields["since"]

    def clean_ppe(self) -> str:
        return checked(identifiers.ppe, self.cleaned_data["ppe"])


class EarlierFactsForm(Styled, forms.ModelForm):
    class Meta:
        model = EarlierFacts
        fields = ("until", *EarlierFacts.NAMES)


class ContractForm(Styled, forms.ModelForm):
    customer = customer_field(_("Customer"), help_text=_("Type a number or a name."))
    point = point_field(help_text=_("Type a PPE or an address."))
    payer = customer_field(_("Payer"), required=False, help_text=Contract._meta.get_field("payer").help_text)

    class Meta:
        model = Contract
        fields = (
            "number",
            "customer",
            "point",
            "start",
            "end",
            "billed_until",
            "payer",
            "by_readings",
            "joint_invoice",
        )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        contract = self.instance
        if contract.pk:
            payer = contract.payer.code if contract.payer else ""
            self.initial.update(customer=contract.customer.code, point=contract.point.ppe, payer=payer)
        if contract.has_invoices:
            self.fields["point"].disabled = True
            self.fields["customer"].required = False
            self.fields["customer"].help_text = _("It can change only when every invoice is corrected to zero.")

    def clean_customer(self) -> Any:
        return self.cleaned_data["customer"] or self.instance.customer

    def clean_end(self) -> Any:
        start, end = self.cleaned_data.get("start"), self.cleaned_data["end"]
        if start and end and end < start:
            raise forms.ValidationError(_("The last day is before the first."))
        return end


class AgreedEnergyForm(Styled, forms.ModelForm):
    month = MonthField(label=_("Month"))

    class Meta:
        model = AgreedEnergy
        fields = ("month", "charge", "kwh")


class SpecialHoursForm(Styled, forms.ModelForm):
    wide = ("reason",)

    class Meta:
        model = SpecialHours
        fields = ("kind", "start", "end", "reason")
