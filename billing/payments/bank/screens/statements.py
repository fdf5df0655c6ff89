"""Importing statements, and those imported."""

from copy import copy
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.invoices import numbering
from billing.payments.bank import importing, layouts, removing
from billing.payments.bank.models import Statement, Transfer
from billing.payments.bank.readers.mapped import Unmapped
from billing.payments.bank.screens import forms, tables
from billing.payments.bank.screens.showing import facts
from common.access.history import recording
from common.display import say
from common.text import Refusal
from common.views import FormPage, ListPage, uploaded

_MOST_WARNINGS, _MOST_LISTED = 10, 50


class StatementList(ListPage):
    title, empty_text = _("Bank statements"), _("No statement is imported yet.")
    model, table_class, filterset_class = Statement, tables.StatementTable, tables.StatementFilter
    actions = (
        (_("Import a statement"), "bank:import"),
        (_("Column mappings"), "bank:layout_list"),
        (_("Known senders"), "bank:sender_list"),
    )


class StatementPage(ListPage):
    template_name = "bank/statement.html"
    title, empty_text = _("Bank statement"), _("This statement lists no transfers.")
    table_class, filterset_class = tables.TransferTable, tables.TransferFilter

    @cached_property
    def statement(self) -> Statement:
        return get_object_or_404(Statement, pk=self.kwargs["pk"])

    def get_queryset(self) -> "QuerySet[Transfer]":
        return self.statement.transfers.order_by("day", "pk")

    def facts(self) -> list[tuple[str, Any]]:
        shown = ("file_name", "format", "account", "first", "last", "opening", "closing", "added", "known")
        return facts(self.statement, (*shown, "imported_by"))


class Import(FormPage):
    title, form_class, button, done = _("Import a statement"), forms.ImportForm, _("Import"), ""
    intro = _(
        "MT940, camt, Elixir, a bank's own export, a table, or a ZIP of these. Payments whose owner is certain are "
        "booked at once, and the others wait for you. What was imported before is not booked again."
    )
    result: importing.Result | None = None
    # None for a table that has no mapping yet.
    incoming: importing.Incoming | None = None

    def form_valid(self, form: Any) -> HttpResponse:
        """Tells the result only once it stands, since a question takes the import back."""
        try:
            self._read(form.cleaned_data["file"])
        except Refusal as refusal:
            form.refuse(refusal)
            return self.form_invalid(form)
        response = super().form_valid(form)
        return redirect(told(self.request, self.result)) if self.result and "Location" in response else response

    def back(self) -> str:
        return reverse("bank:statement_list")

    def _read(self, file: UploadedFile) -> None:
        """Before the transaction begins, since KSeF may be asked."""
        with uploaded(file) as path:
            try:
                self.incoming = importing.read(path)
            except Unmapped:
                # Refuses what no mapping could read.
                layouts.propose(path)

    def save(self, form: Any) -> str:
        file = form.cleaned_data["file"]
        if self.incoming is None:
            with uploaded(file) as path:
                return reverse("bank:layout_new", args=[layouts.hold(path, file.name).pk])
        self.result = importing.store(self.incoming, file.name, self.user)
        return self.back()


class Remove(FormPage):
    title = button = _("Remove the statement")
    form_class, template_name = forms.RemovalForm, "bank/statement_remove.html"
    intro = _("Its entries stay in the ledger, each with a reversal. The same file can be imported again afterwards.")
    done = _("The statement is removed.")
    overwrites = True

    @cached_property
    def statement(self) -> Statement:
        return get_object_or_404(Statement, pk=self.kwargs["pk"])

    @property
    def subject(self) -> str:
        return str(self.statement)

    def back(self) -> str:
        return reverse("bank:statement", args=[self.kwargs["pk"]])

    def lock(self) -> None:
        numbering.lock()

    def state(self) -> Any:
        return [each.dump() for each in removing.plan(self.statement).effects]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        plan = removing.plan(self.statement)
        entries, more = plan.entries[:_MOST_LISTED], max(0, plan.entries.count() - _MOST_LISTED)
        return super().get_context_data(effects=plan.effects, entries=entries, more=more, **context)

    def save(self, form: Any) -> str:
        # A copy, since the page is drawn again if there is a question.
        removing.remove(copy(self.statement), self.user)
        recording.describe(_("Bank statement removed"), [self.subject])
        return reverse("bank:statement_list")


def told(request: HttpRequest, result: importing.Result) -> str:
    """Tells how an import went, and returns where to go next."""
    messages.success(request, say(result.summary()))
    for warning in result.warnings[:_MOST_WARNINGS]:
        messages.warning(request, say(warning))
    if result.count(Transfer.State.WAITING):
        return f"{reverse('bank:transfer_list')}?state={Transfer.State.WAITING}"
    return result.statements[0].get_absolute_url() if len(result.statements) == 1 else reverse("bank:statement_list")
