"""Contracts, their terms, and what is agreed month by month."""

from copy import copy
from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common import doubts, locking
from common.display import number
from common.text import text
from common.views import EditPage, FormPage, ListPage, attempt, facts
from customers import editing, handover, qualification
from customers.models import Contract, DeliveryPoint, Terms
from customers.screens import forms, tables, terms_form
from customers.screens.readings import AsksForReadings
from customers.screens.terms_form import TermsForm
from tariffs import groups
from tariffs.models import Tariff


class ContractList(ListPage):
    title = _("Contracts")
    empty_text = _("No contracts yet. Add one, or import a file of contracts.")
    actions = ((_("New contract"), "customers:contract_new"), (_("Import"), "uploads:upload_new"))
    table_class, filterset_class = tables.ContractTable, tables.ContractFilter
    queryset = tables.with_latest_terms(Contract.objects.all())


def contract(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Contract.objects.select_related("customer", "point", "payer"), pk=pk)
    versions = list(record.terms.select_related("tariff").order_by("-start", "-pk"))
    current = [each for each in versions if not each.superseded_at]
    tariff = qualification.in_force(current[0].tariff, timezone.localdate())
    context = {
        "contract": record,
        "facts": facts(record, [*forms.ContractForm.Meta.fields[1:], "invoiced_until"]),
        "terms": [(each, _facts(each)) for each in current],
        "superseded": [(each, _facts(each)) for each in versions if each.superseded_at],
        "successor": tariff.id if tariff.id != current[0].tariff.code else None,
        "by_agreement": current[0].group in tariff.groups and groups.metering(tariff, current[0].group) == "agreed",
        "agreed": record.agreed_energy.current(),
        "hours": record.special_hours.current(),
        "handovers": [
            (leaving, coming)
            for leaving, coming in ((handover.preceding(record), record), (record, handover.following(record)))
            if leaving and coming
        ],
    }
    return render(request, "customers/contract.html", context)


def _facts(terms: Terms) -> list[tuple[str, Any]]:
    shown = copy(terms)
    shown.monthly_kw = "; ".join(map(number, terms.powers))
    return facts(shown, [name for name in terms_form.NAMES if name != "start"])


class ContractEdit(AsksForReadings, EditPage):
    model, form_class, template_name = Contract, forms.ContractForm, "customers/contract_form.html"

    def save(self, form: Any) -> Contract:
        editing.save_contract(form.instance, self.user)
        self.take_readings(form.instance, self.record)
        return form.instance


