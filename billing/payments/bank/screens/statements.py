"""Importing statements, and those imported."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.payments.bank import importing, layouts
from billing.payments.bank.models import Statement, Transfer
from billing.payments.bank.readers.mapped import Unmapped
from billing.payments.bank.screens import forms, tables
from billing.payments.bank.screens.showing import facts
from common.display import say
from common.views import FormPage, ListPage, uploaded

_MOST_WARNINGS = 10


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
        "MT940, camt.053, or a table in CSV or XLSX. Payments whose owner is certain are booked at once, "
        "and the others wait for you. What was imported before is not booked again."
    )

    def back(self) -> str:
        return reverse("bank:statement_list")

    def save(self, form: Any) -> str:
        file = form.cleaned_data["file"]
        with uploaded(file) as path:
            try:
                return told(self.request, importing.import_file(path, file.name, self.user))
            except Unmapped:
                # Refuses what no mapping could read.
                layouts.propose(path)
                return reverse("bank:layout_new", args=[layouts.hold(path, file.name).pk])


def told(request: HttpRequest, result: importing.Result) -> str:
    """Tells how an import went, and returns where to go next."""
    messages.success(request, say(result.summary()))
    for warning in result.warnings[:_MOST_WARNINGS]:
        messages.warning(request, say(warning))
    if result.count(Transfer.State.WAITING):
        return f"{reverse('bank:transfer_list')}?state={Transfer.State.WAITING}"
    return result.statements[0].get_absolute_url() if len(result.statements) == 1 else reverse("bank:statement_list")
