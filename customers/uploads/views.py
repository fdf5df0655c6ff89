import tempfile
from collections.abc import Callable
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import TemporaryUploadedFile, UploadedFile
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from common.tables import sheets
from common.text import Refusal
from common.views import FormPage, ListPage, attempt
from customers.contract_files import template
from customers.importing import File
from customers.uploads import archives, blanks, deciding, kinds
from customers.uploads.forms import AgainForm, UploadForm
from customers.uploads.models import SourceFile, Upload
from customers.uploads.tables import UploadFilter, UploadTable

_UPLOADS = Upload.objects.defer("touched")


class UploadList(ListPage):
    title = _("Imports")
    empty_text = _("Nothing has been imported yet.")
    actions = ((_("New import"), "uploads:upload_new"),)
    queryset = _UPLOADS.defer("errors")
    table_class = UploadTable
    filterset_class = UploadFilter


class NewUpload(FormPage):
    template_name = "uploads/new.html"
    title = _("New import")
    intro = _("Contracts, readings or profiles. You see a preview before anything is stored.")
    button = _("Read")
    form_class = UploadForm
    extra_context = {
        "kinds": Upload.Kind.choices,
        "limits": {
            "sent": archives.MAX_BYTES // 10**6,
            "unpacked": archives.MAX_UNPACKED_BYTES // 10**6,
            "members": archives.MAX_FILES,
            "workbook": sheets.MAX_WORKBOOK_BYTES // 10**6,
            "columns": sheets.MAX_COLUMNS,
        },
    }

    def get_initial(self) -> dict[str, Any]:
        return self.request.GET.dict()

    def back(self) -> str:
        return reverse("uploads:upload_list")

    def form_valid(self, form: Any) -> HttpResponse:
        """Not through `save`, whose transaction would hold SQLite's one write lock while large files are copied."""
        options = dict(form.cleaned_data)
        with tempfile.TemporaryDirectory() as folder:
            files = [_on_disk(file, Path(folder) / str(number)) for number, file in enumerate(options.pop("files"))]
            try:
                return redirect(deciding.send(files, user=self.user, **options))
            except Refusal as refusal:
                form.refuse(refusal, "files")
                return self.form_invalid(form)


def _on_disk(file: UploadedFile, spare: Path) -> File:
    if isinstance(file, TemporaryUploadedFile):
        return File(file.name or "", Path(file.temporary_file_path()))
    spare.write_bytes(file.read())
    return File(file.name or "", spare)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(_UPLOADS, pk=pk)
    form = AgainForm(initial={name: getattr(upload, name) for name in AgainForm.base_fields})
    return render(request, "uploads/detail.html", {"upload": upload, "summary": upload.summary, "form": form})


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(_UPLOADS, pk=pk)
    if not upload.busy:
        return HttpResponseClientRefresh()
    return render(request, "uploads/progress.html", {"upload": upload})


@require_POST
def store(request: HttpRequest, pk: int) -> HttpResponse:
    user, replace, checked = request.user.get_username(), "replace" in request.POST, "checked" in request.POST
    return _decide(request, pk, lambda: deciding.approve(pk, replace=replace, user=user, checked=checked))


@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    return _decide(request, pk, lambda: deciding.discard(pk))


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    return _decide(request, pk, lambda: deciding.undo(pk, request.user.get_username()))


@require_POST
def read_again(request: HttpRequest, pk: int) -> HttpResponse:
    form = AgainForm(request.POST)
    if form.is_valid():
        return _decide(request, pk, lambda: deciding.read_again(pk, **form.cleaned_data))
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect("uploads:upload", pk)


def _decide(request: HttpRequest, pk: int, decision: Callable[[], None]) -> HttpResponse:
    """The import's page shows the outcome, so only a refusal needs a message."""
    upload = get_object_or_404(_UPLOADS, pk=pk)
    attempt(request, decision, "")
    return redirect(upload)


def source_file(request: HttpRequest, pk: int) -> FileResponse:
    source = get_object_or_404(SourceFile, pk=pk)
    if not source.path.is_file():
        raise Http404
    name = PurePosixPath(source.name).name
    return FileResponse(
        source.path.open("rb"), as_attachment=True, filename=name, content_type="application/octet-stream"
    )


def blank(request: HttpRequest, kind: str, form: str) -> FileResponse:
    if kind not in Upload.Kind.values or form not in ("csv", "xlsx"):
        raise Http404
    columns, helps, choices = kinds.importer(kind).COLUMNS, None, None
    if kind == Upload.Kind.CONTRACTS:
        own = template.template(request.GET.get("tariff", "").replace("\0", ""), whole="whole" in request.GET)
        columns, helps, choices = own.columns, template.HELPS, own.choices
    name = capfirst(str(Upload.Kind(kind).label))
    content = blanks.as_csv(columns) if form == "csv" else blanks.as_xlsx(columns, name, helps, choices)
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"{slugify(name)}.{form}")
