"""Transfers, and what a clerk decides about them."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.payments import ledger
from billing.payments.bank import deciding, matching, reversals, senders, suggesting, twins
from billing.payments.bank.models import Sender, Transfer
from billing.payments.bank.screens import forms, tables
from billing.payments.bank.screens.showing import facts
from billing.payments.models import Entry
from common import doubts
from common.access.history import recording
from common.display import say
from common.text import Refusal, text
from common.views import ListPage, asking, attempt, go_back
from customers.models import Customer

State = Transfer.State
_SHOWN = ("name", "other_account", "title", "collection", "reference", "is_reversal", "decided_by")


class TransferList(ListPage):
    template_name = "bank/transfer_list.html"
    title, empty_text = _("Transfers"), _("No statement is imported yet.")
    table_class, filterset_class = tables.TransferTable, tables.TransferFilter
    queryset = tables.with_likely(Transfer.objects.all())

    def waiting(self) -> int:
        return Transfer.objects.filter(state=State.WAITING).count()


class SenderList(ListPage):
    title = _("Known senders")
    empty_text = _("An account is remembered when its payment is booked.")
    table_class, filterset_class = tables.SenderTable, tables.SenderFilter
    queryset = Sender.objects.select_related("customer")


def transfer(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Transfer, pk=pk)
    form = forms.AssignForm(record, request.POST if request.method == "POST" else None)
    unconfirmed = None
    if form.is_valid():
        try:
            with asking(request):
                deciding.assign(record, form.shares(), _user(request), learn=form.cleaned_data.get("learn", False))
        except doubts.Unconfirmed as questions:
            unconfirmed = questions
            record.refresh_from_db()
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            messages.success(request, _("The transfer is booked."))
            return redirect(_next(record))
    context: dict[str, Any] = {
        "transfer": record,
        "form": form,
        "unconfirmed": unconfirmed,
        "facts": [*facts(record, _SHOWN), *((_("Bank statement"), each) for each in record.statements.all()[:5])],
        "entries": Entry.objects.filter(booking__transfer=record).select_related("customer").order_by("pk"),
        "reversal": getattr(record, "reversal", None),
        "undecided": record.state in (State.WAITING, State.ASIDE),
    }
    if context["undecided"]:
        context["suggestions"] = suggesting.customers_for(record)
        context["originals"] = reversals.candidates(record)[:5]
        context["twins"] = _twins(record, [each.customer for each in context["suggestions"]])
    return render(request, "bank/transfer.html", context)


def _twins(record: Transfer, likely: list[Customer]) -> list[Entry]:
    """What a clerk has typed of this amount: first for the likely customers, and then for anyone on those days."""
    own = twins.unclaimed(record.amount).filter(customer__in=likely).order_by("-day")
    return list(dict.fromkeys([*own[:5], *twins.of(record.amount, record.day)[:5]]))


def _user(request: HttpRequest) -> str:
    return request.user.get_username()


def _next(decided: Transfer) -> Transfer | str:
    """Down the list of those that wait, so that a clerk goes through them in one sitting."""
    waiting = Transfer.objects.filter(state=State.WAITING)
    after = waiting.filter(day__lte=decided.day).exclude(day=decided.day, pk__gte=decided.pk).first()
    return after or reverse("bank:transfer_list") + (f"?state={State.WAITING}" if waiting.exists() else "")


def _decide(request: HttpRequest, record: Transfer, work: Callable[[], object], done: Any) -> HttpResponse:
    return redirect(_next(record) if attempt(request, work, done) else record)


@require_POST
def accept(request: HttpRequest, pk: int, customer: int) -> HttpResponse:
    record, payer = get_object_or_404(Transfer, pk=pk), get_object_or_404(Customer, pk=customer)
    shares = [deciding.share(record, payer, abs(record.amount))]
    done = say(text("{amount} zł is booked for {name}.", amount=record.amount, name=payer.name))
    learn = senders.is_own(payer, record)
    return _decide(request, record, lambda: deciding.assign(record, shares, _user(request), learn=learn), done)


@require_POST
def recognise(request: HttpRequest, pk: int, entry: int) -> HttpResponse:
    record, typed = get_object_or_404(Transfer, pk=pk), get_object_or_404(Entry, pk=entry)
    done = _("The transfer is joined to what was booked by hand, so the money counts once.")
    return _decide(request, record, lambda: deciding.recognise(record, typed, _user(request)), done)


@require_POST
def link(request: HttpRequest, pk: int, original: int) -> HttpResponse:
    record, earlier = get_object_or_404(Transfer, pk=pk), get_object_or_404(Transfer, pk=original)
    done = _("The earlier transfer is reversed.")
    return _decide(request, record, lambda: deciding.link(record, earlier, _user(request)), done)


@require_POST
def set_aside(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Transfer, pk=pk)
    return _decide(request, record, lambda: deciding.set_aside(record, _user(request)), _("The transfer is set aside."))


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Transfer, pk=pk)
    attempt(request, lambda: deciding.undo(record, _user(request)), _("The transfer waits again."))
    return redirect(record)


@require_POST
def match_again(request: HttpRequest) -> HttpResponse:
    count = matching.match_again(lambda doubt: messages.warning(request, say(doubt)))
    messages.success(request, say(text("Transfers that no longer wait: {count}.", count=count)))
    return go_back(request, reverse("bank:transfer_list"))


@require_POST
def forget(request: HttpRequest, pk: int) -> HttpResponse:
    sender = get_object_or_404(Sender, pk=pk)
    sender.delete()
    recording.note(ledger.account_of(sender.customer), text("Known senders"), sender.account, "")
    messages.success(request, _("The account is forgotten. What it paid stays booked."))
    return redirect("bank:sender_list")
