"""Mappings of tables. One is saved only after the clerk has seen how it reads the first rows."""

from collections.abc import Callable
from copy import copy

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.payments.bank import importing, layouts
from billing.payments.bank.models import HeldFile, Layout
from billing.payments.bank.screens import forms, statements, tables
from common import locking
from common.listing import SearchFilter
from common.text import Refusal
from common.views import ListPage, asking


class LayoutList(ListPage):
    title = _("Column mappings of bank statements")
    empty_text = _("To add a mapping, import a statement in CSV or XLSX.")
    model, table_class, filterset_class = Layout, tables.LayoutTable, SearchFilter
    actions = ((_("Import a statement"), "bank:import"),)


def new(request: HttpRequest, pk: int) -> HttpResponse:
    held = get_object_or_404(HeldFile, pk=pk)
    with layouts.on_disk(held) as path:

        def read() -> Callable[[], str]:
            result = importing.store(importing.read(path, ask_ksef=False), held.name, request.user.get_username())
            held.delete()
            return lambda: statements.told(request, result)

        proposed = layouts.propose(path)
        # Someone may have mapped the same header meanwhile.
        return _page(request, Layout.objects.filter(signature=proposed.signature).first() or proposed, read, held)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    def done() -> str:
        messages.success(request, _("The mapping is saved. What was imported with it stays."))
        return reverse("bank:layout_list")

    if request.method != "POST":
        return _page(request, get_object_or_404(Layout, pk=pk), lambda: done)
    with transaction.atomic():
        return _page(request, get_object_or_404(Layout.objects.select_for_update(), pk=pk), lambda: done)


def _page(
    request: HttpRequest, layout: Layout, then: Callable[[], Callable[[], str]], held: HeldFile | None = None
) -> HttpResponse:
    """`then` runs with the saving. What it returns runs once that stands, and says where to go."""
    form = forms.LayoutForm(request.POST or None, instance=copy(layout))
    version = locking.fingerprint((layout.name, layout.columns))
    if not held and locking.outdated(request, version):
        form.refuse(locking.conflict())
    if form.is_valid() and request.POST.get("save") == form.fingerprint():
        try:
            with asking(request):
                form.save()
                tell = then()
            return redirect(tell())
        except Refusal as refusal:
            form.refuse(refusal)
    return render(request, "bank/layout.html", {"form": form, "layout": layout, "held": held, "version": version})


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(Layout, pk=pk).delete()
    messages.success(request, _("The mapping is deleted. What was imported with it stays."))
    return redirect("bank:layout_list")
