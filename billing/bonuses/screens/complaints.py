"""The register of complaints, their attachments, and the answer."""

from functools import cached_property
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.bonuses import attachments, complaints
from billing.bonuses.models import Attachment, Bonus, Complaint, countdown
from billing.bonuses.screens import forms, tables
from billing.delivery import ordering
from common.display import say
from common.text import Refusal
from common.views import EditPage, FormPage, ListPage, attempt, facts, tell_errors


class ComplaintList(ListPage):
    title, empty_text = _("Complaints"), _("No complaints yet.")
    actions = ((_("New complaint"), "bonuses:complaint_new"),)
    table_class, filterset_class = tables.ComplaintTable, tables.ComplaintFilter
    queryset = Complaint.objects.select_related("contract__customer", "contract__point", "letter")


class ComplaintEdit(EditPage):
    model, form_class = Complaint, forms.ComplaintForm
    new_title, list_name = _("New complaint"), "bonuses:complaint_list"

    def save(self, form: Any) -> Complaint:
        complaint = form.complaint()
        complaint.recorded_by = complaint.recorded_by or self.user
        attachments.add(complaints.save(complaint), form.cleaned_data["uploads"])
        return complaint


def complaint(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Complaint, pk=pk)
    pending, contract = complaints.pending(record), record.contract
    names = (
        "contract",
        "kind",
        "received_on",
        "due",
        "interruption",
        "checked_on",
        "decision",
        "letter",
        "recorded_by",
    )
    others = record.bonuses.exclude(pk__in=[each.pk for each in pending]) | Bonus.objects.filter(late_answer=record)
    context = {
        "complaint": record,
        "facts": [(_("Customer"), contract.customer), (_("Delivery point"), contract.point), *facts(record, names)],
        "countdown": countdown(record.due, timezone.localdate()),
        "bonuses": [*pending, *others],
        "attach": forms.AttachForm(),
    }
    return render(request, "bonuses/complaint.html", context)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Complaint, pk=pk)
    deleted = attempt(request, lambda: complaints.delete(record), _("Deleted."))
    return redirect("bonuses:complaint_list" if deleted else record)


@require_POST
def attach(request: HttpRequest, pk: int) -> HttpResponse:
    record, form = get_object_or_404(Complaint, pk=pk), forms.AttachForm(request.POST, request.FILES)
    if not form.is_valid():
        tell_errors(request, form)
    elif files := form.cleaned_data["uploads"]:
        attempt(request, lambda: attachments.add(record, files), _("Saved."))
    return redirect(record)


def download(request: HttpRequest, pk: int) -> FileResponse:
    """Never shown in the browser, since a customer's file could hold a script."""
    record = get_object_or_404(Attachment, pk=pk)
    try:
        file = record.file.open("rb")
    except FileNotFoundError:
        raise Http404 from None
    return FileResponse(file, as_attachment=True, filename=record.name, content_type="application/octet-stream")


@require_POST
def detach(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Attachment, pk=pk)
    attempt(request, lambda: attachments.remove(record), _("Deleted."))
    return redirect(record.complaint)


class Answer(FormPage):
    """The first button shows the letter. The second issues it, if it still reads the same."""

    title, form_class, template_name = _("Answer"), forms.AnswerForm, "bonuses/answer.html"

    @cached_property
    def complaint(self) -> Complaint:
        return get_object_or_404(Complaint, pk=self.kwargs["pk"])

    def dispatch(self, request: HttpRequest, *args: Any, **options: Any) -> Any:
        return redirect(self.complaint) if self.complaint.decision else super().dispatch(request, *args, **options)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"complaint": self.complaint}

    def answer(self, form: Any) -> complaints.Answer:
        return complaints.Answer(chosen=self.chosen, sent_on=timezone.localdate(), **form.cleaned_data)

    @property
    def chosen(self) -> set[int]:
        return {int(each) for each in self.request.POST.getlist("bonus") if each.isdecimal()}

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        bonuses = complaints.pending(self.complaint)
        chosen = self.chosen if self.request.POST else {each.pk for each in bonuses}
        return super().get_context_data(complaint=self.complaint, bonuses=bonuses, chosen=chosen, **options)

    def form_valid(self, form: Any) -> HttpResponse:
        answer = self.answer(form)
        try:
            draft = complaints.draft(self.complaint, answer)
        except Refusal as refusal:
            form.refuse(refusal)
            return self.form_invalid(form)
        backdated = draft.late_days and not answer.checked_on and answer.day < answer.answered_on
        self.extra_context = {"draft": draft, "backdated": backdated}
        if self.request.POST.get("seen") == draft.mark:
            return super().form_valid(form)
        return self.render_to_response(self.get_context_data(form=form, changed="seen" in self.request.POST))

    def form_invalid(self, form: Any) -> HttpResponse:
        self.extra_context = None
        return super().form_invalid(form)

    def save(self, form: Any) -> Complaint:
        decided = complaints.decide(self.complaint, self.answer(form), self.request.POST["seen"], self.user)
        if decided.letter:
            self.done = say(ordering.how_it_goes(decided.letter))
        return decided
