"""A line's own page. Asked by htmx, it gives only the evidence, for a line that is opened in its table."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers
from django_htmx.http import HttpResponseClientRefresh

from billing.invoices.explain import evidence, links, places
from billing.invoices.explain.working import Dumped
from billing.invoices.models import Document, Draft, Extra, Part, Revision


@require_safe
def line(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    return _page(request, places.of_part(get_object_or_404(Part, pk=pk)), number)


@require_safe
def draft_line(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    draft = Draft.objects.filter(pk=pk).first()
    if draft is None:
        messages.info(request, _("That draft is gone, because its month was drafted again."))
        return _leave(request, "invoices:run_list")
    if draft.document:
        return redirect("explain:line", draft.document.parts.get(contract=draft.contract_id).pk, number)
    if draft.sheet is None or draft.state == Draft.State.WAITING:
        return _leave(request, draft.get_absolute_url())
    return _page(request, places.of_draft(draft), number)


@require_safe
def revised_line(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """`pk` is the standing part that would be corrected."""
    part = get_object_or_404(Part, pk=pk)
    if issued := Part.objects.filter(previous=part).first():
        return redirect("explain:line", issued.pk, number)
    revision = get_object_or_404(Revision, invoice=part.document.corrects_id or part.document_id)
    return _page(request, places.of_revision(revision, part), number)


@require_safe
def extra_line(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    return _page(request, places.of_extra(get_object_or_404(Extra, pk=pk)), number)


def _leave(request: HttpRequest, target: str) -> HttpResponse:
    return HttpResponseClientRefresh() if "HX-Request" in request.headers else redirect(target)


@vary_on_headers("HX-Request")
def _page(request: HttpRequest, place: places.Place, number: int) -> HttpResponse:
    sheet = place.sheet
    if not 1 <= number <= len(sheet["lines"]):
        raise Http404
    shown = sheet["lines"][number - 1]
    rows = evidence.readings(shown, sheet)
    if rows and place.contract:
        rows = links.with_records(rows, sheet, place.contract.point_id, place.rated_at)
    context = {
        "place": place,
        "sheet": sheet,
        "line": shown,
        "figures": evidence.figures(shown, sheet),
        "readings": rows,
        **_related(shown, place),
    }
    if "HX-Request" in request.headers:
        return render(request, "invoices/explain/evidence.html", context)
    others = [(each, place.address(n), n == number) for n, each in enumerate(sheet["lines"], 1)]
    return render(request, "invoices/explain/page.html", context | {"others": others})


def _related(shown: Dumped, place: places.Place) -> dict[str, Any]:
    """The records that the line comes from, and its other versions."""
    ahead = shown.get("forecast") or shown.get("settles")
    versions = [
        {"place": other, "lines": other.counterparts(shown), "is_later": part is place.later}
        for part in (place.earlier, place.later)
        if part and (other := places.of_part(part))
    ]
    return {
        "extra": Extra.objects.filter(pk=shown["extra"]).first() if "extra" in shown else None,
        "deducted": Document.objects.filter(pk=ahead).first() if ahead else None,
        "versions": versions,
        "facts": place.document.content.get("facts") if place.document else None,
    }
