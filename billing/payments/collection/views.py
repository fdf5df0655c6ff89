from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property
from itertools import islice
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Max
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.payments.collection import ageing, forms, interest, notes, reaching, reminders, tables, ticks
from billing.payments.collection.models import Arrangement, Reminder, Rules
from billing.payments.models import Entry
from common import doubts, magnitudes
from common.access.history import recording
from common.display import say
from common.exporting import table_page
from common.text import Text, text
from common.views import EditPage, attempt
from customers.models import Customer

# So many letters or notes are issued in one request.
AT_ONCE = 200
_MOST_NAMED = 5000
_RECENT = 10
# Beyond these, a form asks.
_USUAL_PCT, _USUAL_THRESHOLD, _USUAL_PAUSE = (3, 25), 200, timedelta(days=400)


def ageing_page(request: HttpRequest) -> HttpResponseBase:
    form = forms.DayForm.asked(request.GET)
    day = form.cleaned_data["day"] if form.is_valid() else date.min
    customers = list(form.among(Customer.objects.all()).values_list("pk", "code", "name"))
    table = tables.ageing_table(ageing.on(day), customers, day)
    return table_page(request, "collection/ageing.html", table, _("Ageing"), {"filter": {"form": form}})


def reminders_page(request: HttpRequest) -> HttpResponseBase:
    today, form = timezone.localdate(), forms.SearchForm(request.GET)
    if request.method == "POST":
        _act(request, lambda: _remind(request, today))
        return redirect(request.path)
    due = list(reminders.due(list(form.among(reminders.debtors(today))), today))
    context = {
        "filter": {"form": form},
        "due": due,
        "last_payment": Entry.objects.filter(kind=Entry.Kind.PAYMENT).aggregate(day=Max("day"))["day"],
        "sent": Reminder.objects.select_related("letter", "customer").order_by("-pk")[:_RECENT],
        **_left_out(today),
    }
    return table_page(request, "collection/reminders.html", tables.DueTable(due), _("Reminders"), context, AT_ONCE)


def _act(request: HttpRequest, work: Callable[[], Text]) -> None:
    """Tells what the work returns only once it stands, since a question takes it back."""
    done: list[Text] = []
    if attempt(request, lambda: done.append(work()), ""):
        messages.success(request, say(done[0]))


def _left_out(day: date, customer: int | None = None) -> dict[str, Any]:
    debts = reaching.left_out(day, customer)
    return {"unreached": debts[:_RECENT], "unreached_count": debts.count()}


def _remind(request: HttpRequest, day: date) -> Text:
    sent = reminders.send(request.POST.getlist("mark"), day, request.user.get_username())
    recording.describe(_("Reminders sent"), [letter.customer.name for letter in sent])
    return text("Reminders issued: {count}.", count=len(sent))


def _charge(request: HttpRequest, day: date, *, unpaid: bool) -> Text:
    marks, user = request.POST.getlist("mark"), request.user.get_username()
    issued = notes.issue(marks, day, unpaid=unpaid, user=user, issue_date=timezone.localdate())
    recording.describe(_("Interest notes issued"), [note.number for note in issued])
    amount = sum(note.gross for note in issued)
    return text("Interest notes issued: {count}, for {amount} zł in all.", count=len(issued), amount=amount)


def _waive(request: HttpRequest, day: date, *, unpaid: bool) -> Text:
    marks = request.POST.getlist("mark")
    notes.waive(marks, day, unpaid=unpaid, user=request.user.get_username())
    waived = Customer.objects.filter(pk__in=ticks.customers(marks))
    recording.describe(_("Interest waived"), [customer.name for customer in waived])
    return text("Interest waived.")


def interest_page(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    """For all customers, or with the working for one."""
    customer = get_object_or_404(Customer, pk=pk) if pk is not None else None
    form, found, least = forms.InterestForm.asked(request.GET), [], Rules.current().least_interest
    if customer:
        del form.fields["q"]
    if form.is_valid():
        day, unpaid = form.cleaned_data["day"], bool(form.cleaned_data["debts"])
        if request.method == "POST":
            act = _waive if "waive" in request.POST else _charge
            _act(request, lambda: act(request, day, unpaid=unpaid))
            return redirect(request.get_full_path())
        named = [customer.pk] if customer else None
        if form.cleaned_data.get("q"):
            named = list(form.among(Customer.objects.all()).values_list("pk", flat=True)[:_MOST_NAMED])
        claims = interest.claims(day, unpaid=unpaid, customers=named)
        found = list(islice((each for each in claims if customer or each.obstacle or each.amount >= least), AT_ONCE))
    context = {
        "filter": {"form": form},
        "customer": customer,
        "claims": found,
        "least": least,
        "more": len(found) == AT_ONCE,
        "chargeable": any(claim.items for claim in found),
        "unconfirmed": any(claim.unconfirmed for claim in found),
        "workings": [(item, notes.working(item)) for claim in found if customer for item in claim.items],
        "counted_to": form.cleaned_data.get("day"),
        **_left_out(timezone.localdate(), pk),
    }
    table = tables.ClaimTable(found)
    table.query = urlencode({name: form.data.get(name, "") for name in ("day", "debts")})
    return table_page(request, "collection/interest.html", table, _("Interest"), context, AT_ONCE)


class RulesPage(EditPage):
    title, form_class = _("When to remind and charge"), forms.RulesForm

    @cached_property
    def record(self) -> Rules:
        return Rules.current()

    def back(self) -> str:
        return reverse("collection:reminders")

    def save(self, form: Any) -> str:
        rules = form.save()
        for name in (each for each in form.changed_data if each.startswith("least_")):
            magnitudes.usual(recording.wording(form[name].label), getattr(rules, name), 0, _USUAL_THRESHOLD)
        return self.back()


class ArrangementPage(EditPage):
    title, form_class = _("Reminders and interest"), forms.ArrangementForm

    @cached_property
    def record(self) -> Arrangement:
        customer = get_object_or_404(Customer, pk=self.kwargs["pk"])
        return Arrangement.objects.filter(customer=customer).first() or Arrangement(customer=customer)

    @property
    def subject(self) -> str:
        return str(self.record)

    def back(self) -> str:
        return reverse("payments:account", args=[self.record.pk])

    def save(self, form: Any) -> str:
        saved, changed = form.save(), form.changed_data
        if "agreed_pct" in changed:
            magnitudes.usual(text("Agreed interest, % a year"), saved.agreed_pct, *_USUAL_PCT)
        if "paused_until" in changed and (until := saved.paused_until):
            today = timezone.localdate()
            if not today <= until <= today + _USUAL_PAUSE:
                doubts.ask(text("Reminders are paused until {day}. Check the year.", day=until))
        return self.back()
