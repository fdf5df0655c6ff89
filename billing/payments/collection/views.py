from functools import cached_property
from itertools import islice
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.payments.collection import ageing, forms, interest, notes, reminders
from billing.payments.collection.models import Arrangement, Reminder, Rules
from billing.payments.ledger import ZERO
from billing.payments.models import Entry
from common.display import say
from common.tables import writing
from common.views import EditPage, attempt
from common.work import batched
from customers.models import Customer

# So many letters or notes are issued in one request.
AT_ONCE = 200
_PAGE = 100
_RECENT = 10


def ageing_page(request: HttpRequest) -> HttpResponseBase:
    form = forms.DayForm.asked(request.GET)
    day = form.cleaned_data["day"] if form.is_valid() else None
    owed = ageing.on(day) if day else {}
    # The longest overdue first.
    ids = sorted(owed, key=lambda pk: ([-amount for amount in owed[pk][-2::-1]], pk))

    def rows(wanted: Any) -> Any:
        for batch in batched(wanted, 2000):
            customers = Customer.objects.in_bulk(batch)
            yield from ((customers[pk], [*owed[pk], sum(owed[pk])]) for pk in batch)

    head = [*map(say, ageing.BANDS), str(_("Balance"))]
    if day and "export" in request.GET:
        cells = ([customer.code, customer.name, *amounts] for customer, amounts in rows(ids))
        titles = [str(_("Customer number")), str(_("Customer")), *head]
        return writing.download(f"wiekowanie-{day}", request.GET["export"], titles, cells)
    totals = [sum((amounts[band] for amounts in owed.values()), ZERO) for band in range(len(ageing.BANDS))]
    page = Paginator(ids, _PAGE).get_page(request.GET.get("page"))
    context = {"filter": {"form": form}, "day": day, "head": head, "page": page, "rows": list(rows(page))}
    return render(request, "collection/ageing.html", context | {"totals": [*totals, sum(totals)]})


def reminders_page(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    if request.method == "POST":
        marks, user = request.POST.getlist("mark"), request.user.get_username()
        attempt(request, lambda: reminders.send(marks, today, user), _("The reminders are issued."))
        return redirect(request.path)
    page = Paginator(reminders.debtors(today), AT_ONCE).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "due": list(reminders.due(list(page), today)),
        "last_payment": Entry.objects.filter(kind=Entry.Kind.PAYMENT).aggregate(day=Max("day"))["day"],
        "sent": Reminder.objects.select_related("letter", "customer").order_by("-pk")[:_RECENT],
    }
    return render(request, "collection/reminders.html", context)


def interest_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """For all customers, or with the working for one."""
    customer = get_object_or_404(Customer, pk=pk) if pk is not None else None
    form, found, least = forms.InterestForm.asked(request.GET), [], Rules.current().least_interest
    if form.is_valid():
        day, unpaid = form.cleaned_data["day"], bool(form.cleaned_data["debts"])
        if request.method == "POST":
            act, done = (notes.waive, _("Interest waived.")) if "waive" in request.POST else (notes.issue, _("Issued."))
            marks, user = request.POST.getlist("mark"), request.user.get_username()
            attempt(request, lambda: act(marks, day, unpaid=unpaid, user=user), done)
            return redirect(request.get_full_path())
        claims = interest.claims(day, unpaid=unpaid, customers=[customer.pk] if customer else None)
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
    }
    return render(request, "collection/interest.html", context)


class RulesPage(EditPage):
    title, form_class = _("When to remind and charge"), forms.RulesForm

    @cached_property
    def record(self) -> Rules:
        return Rules.current()

    def back(self) -> str:
        return reverse("collection:reminders")

    def save(self, form: Any) -> str:
        form.save()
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
        form.save()
        return self.back()
