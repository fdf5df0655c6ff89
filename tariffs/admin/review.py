"""The page on which a tariff is checked and activated."""

from collections.abc import Iterator

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from common.findings import Finding
from common.numbers import price
from common.text import Refusal, Text, joined, text
from common.views import asking
from tariffs import editing, leftovers, models, spec, store, wording
from tariffs.admin.base import page, reasons, require, require_viewing
from tariffs.review import changes, oversights, remarks


def review(request: HttpRequest, pk: int) -> HttpResponse:
    require_viewing(request, "tariff")
    tariff = get_object_or_404(models.Tariff, pk=pk)
    if request.method == "POST":
        _activate(request, tariff)
        return redirect(request.path)
    content, before = store.load(tariff), store.predecessor(tariff)
    source = tariff.replaces or tariff.copied_from
    original = store.load(source) if source else None
    compared = changes(content, original) if original else []
    differing = [
        {
            "label": change.label,
            "old": _figure(change.old),
            "new": _figure(change.new),
            "pct": change.pct,
            "jump": change.jumps,
            "same": change.same,
        }
        for change in compared
    ]
    return page(
        request,
        "tariff/review",
        _("Review"),
        tariff,
        contradictions=editing.contradictions(tariff),
        remarks=[*_findings(tariff), *remarks(content, before), *oversights(content)],
        source=source,
        same_clauses=leftovers.clauses(content, original) if original else [],
        same_parts=list(leftovers.parts(content, original)) if original else [],
        changed=[row for row in differing if not row["same"]],
        unchanged=[row for row in differing if row["same"]],
    )


def _findings(tariff: models.Tariff) -> Iterator[Finding]:
    """What the tariff alone does not show: how it meets the contracts and the national figures."""
    for reason in editing.consequences(tariff):
        yield Finding("contracts_affected", reason)
    rules, day = store.load(tariff).rules, tariff.approved_on or tariff.valid_from
    needs_price = rules.reactive_price == "reference" and rules.reference_price is None
    if needs_price and not store.national().find("reference_price", day):
        reason = text(
            "C_rk is neither in the tariff nor a national figure for {day}, so reactive energy cannot be billed.",
            day=day,
        )
        yield Finding("reference_missing", reason)


def _activate(request: HttpRequest, tariff: models.Tariff) -> None:
    require(request, "change_tariff")
    if tariff.active:
        return
    try:
        with asking(request):
            editing.activate(tariff.pk, reviewed=request.POST.get("revision", ""))
    except Refusal as refusal:
        for reason in reasons(refusal):
            messages.error(request, reason)
    else:
        messages.success(request, _("The tariff is active."))


def _figure(rate: spec.Rate | None) -> Text | str:
    if rate is None:
        return "–"
    return text("unreadable") if rate.rate is None else joined([price(rate.rate), wording.UNITS[rate.per]], " ")
