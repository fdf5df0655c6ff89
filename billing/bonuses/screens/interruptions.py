"""Interruptions, and who is owed what for each."""

from typing import Any

from django.db.models import Count, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.bonuses import breaks, interruptions
from billing.bonuses.models import Bonus, Interruption, length, moment
from billing.bonuses.proposing import approvable
from billing.bonuses.screens import tables
from billing.bonuses.screens.interruption_form import InterruptionForm
from billing.rating.lines import grouped
from common.display import say
from common.views import EditPage, ListPage, attempt, facts

_WAITING = Bonus.objects.filter(interruption=OuterRef("pk"), state=Bonus.State.PROPOSED).order_by()


class InterruptionList(ListPage):
    title, empty_text = _("Interruptions"), _("No interruptions yet.")
    actions = ((_("New interruption"), "bonuses:interruption_new"),)
    table_class, filterset_class = tables.InterruptionTable, tables.InterruptionFilter
    queryset = Interruption.objects.order_by("-start").annotate(
        affected=Count("points"),
        waiting=Subquery(_WAITING.values("interruption").annotate(count=Count("pk")).values("count")),
    )


class InterruptionEdit(EditPage):
    model, form_class = Interruption.objects.filter(withdrawn=False), InterruptionForm
    new_title, list_name = _("New interruption"), "bonuses:interruption_list"

    def save(self, form: Any) -> Interruption:
        form.instance.recorded_by = form.instance.recorded_by or self.user
        return interruptions.save(form.instance, form.points())


def interruption(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Interruption, pk=pk)
    accounts = interruptions.refresh(interruptions.points_of(record))
    listed = record.bonuses.select_related("contract__customer")
    bonuses = {own[0].contract_id: own for own in grouped((each.contract_id, each) for each in listed)}
    shares = [share for account in accounts for share in account.shares if share.interruption == record]
    rows = [(share, length(breaks.total(share.excess)), bonuses.get(share.contract.pk, [])) for share in shares]
    affected = {share.contract.pk for share in shares}
    start, end = (say(moment(each)) for each in record.span)
    context = {
        "interruption": record,
        "facts": [
            (_("From"), start),
            (_("To"), end),
            (_("Kind"), _("Planned break") if record.planned else _("Unplanned break")),
            *facts(record, ("notified_on", "station", "cause", "recorded_by")),
            *((_("Complaint"), each) for each in record.complaints.all()),
        ],
        "rows": rows,
        "vacant": record.points.exclude(contracts__in=affected) if not record.withdrawn else [],
        "overpaid": [(each.contract, length(each.overpaid)) for each in accounts if each.overpaid],
        "stray": [each for each in listed if each.state == Bonus.State.GRANTED and each.contract_id not in affected],
        "notified": [
            each
            for share, _excess, own in rows
            for each in own
            if (each.kind, each.state) == (Bonus.Kind.SERVICE, Bonus.State.GRANTED)
            and not interruptions.missed_notice(share)
        ],
        "ready": approvable().filter(interruption=record).count(),
    }
    return render(request, "bonuses/interruption.html", context)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Interruption, pk=pk)
    attempt(request, lambda: interruptions.withdraw(record), _("Withdrawn."))
    return redirect(record)
