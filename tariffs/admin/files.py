"""Downloading and uploading the tariff file."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from common.display import say
from common.text import Refusal, text
from tariffs import fileformat, models, store
from tariffs.admin.base import page, refusals_on, require, require_viewing, tell_of_invoices
from tariffs.admin.forms import ImportForm


def export_file(request: HttpRequest, pk: int) -> HttpResponse:
    require_viewing(request, "tariff")
    tariff = get_object_or_404(models.Tariff, pk=pk)
    response = HttpResponse(fileformat.write(store.load(tariff)), content_type="application/toml; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, f"{' '.join(tariff.code.split())}.toml") or ""
    return response


def import_file(request: HttpRequest) -> HttpResponse:
    require(request, "add_tariff", "add_rate")
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    if form.is_valid():
        with refusals_on(form):
            saved = _save(request, form)
            if saved.changed:
                messages.success(request, say(text("Tariff {tariff} is loaded.", tariff=saved.tariff.code)))
            else:
                messages.info(request, say(text("Tariff {tariff} is unchanged.", tariff=saved.tariff.code)))
            tell_of_invoices(request, saved.superseded)
            return redirect("admin:tariffs_tariff_review", saved.tariff.pk)
    lead = _("A new tariff arrives as a draft.")
    return page(request, "form", _("Import a tariff file"), None, form=form, lead=lead, button=_("Import"))


@transaction.atomic
def _save(request: HttpRequest, form: ImportForm) -> store.Saved:
    content = fileformat.read(form.cleaned_data["file"].read(fileformat.MAX_BYTES + 1))
    if models.Tariff.objects.filter(code=content.id).exists():
        if not form.cleaned_data["overwrite"]:
            raise Refusal(text("There is already a tariff “{tariff}”. Tick the box to replace it.", tariff=content.id))
        require(request, "change_tariff", "change_rate")
    return store.save(content, activate=False, user=request.user.get_username())
