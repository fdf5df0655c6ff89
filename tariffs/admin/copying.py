"""The page that starts the next tariff."""

import re
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from common.periods import DAY, add_months
from common.views import asking
from tariffs import copying, models
from tariffs.admin.base import page, refusals_on, require, require_viewing
from tariffs.admin.forms import CopyForm


def copy(request: HttpRequest, pk: int) -> HttpResponse:
    require_viewing(request, "tariff")
    require(request, "add_tariff", "add_rate")
    source = get_object_or_404(models.Tariff, pk=pk)
    form = CopyForm(request.POST or None, initial=_proposal(source) | request.GET.dict())
    if form.is_valid():
        with refusals_on(form):
            with asking(request):
                draft = copying.copy(source, user=request.user.get_username(), **form.cleaned_data)
            messages.success(request, _("The draft has the old figures. Type the new ones over them."))
            return redirect("admin:tariffs_tariff_grid", draft.pk)
    lead = _("The copy is a draft: nothing is billed with it until you activate it.")
    return page(request, "form", _("Copy as the next tariff"), source, form=form, lead=lead, button=_("Copy"))


def _proposal(source: models.Tariff) -> dict[str, Any]:
    first = source.valid_to + DAY

    def dated(words: str, separator: str) -> str:
        renamed, count = re.subn(r"(?<!\d)(19|20)\d\d(?!\d)", str(first.year), words, count=1)
        return renamed if count else f"{words}{separator}{first.year}"

    return {
        "code": dated(source.code, "-"),
        "name": dated(source.name, " "),
        "valid_from": first,
        "valid_to": add_months(first, 12) - DAY,
        "replaces": True,
    }
