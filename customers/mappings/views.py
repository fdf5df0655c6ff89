from typing import Any

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from common.display import say
from common.text import Refusal
from common.views import EditPage, ListPage, facts, tell_refusal
from customers.mappings import editing
from customers.mappings.forms import ROLES, EditForm, MappingForm
from customers.mappings.models import Mapping
from customers.mappings.samples import Sample
from customers.mappings.tables import MappingFilter, MappingTable
from customers.metering import profile_files
from customers.metering.channels import CHANNELS, unit_of
from customers.metering.profile_files import trial
from customers.uploads import deciding
from customers.uploads.models import Upload

_HOW_TO_ADD = _("To add a mapping, import a profile file in a layout of its own, and choose to map its columns.")


class MappingList(ListPage):
    title = _("Column mappings")
    model = Mapping
    table_class = MappingTable
    filterset_class = MappingFilter
    empty_text = _HOW_TO_ADD
    actions = ((_("Import files"), "uploads:upload_new"),)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    mapping = get_object_or_404(Mapping, pk=pk)
    columns = sorted(mapping.columns.items(), key=lambda column: column[1])
    context = {
        "mapping": mapping,
        "facts": facts(mapping, ("unit", "stamp", "clock", "minutes", "saved_by")),
        "columns": [(mapping.title(place), ROLES[role]) for role, place in columns],
        "kinds": [(kind, ROLES.get(channel, _("not read"))) for kind, channel in mapping.kinds.items()],
    }
    return render(request, "mappings/detail.html", context)


class EditMapping(EditPage):
    model = Mapping
    form_class = EditForm

    def save(self, form: Any) -> Mapping:
        editing.save(form.instance, form.changes(), self.user)
        return form.instance


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    get_object_or_404(Mapping, pk=pk).delete()
    messages.success(request, _("The mapping is deleted. What was imported with it stays."))
    return redirect("mappings:mapping_list")


def new(request: HttpRequest) -> HttpResponse:
    """A mapping is saved only after the clerk has seen how it reads the file."""
    upload = Upload.objects.filter(pk=_number(request, "upload") or 0).first()
    files = list(upload.files.all()) if upload else []
    if upload is None or not files:
        messages.info(request, _HOW_TO_ADD)
        return redirect("mappings:mapping_list")
    file = next((each for each in files[:50] if not profile_files.recognises(each.path)), files[0])
    try:
        sample = Sample.of(file.path, _number(request, "header"))
        form = MappingForm(request.POST or None, sample=sample, initial={"ppe": upload.ppe})
    except Refusal as refusal:
        tell_refusal(request, refusal)
        return redirect(upload)
    context: dict[str, Any] = {"upload": upload, "file": file, "sample": sample, "form": form}
    if form.is_valid():
        tried = trial.run(form.instance, sample.rows, sample.header_row, form.cleaned_data["ppe"])
        if not tried.errors and request.POST.get("save") == form.fingerprint() and _saved(request, form, upload):
            return redirect(upload)
        titles = [f"{say(CHANNELS[name])}, {unit_of(name)}" for name in tried.channels]
        context |= {"trial": tried, "titles": titles, "fingerprint": form.fingerprint()}
    return render(request, "mappings/new.html", context)


def _saved(request: HttpRequest, form: MappingForm, upload: Upload) -> bool:
    form.instance.saved_by = request.user.get_username()
    try:
        with transaction.atomic():
            mapping = form.save()
            # Where the mapping can be recognised, the upload's other files keep their own layouts.
            alone = mapping.header and not Mapping.objects.filter(header=mapping.header).exclude(pk=mapping.pk)
            chosen = None if alone and upload.unknown_layout and upload.files.count() > 1 else mapping.pk
            deciding.read_again(upload.pk, kind=Upload.Kind.PROFILES, ppe=form.cleaned_data["ppe"], mapping=chosen)
    except Refusal as refusal:
        form.refuse(refusal)
        return False
    except IntegrityError:
        form.add_error("name", form.instance.unique_error_message(Mapping, ("name",)))
        return False
    messages.success(request, _("The mapping is saved, and the file is being read with it."))
    return True


def _number(request: HttpRequest, name: str) -> int | None:
    written = request.GET.get(name, "")
    return int(written) if written.isascii() and written.isdigit() and len(written) < 10 else None
