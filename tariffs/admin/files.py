"""Downloading and uploading the tariff file and the file of national figures."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from common.display import say
from common.text import Refusal, text
from common.views import asking
from tariffs import figure_import, figures, fileformat, models, store
from tariffs.admin.base import page, refusals_on, require, require_viewing, tell_of_invoices
from tariffs.admin.forms import FiguresImportForm, ImportForm


def export_file(request: HttpRequest, pk: int) -> HttpResponse:
    require_viewing(request, "tariff")
    tariff = get_object_or_404(models.Tariff, pk=pk)
    return _download(fileformat.write(store.load(tariff)), " ".join(tariff.code.split()))


def export_figures(request: HttpRequest) -> HttpResponse:
    require_viewing(request, "nationalfigure")
    return _download(figures.exported(), "national")


def _download(content: str, name: str) -> HttpResponse:
    response = HttpResponse(content, content_type="application/toml; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.toml") or ""
    return response


def import_file(request: HttpRequest) -> HttpResponse:
    require(request, "add_tariff", "add_rate")
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    if form.is_valid():
        with refusals_on(form):
            with asking(request):
                saved = _save(request, form)
            if saved.changed:
                messages.success(request, say(text("Tariff {tariff} is loaded.", tariff=saved.tariff.code)))
            else:
                messages.info(request, say(text("Tariff {tariff} is unchanged.", tariff=saved.tariff.code)))
            tell_of_invoices(request, saved.superseded)
            return redirect("admin:tariffs_tariff_review", saved.tariff.pk)
        if not form.errors:
            form.keep()
    lead = _("A new tariff arrives as a draft.")
    return page(request, "form", _("Import a tariff file"), None, form=form, lead=lead, button=_("Import"))


def _save(request: HttpRequest, form: ImportForm) -> store.Saved:
    content = fileformat.read(form.content)
    if models.Tariff.objects.filter(code=content.id).exists():
        if not form.cleaned_data["overwrite"]:
            raise Refusal(text("There is already a tariff “{tariff}”. Tick the box to replace it.", tariff=content.id))
        require(request, "change_tariff", "change_rate")
    return store.save(content, activate=False, user=request.user.get_username())


def import_figures(request: HttpRequest) -> HttpResponse:
    require(request, "add_nationalfigure", "change_nationalfigure")
    form = FiguresImportForm(request.POST, request.FILES) if request.method == "POST" else FiguresImportForm()
    if form.is_valid():
        user, overwrite = request.user.get_username(), form.cleaned_data["overwrite"]
        with refusals_on(form):
            with asking(request):
                imported = figure_import.import_file(form.content, name=form.name, overwrite=overwrite, user=user)
            messages.success(request, say(imported.summary))
            return redirect("admin:tariffs_nationalfigure_changelist")
        if not form.errors:
            form.keep()
    lead = _("The file has the layout of an export. Days that it does not mention stay as they are.")
    opts = models.NationalFigure._meta
    return page(request, "form", _("Import figures"), None, opts=opts, form=form, lead=lead, button=_("Import"))
