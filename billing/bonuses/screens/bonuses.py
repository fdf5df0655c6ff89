"""Bonuses: their working, entering one, and approving one or many."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.bonuses import granting, letters, proposing
from billing.bonuses.models import Bonus, Complaint
from billing.bonuses.screens import forms, tables
from billing.delivery import ordering
from billing.invoices.models import Document
from common.display import say
from common.views import FormPage, ListPage, attempt, facts
from customers.models import Contract

AT_ONCE = 200
_FACTS = (
    "contract",
    "state",
    "day",
    "due",
    "complaint",
    "late_answer",
    "interruption",
    "letter",
    "decided_by",
    "remark",
)


class BonusList(ListPage):
    title = _("Bonuses")
    empty_text = _("Bonuses come from complaints and interruptions. A contract's page can add one too.")
    actions = ((_("Review and approve"), "bonuses:review"),)
    table_class, filterset_class = tables.BonusTable, tables.BonusFilter
    queryset = tables.bonus_rows()


def bonus(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(Bonus, pk=pk)
    proposing.current(Bonus.objects.filter(pk=pk))
    if (record := Bonus.objects.filter(pk=pk).first()) is None:
        messages.info(request, _("This bonus is already decided, or is no longer owed."))
        return redirect("bonuses:bonus_list")
    context: dict[str, Any] = {
        "bonus": record,
        "facts": [(_("Customer"), record.contract.customer), *facts(record, _FACTS)],
    }
    if record.state == Bonus.State.PROPOSED and record.lines and not record.awaits_answer:
        letter = letters.grant(record.contract, [record])
        context |= {"letter": letter, "mark": granting.mark(record), "form": forms.LetterDateForm()}
    return render(request, "bonuses/bonus.html", context)


class Review(FormPage):
    title, form_class, template_name = _("Bonuses to approve"), forms.LetterDateForm, "bonuses/review.html"
    done = _("Granted. The letters are issued, and are on their way.")

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        waiting, interruption = proposing.approvable(), self.request.GET.get("interruption", "")
        if interruption.isdecimal() and len(interruption) < 18:
            waiting = waiting.filter(interruption=int(interruption))
        # Those that can be worked out come first, so that the others never fill the page.
        first = sorted(waiting.values_list("net", "pk"), key=lambda row: (row[0] is None, row[1]))
        bonuses = proposing.current(waiting.filter(pk__in=[pk for _net, pk in first[:AT_ONCE]]))
        ready = [(each, granting.mark(each)) for each in bonuses if each.lines]
        return super().get_context_data(
            ready=ready,
            chosen=set(self.seen) if self.request.POST else {each.pk for each in bonuses},
            blocked=[each for each in bonuses if not each.lines],
            more=len(first[AT_ONCE:]),
            **options,
        )

    @property
    def seen(self) -> dict[int, str]:
        ticked = (each.partition(":") for each in self.request.POST.getlist("bonus"))
        return {int(pk): mark for pk, _colon, mark in ticked if pk.isdecimal()}

    def save(self, form: Any) -> Document | str:
        issued = granting.approve(self.seen, form.cleaned_data["day"], self.user)
        return issued[0] if len(issued) == 1 else reverse("invoices:letter_list")


class BonusNew(FormPage):
    form_class, template_name, button = forms.BonusForm, "bonuses/of_contract.html", _("Work it out")
    done = ""
    _TITLES = {"voltage": _("Bonus for voltage deviation"), "service": _("Bonus for a service standard")}

    @cached_property
    def complaint(self) -> Complaint | None:
        return get_object_or_404(Complaint, pk=self.kwargs["complaint"]) if "complaint" in self.kwargs else None

    @cached_property
    def contract(self) -> Contract:
        return self.complaint.contract if self.complaint else get_object_or_404(Contract, pk=self.kwargs["pk"])

    def get_form_kwargs(self) -> dict[str, Any]:
        self.title = self._TITLES[self.kwargs["kind"]]
        fresh = Bonus(kind=self.kwargs["kind"], contract=self.contract, complaint=self.complaint)
        return super().get_form_kwargs() | {"instance": fresh}

    def save(self, form: Any) -> Bonus | Complaint:
        saved = proposing.save(form.instance)
        return self.complaint or saved

    def back(self) -> str:
        return (self.complaint or self.contract).get_absolute_url()


class _BonusPage(FormPage):
    template_name = "bonuses/of_contract.html"

    @cached_property
    def bonus(self) -> Bonus:
        return get_object_or_404(Bonus, pk=self.kwargs["pk"])

    @property
    def contract(self) -> Contract:
        return self.bonus.contract

    def back(self) -> str:
        return self.bonus.get_absolute_url()


class BonusEdit(_BonusPage):
    title, form_class, button = _("Figures of the bonus"), forms.BonusForm, _("Work it out")
    overwrites = True

    def get_form_kwargs(self) -> dict[str, Any]:
        if self.bonus.kind == Bonus.Kind.SERVICE and not self.bonus.is_typed:
            raise Http404
        return super().get_form_kwargs() | {"instance": self.bonus}

    def save(self, form: Any) -> Bonus | Complaint:
        saved = proposing.save(form.instance)
        return saved.complaint if saved.complaint and saved.awaits_answer else saved


class Decline(_BonusPage):
    title, form_class, button = _("Do not grant"), forms.ReasonForm, _("Do not grant")
    intro = _("No letter is sent. The bonus stays on record, and can be reconsidered.")

    def save(self, form: Any) -> Bonus:
        proposing.decline(self.bonus, form.cleaned_data["reason"], self.user)
        return self.bonus


class Withdraw(_BonusPage):
    title, form_class, button = _("Withdraw the bonus"), forms.ReasonForm, _("Issue the letter")
    intro = _("The customer gets a letter with this reason, so write it in Polish. The bonus is then undecided again.")

    def save(self, form: Any) -> Document:
        letter = granting.withdraw(self.bonus, form.cleaned_data["reason"], self.user)
        self.done = say(ordering.how_it_goes(letter))
        return letter


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Bonus, pk=pk)
    deleted = attempt(request, lambda: proposing.delete(record), _("Deleted."))
    return redirect((record.complaint or record.contract) if deleted else record)


@require_POST
def reconsider(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Bonus, pk=pk)
    attempt(request, lambda: proposing.reconsider(record), "")
    return redirect(record if Bonus.objects.filter(pk=pk).exists() else record.interruption or record.contract)
