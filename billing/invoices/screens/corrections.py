"""Invoices that need a correction, and the ways to correct one."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from billing.invoices import correcting, history, remarks, remedies, revising, sheets
from billing.invoices.models import Document, Revision
from billing.invoices.screens import forms, tables
from common import doubts
from common.text import Refusal, Text, joined, text
from common.views import FormPage, ListPage, attempt, tell_errors

State = Revision.State


def _initial(revisions: Any) -> dict[str, str]:
    return {"reason": correcting.USUAL_REASON, "reviewed": correcting.review_mark(revisions)}


class RevisionList(ListPage):
    title, template_name = _("Corrections to make"), "invoices/revision_list.html"
    empty_text = _("Every invoice agrees with today's data.")
    table_class, filterset_class = tables.RevisionTable, tables.RevisionFilter
    queryset = Revision.objects.select_related("invoice__customer").defer("sheets")

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        return super().get_context_data(
            ready=self.object_list.filter(state=State.READY).count(),
            busy=Revision.objects.filter(state__in=[State.WAITING, State.APPROVED]).count(),
            form=forms.ReviewedCorrectionForm(initial=_initial(self.object_list)),
            **options,
        )


def revisions_progress(request: HttpRequest) -> HttpResponse:
    busy = Revision.objects.filter(state__in=[State.WAITING, State.APPROVED]).exists()
    return HttpResponse(status=204) if busy else HttpResponseClientRefresh()


@require_POST
def issue_all(request: HttpRequest) -> HttpResponse:
    """Acts on the list as it is filtered."""
    chosen, form = (
        tables.RevisionFilter(request.GET, Revision.objects.all()),
        forms.ReviewedCorrectionForm(request.POST),
    )
    if form.is_valid() and chosen.is_valid():
        day, reason, mark = (form.cleaned_data[name] for name in ("issue_date", "reason", "reviewed"))

        def work() -> None:
            warned = list(
                chosen.qs.filter(state=State.READY).exclude(remarks=[]).values_list("invoice__number", flat=True)
            )
            correcting.approve(chosen.qs, day, reason, request.user.get_username(), reviewed=mark)
            if warned:
                named = joined(warned[:10])
                doubts.ask(
                    text("Corrections with warnings: {count}, such as {numbers}.", count=len(warned), numbers=named)
                )

        attempt(request, work, _("The corrections are being issued, and will be among the invoices."))
    else:
        tell_errors(request, form)
    return redirect("invoices:revision_list")


class _InvoicePage(FormPage):
    button, done = _("Issue the correction"), _("The correction is issued.")

    @cached_property
    def invoice(self) -> Document:
        return get_object_or_404(Document.objects.with_amounts(), pk=self.kwargs["pk"], corrects=None)

    def back(self) -> str:
        return self.invoice.get_absolute_url()


class Correct(_InvoicePage):
    """Before and after, rated afresh each time the page is drawn."""

    title, template_name, form_class = _("Correction of amounts"), "invoices/correct.html", forms.ReviewedCorrectionForm

    @cached_property
    def revisions(self) -> Any:
        return Revision.objects.filter(invoice=self.invoice)

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        revision = revising.at_once(self.invoice)
        standing = history.standing([self.invoice.pk])[self.invoice.pk]
        fresh = revision.sheets if revision else {}
        before, after = [part.sheet for part in standing], [fresh.get(str(part.pk), part.sheet) for part in standing]
        form = options.pop("form", None)
        if form:
            form.data = {**form.data.dict(), "reviewed": correcting.review_mark(self.revisions)}
        return super().get_context_data(
            form=form or self.form_class(initial=_initial(self.revisions)),
            revision=revision,
            remarks=remedies.for_invoice(
                map(Text.load, revision.remarks if revision else ()),
                standing,
                self.request.path,
                parks=bool(revision and revision.state == State.PARKED),
            ),
            pairs=[(part, new) for part, new in zip(standing, after, strict=True) if part.sheet is not new],
            totals=sheets.vat_rows(sheets.change(before, after)),
            **options,
        )

    def save(self, form: Any) -> Document:
        day, reason, mark = (form.cleaned_data[name] for name in ("issue_date", "reason", "reviewed"))
        if not correcting.approve(self.revisions, day, reason, self.user, reviewed=mark):
            raise Refusal(text("There is nothing to correct."))
        correcting.finish(self.revisions)
        if left := self.revisions.first():
            raise Refusal(*(remarks.plain(Text.load(each)) for each in left.remarks))
        return history.latest(self.invoice)


@require_POST
def dismiss(request: HttpRequest, pk: int) -> HttpResponse:
    revision, form = get_object_or_404(Revision, invoice=pk), forms.DismissForm(request.POST)
    if form.is_valid():
        mark, reason, user = form.cleaned_data["reviewed"], form.cleaned_data["reason"], request.user.get_username()
        attempt(request, lambda: revising.dismiss(revision, mark, reason, user), _("The invoice is left as issued."))
    else:
        tell_errors(request, form)
    return redirect(revision)


@require_POST
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    Revision.objects.filter(invoice=pk).update(dismissed="")
    return redirect(reverse("invoices:correct", args=[pk]))


class CorrectBuyer(_InvoicePage):
    title, form_class = _("Correction of the buyer's details"), forms.CorrectionForm
    template_name, initial = "invoices/correct_buyer.html", {"reason": "Błędne dane nabywcy"}

    def changes(self) -> list[tuple[dict[str, str], dict[str, str]]]:
        return correcting.buyer_changes(self.invoice)

    def save(self, form: Any) -> Document:
        return correcting.correct_buyer(
            self.invoice, form.cleaned_data["issue_date"], form.cleaned_data["reason"], self.user
        )


class Cancel(_InvoicePage):
    title, form_class, template_name = _("Correction to zero"), forms.CancelForm, "invoices/of_invoice.html"
    intro = _(
        "For an invoice that went to the wrong buyer, or should not have been issued. "
        "Mend the customer or the contract's payer first. Without a new invoice, these days stay unbilled."
    )

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        # Only a billing period is rated again. Any other document would come back with the same mistake.
        if self.invoice.run_id is None:
            field = form.fields["reissue"]
            field.label, field.initial = _("Issue the same lines again, with the buyer's present details"), False
        return form

    def save(self, form: Any) -> Document:
        day = form.cleaned_data["issue_date"]
        correction = correcting.cancel(self.invoice, day, form.cleaned_data["reason"], self.user)
        return correcting.reissue(self.invoice, day, self.user) if form.cleaned_data["reissue"] else correction


class Reissue(_InvoicePage):
    title, form_class, template_name = _("New invoice for the same days"), forms.DateForm, "invoices/reissue.html"
    button, done = _("Issue the invoice"), _("The invoice is issued.")

    def remarks(self) -> list[remedies.Remark]:
        result = revising.rerate([self.invoice.pk], also_cancelled=True)[self.invoice.pk]
        found, parks = result.obstacles or result.warnings, bool(result.obstacles)
        return list(remedies.for_invoice(found, result.standing, self.request.path, parks=parks))

    def save(self, form: Any) -> Document:
        return correcting.reissue(self.invoice, form.cleaned_data["issue_date"], self.user)
