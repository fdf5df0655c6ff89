from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

from django.contrib import messages
from django.db.models import BooleanField, ExpressionWrapper
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.delivery import pdfs
from billing.delivery.ksef import archive
from billing.delivery.ksef.by_hand import holding, importing, reading, releasing
from billing.delivery.ksef.by_hand.forms import ChoiceForm, FilesForm
from billing.delivery.ksef.by_hand.models import ImportedNumber, NumberImport
from billing.delivery.ksef.by_hand.tables import ImportedTable, UnsentFilter, UnsentTable
from billing.delivery.ksef.models import EInvoice, Link
from billing.invoices.models import Document
from common import exporting
from common.text import Refusal
from common.views import FormPage, ListPage, attempt, tell_refusal
from customers.importing import File

_IMPORTS_LISTED = 24


class SettingsPage(FormPage):
    title = _("Sending to KSeF by hand")
    template_name = "ksef/by_hand/settings.html"
    form_class = ChoiceForm
    overwrites = True

    def get_initial(self) -> dict[str, Any]:
        return {"by_hand": Link.current().by_hand}

    def back(self) -> str:
        return reverse("by_hand:unsent")

    def save(self, form: ChoiceForm) -> str:
        releasing.choose(holding.Choice(form.cleaned_data["by_hand"]))
        return reverse("by_hand:settings")


class UnsentList(ListPage):
    title = _("Sending to KSeF by hand")
    empty_text = _("No invoice to a business is outside KSeF.")
    template_name = "ksef/by_hand/unsent.html"
    table_class = UnsentTable
    filterset_class = UnsentFilter

    def get_queryset(self) -> Any:
        rows = EInvoice.objects.select_related("document__payer").defer("xml", "receipt").order_by("-pk")
        return rows.annotate(held=ExpressionWrapper(holding.holds(), BooleanField()))

    def get_filterset_kwargs(self, filterset_class: Any) -> dict[str, Any]:
        """The filter is always bound, because it narrows the list even when nothing is chosen."""
        return {"data": self.request.GET, "queryset": self.get_queryset()}


def listed_xml(request: HttpRequest) -> HttpResponseBase:
    """Acts on the list as it is filtered."""
    chosen, file = UnsentFilter(request.GET, EInvoice.objects.all()), TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        archive.write_listed(chosen.qs if chosen.is_valid() else chosen.qs.none(), file)
    except Refusal as refusal:
        file.close()
        tell_refusal(request, refusal)
        return redirect(f"{reverse('by_hand:unsent')}?{request.GET.urlencode()}")
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"FA3-{timezone.localdate()}.zip")


class NewImport(FormPage):
    title = _("Import KSeF numbers")
    intro = _(
        "From the receipts (UPO) that KSeF gave you, or from a table with the columns “numer faktury” and "
        "“numer KSeF”. You see a preview before anything is stored."
    )
    button = _("Read")
    template_name = "ksef/by_hand/new_import.html"
    form_class = FilesForm

    def back(self) -> str:
        return reverse("by_hand:unsent")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        earlier = NumberImport.objects.exclude(stored_at=None)[:_IMPORTS_LISTED]
        return super().get_context_data(earlier=earlier, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        """Not through `save`, whose transaction would hold SQLite's one write lock while the files are read."""
        with TemporaryDirectory() as folder:
            files = []
            for place, sent in enumerate(form.cleaned_data["files"]):
                files.append(File(sent.name, Path(folder) / str(place)))
                with files[-1].path.open("wb") as target:
                    target.writelines(sent.chunks())
            try:
                plan = reading.plan(files, retyped=form.cleaned_data["retyped"])
            except Refusal as refusal:
                form.refuse(refusal)
                return self.form_invalid(form)
        return redirect(importing.keep(plan, files))


def import_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    record = get_object_or_404(NumberImport, pk=pk)
    rows, new = record.numbers.all(), record.numbers.filter(is_new=True)
    context = {
        "record": record,
        "summary": importing.summary(list(rows), record.unchanged),
        "held": new.filter(holding.holds("einvoice__")).count(),
        "made": new.filter(einvoice__document__pdf__sha256__gt="").count(),
        "unproven": holding.ONLY_OUR_XML if new.filter(receipt=None).exists() else None,
    }
    listed = rows.select_related("einvoice__document__payer").defer("einvoice__xml", "einvoice__receipt")
    table = ImportedTable(listed, empty_text=_("These files change nothing."))
    return exporting.table_page(request, "ksef/by_hand/import.html", table, _("Import KSeF numbers"), context)


@require_POST
def store(request: HttpRequest, pk: int) -> HttpResponseBase:
    record = get_object_or_404(NumberImport, pk=pk)
    attempt(request, lambda: importing.store(pk, request.user.get_username()), _("The KSeF numbers are stored."))
    return redirect(record)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponseBase:
    attempt(request, lambda: importing.undo(pk), _("The import is removed."))
    return redirect("by_hand:new_import")


@require_POST
def let_go(request: HttpRequest, pk: int) -> HttpResponseBase:
    document = get_object_or_404(Document, pk=pk)
    if attempt(request, lambda: releasing.confirm_letting_go(document), None):
        try:
            releasing.let_go(document)
        except Refusal as refusal:
            tell_refusal(request, refusal)
        else:
            messages.success(request, _("The PDF is made without a KSeF number."))
    return redirect(document)


def numbered_copy(request: HttpRequest, pk: int) -> HttpResponseBase:
    """It is made for each download, and the stored PDF stays as it is."""
    # Imported here because WeasyPrint takes half a second to load, which other pages need not pay.
    from billing.delivery.paper import invoice

    einvoice = get_object_or_404(EInvoice, document=pk)
    if not einvoice.official_number:
        raise Http404
    return _download(einvoice.document, "-KSeF.pdf", invoice.numbered_copy(einvoice.document))


def receipt(request: HttpRequest, pk: int) -> HttpResponseBase:
    row = ImportedNumber.receipted().filter(einvoice__document=pk).first()
    if row is None or row.receipt is None:
        raise Http404
    return _download(row.einvoice.document, "-UPO.xml", bytes(row.receipt.content))


def _download(document: Document, ending: str, content: bytes) -> FileResponse:
    name = pdfs.file_name(document).removesuffix(".pdf") + ending
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)