class _TermsPage(FormPage):
    """A request from htmx only draws the form again, with the groups that what is typed so far allows."""

    template_name = "customers/terms_form.html"

    def post(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        if request.headers.get("HX-Request"):
            return self.render_to_response(self.get_context_data())
        return super().post(request, *args, **options)

    def get_form_kwargs(self) -> dict[str, Any]:
        options = super().get_form_kwargs()
        if self.request.headers.get("HX-Request"):
            return {"initial": terms_form.as_initial(self.request.POST)}
        return options

    def form_valid(self, form: Any) -> HttpResponse:
        return self.form_invalid(form) if form.proposal else super().form_valid(form)


class ContractNew(AsksForReadings, _TermsPage):
    title = _("New contract")

    @cached_property
    def contract_form(self) -> forms.ContractForm:
        return forms.ContractForm(self.request.POST or None, initial=self.request.GET.dict())

    def get_initial(self) -> dict[str, Any]:
        latest = Terms.objects.current().order_by("pk").last()
        today = timezone.localdate()
        usual = latest.tariff if latest else Tariff.objects.filter(active=True, valid_from__lte=today).first()
        return {"tariff": usual and Tariff.objects.get(code=qualification.in_force(usual, today).id).pk}

    def get_form(self, form_class: Any = None) -> TermsForm:
        point = DeliveryPoint.objects.filter(ppe=(self.contract_form["point"].value() or "").strip()).first()
        form = TermsForm(point=point, others=[], **self.get_form_kwargs())
        # The contract's own first day is the first day of these terms.
        form.sections = (
            (form.sections[0][0], form.sections[0][1][1:]),
            ("", ()),
            form.sections[2],
            (form.sections[3][0], (*form.sections[3][1], "power_reduced")),
        )
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        return super().form_valid(form) if self.contract_form.is_valid() else self.form_invalid(form)

    def save(self, form: Any) -> Contract:
        editing.open_contract(self.contract_form.instance, form.instance, self.user)
        self.take_readings(self.contract_form.instance, None)
        return self.contract_form.instance

    def back(self) -> str:
        return reverse("customers:contract_list")


class TermsNew(_TermsPage):
    title = _("Change of terms")
    intro = _("The new terms hold from their first day. The days before it keep the terms that they had.")
    overwrites = True

    @cached_property
    def contract(self) -> Contract:
        return get_object_or_404(Contract, pk=self.kwargs["pk"])

    def state(self) -> Any:
        """New terms start as a copy of the latest, which would bring back whatever was mended in those meanwhile."""
        return sorted(self.contract.terms.current().values_list("pk", flat=True))

    def lock(self) -> None:
        locking.lock_row(self.contract)

    def starting_point(self) -> Terms:
        terms: Any = self.contract.terms.current().last()
        terms.pk, terms._state.adding, terms.reason = None, True, ""
        terms.start = self.contract.first_unbilled if self.contract.first_unbilled > terms.start else None
        return terms

    def get_form(self, form_class: Any = None) -> TermsForm:
        terms = self.starting_point()
        others = list(self.contract.terms.current().exclude(pk=terms.pk))
        form = TermsForm(instance=terms, point=self.contract.point, others=others, **self.get_form_kwargs())
        form.fields["start"].disabled = bool(terms.pk) and not form.earlier(terms.start)
        return form

    def save(self, form: Any) -> Contract:
        terms = form.instance
        if not terms.pk and (later := self.contract.terms.current().filter(start__gt=terms.start).first()):
            question = text(
                "These terms hold only until those from {day}, which stay as they are. The form began as a copy of "
                "the latest terms, so check that every value held this early.",
                day=later.start,
            )
            doubts.ask(question)
        editing.save_terms(terms, self.user)
        return self.contract

    def back(self) -> str:
        return self.contract.get_absolute_url()


class TermsEdit(TermsNew):
    title = _("Mend the terms")
    intro = _("For a mistake in what was entered. The present version stays in the history.")

    def starting_point(self) -> Terms:
        return get_object_or_404(self.contract.terms, pk=self.kwargs["terms"])


class _AddToContract(FormPage):
    @cached_property
    def contract(self) -> Contract:
        return get_object_or_404(Contract, pk=self.kwargs["pk"])

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form()
        form.instance.contract = self.contract
        return form

    def back(self) -> str:
        return self.contract.get_absolute_url()


class AgreedEnergyNew(_AddToContract):
    title, form_class = _("Agreed energy"), forms.AgreedEnergyForm
    intro = _("It replaces what was entered earlier for the same month.")

    def save(self, form: Any) -> Contract:
        editing.save_agreed_energy(form.instance, self.user)
        return self.contract


class SpecialHoursNew(_AddToContract):
    title, form_class = _("Special hours"), forms.SpecialHoursForm

    def save(self, form: Any) -> Contract:
        editing.save_special_hours(form.instance, self.user)
        return self.contract


@require_POST
def withdraw(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    row = get_object_or_404(model, pk=pk)
    attempt(request, lambda: editing.withdraw(row), _("Withdrawn."))
    return redirect(row.contract)


@require_POST
def delete(request: HttpRequest, model: Any, pk: int, then: str) -> HttpResponse:
    record = get_object_or_404(model, pk=pk)
    return redirect(then if attempt(request, lambda: editing.delete(record), _("Deleted.")) else record)
