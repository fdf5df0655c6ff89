"""The checklist, and the steps that have no screen elsewhere."""

from collections.abc import Callable
from functools import wraps
from io import BytesIO

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from common.access.roles import Role, has_role
from config.firstrun import checklist, openings
from config.firstrun.models import Origin
from customers.models import Contract
from tariffs.models import Tariff

View = Callable[[HttpRequest], HttpResponseBase]


def for_administrators(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponseBase:
        if not has_role(request.user, Role.ADMINISTRATOR):
            raise PermissionDenied
        return view(request)

    return guarded


@for_administrators
def steps(request: HttpRequest) -> HttpResponse:
    listed = checklist.steps()
    return render(request, "firstrun/checklist.html", {"steps": listed, "complete": checklist.is_complete(listed)})


@for_administrators
def tariff(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        chosen = get_object_or_404(Tariff, code=request.POST.get("tariff", "").replace("\0", ""), active=True)
        Origin.objects.update_or_create(pk=1, defaults={"tariff": chosen.code})
        messages.success(request, _("The tariff is chosen. Check its rates against the printed text."))
        return redirect("firstrun:checklist")
    context = {"tariffs": Tariff.objects.all(), "own": checklist.tariff_codes(), "today": timezone.localdate()}
    return render(request, "firstrun/tariff.html", context)


@for_administrators
def contracts(request: HttpRequest) -> HttpResponse:
    codes = checklist.tariff_codes()
    context = {"codes": ", ".join(codes), "tariff": codes[0] if codes else "", "count": Contract.objects.count()}
    return render(request, "firstrun/contracts.html", context)


@for_administrators
def readings(request: HttpRequest) -> HttpResponse:
    page = Paginator(openings.wanted(), 50).get_page(request.GET.get("page"))
    context = {"page": page, "any": Contract.objects.exists()}
    return render(request, "firstrun/readings.html", context)


@for_administrators
def readings_sheet(request: HttpRequest) -> FileResponse:
    file = BytesIO()
    openings.write_sheet(file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{_('Opening readings')}.xlsx")
