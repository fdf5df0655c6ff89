"""Entries, and those that a clerk types."""

from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices import numbering
from billing.payments import ledger, statement
from billing.payments.bank import twins
from billing.payments.models import Entry
from billing.payments.screens import forms, tables
from billing.payments.screens.accounts import CustomerForm
from common import dating
from common.display import say
from common.text import Refusal, text
from common.views import FormPage, ListPage, facts


class EntryList(ListPage):
    title, empty_text = _("Ledger"), _("Nothing is booked yet. Invoices are booked as they are issued.")
    table_class, filterset_class = tables.EntryTable, tables.EntryFilter
    queryset = Entry.objects.select_related("customer", "document", "reverses", "open").order_by("-pk")


def entry(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Entry, pk=pk)
    shown = ("customer", "day", "due_date", "amount", "cash", "reference", "note", "entered_by")
    reversal = Entry.objects.filter(reverses=record).first()
    booking = getattr(record, "booking", None)
    context = {
        "entry": record,
        "transfer": booking and booking.transfer,
        "facts": facts(record, [name for name in shown if name != "due_date" or record.due_date != record.day]),
        "reversal": reversal,
        "reversible": not (reversal or booking or record.origin or record.document_id or record.reverses_id),
        "clearings": [
            *((each, each.credit) for each in record.met_by.select_related("credit__document")),
            *((each, each.debit) for each in record.meets.select_related("debit__document")),
        ],
    }
    return render(request, "payments/entry.html", context)


class Booking(CustomerForm):
    """Carries the id of the account's last entry, so that a form sent twice books once."""

    def version(self) -> str:
        return str(self.customer.entries.order_by("pk").values_list("pk", flat=True).last())

    def save(self, form: Any) -> str:
        numbering.lock()
        if self.request.POST.get("version", self.version()) != self.version():
            raise Refusal(text("Something was booked on this account meanwhile. Look at it, and open this form again."))
        self.book(**form.cleaned_data)
        return self.back()

    def book(self, **values: Any) -> None:
        raise NotImplementedError


class Payment(Booking):
    title, form_class, button = _("Book a payment"), forms.PaymentForm, _("Book")
    intro = _("For money that will not come in an imported bank statement, such as cash.")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"customer": self.customer}

    def book(self, **values: Any) -> None:
        debt = values.pop("settles")
        dating.not_in_future(text("The day of payment"), values["day"])
        twins.doubt_entry(self.customer, values["amount"], values["day"])
        ledger.pay(self.customer, settles=[debt] if debt else [], user=self.user, **values)


class Refund(Booking):
    title, form_class, button = _("Book a refund"), forms.MoneyForm, _("Book")
    intro = _("For money that will not come in an imported bank statement, such as cash.")

    def get_initial(self) -> dict[str, Any]:
        return {"amount": ledger.overpayment(self.customer)}

    def book(self, **values: Any) -> None:
        twins.doubt_entry(self.customer, -values["amount"], values["day"])
        ledger.refund(self.customer, user=self.user, **values)


class EntryForm(FormPage):
    form_class = forms.ReasonForm

    @cached_property
    def entry(self) -> Entry:
        return get_object_or_404(Entry, pk=self.kwargs["pk"])

    @property
    def subject(self) -> str:
        amount = say(text("{amount} zł of {day}", amount=abs(self.entry.amount), day=self.entry.day))
        return f"{self.entry.customer}: {statement.title_of(self.entry)}, {amount}"

    def back(self) -> str:
        return self.entry.get_absolute_url()


class Reverse(EntryForm):
    title = button = _("Reverse")
    intro = _("The entry stays, and an opposite one is added. Whatever it had paid is unpaid again.")

    def get_initial(self) -> dict[str, Any]:
        return {"day": max(self.entry.day, timezone.localdate())}

    def save(self, form: Any) -> str:
        numbering.lock()
        if self.entry.origin or hasattr(self.entry, "booking"):
            raise Refusal(text("This entry is taken back on the page that it came from."))
        ledger.reverse(self.entry, user=self.user, **form.cleaned_data)
        return self.back()


class WriteOff(EntryForm):
    title = button = _("Write off")

    @property
    def intro(self) -> str:
        left = abs(self.entry.open.left) if hasattr(self.entry, "open") else ledger.ZERO
        rule = _("What is left of this entry is no longer claimed, or no longer owed. VAT does not change.")
        amount = say(text("{amount} zł will be written off.", amount=left))
        return f"{amount} {rule}"

    def save(self, form: Any) -> str:
        ledger.write_off(self.entry, user=self.user, **form.cleaned_data)
        return self.back()
