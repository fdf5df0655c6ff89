"""Issued documents."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from billing.invoices import history, trial
from billing.invoices.models import Check, Document, Revision
from billing.invoices.screens import tables
from billing.invoices.screens.searching import DocumentSearch
from common.views import ListPage
from tariffs.models import Tariff


class DocumentList(ListPage):
    title, template_name = _("Invoices"), "invoices/document_list.html"
    empty_text = _("No invoices yet. They come from a billing run.")
    table_class, filterset_class = tables.DocumentTable, tables.DocumentFilter
    queryset = Document.objects.with_amounts().select_related("customer").defer("parties", "vat_totals")


class LetterList(ListPage):
    title, empty_text = _("Letters"), _("No letters yet.")
    table_class, filterset_class = tables.LetterTable, DocumentSearch
    queryset = Document.objects.filter(kind=Document.Kind.LETTER).select_related("customer")


def document(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Document.objects.select_related("corrects", "customer", "payer", "run"), pk=pk)
    if record.is_letter:
        return render(request, "invoices/letter.html", {"document": record})
    invoice = record.corrects or record
    parts = list(record.parts.select_related("contract__point", "previous__document__corrects"))
    context = {
        "document": record,
        "invoice": invoice,
        "parts": parts,
        "family": [invoice, *invoice.corrections.order_by("pk")],
        "cancelled": history.is_cancelled(history.standing([invoice.pk])[invoice.pk]),
        "replacement": history.replacement(invoice),
        "replaces": parts[0].previous.document.corrects if not record.corrects and parts[0].previous else None,
        "revision": Revision.objects.filter(invoice=invoice).defer("sheets").first(),
        "checks": Check.objects.filter(draft__document=record).select_related("waiver"),
    }
    return render(request, "invoices/document.html", context)


def try_tariff(request: HttpRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    return render(request, "invoices/trial.html", {"tariff": tariff, "trial": trial.of(tariff)})
