"""Balances, one customer's account, and its statement."""

from functools import cached_property
from io import BytesIO
from typing import Any

from django.db.models import Max, OuterRef, QuerySet, Subquery, Sum
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.delivery import bank
from billing.invoices import numbering
from billing.payments import ledger, opening, statement
from billing.payments.models import Account, Policy
from billing.payments.screens import forms, tables
from common.display import say
from common.periods import Period, add_months
from common.text import Refusal
from common.views import EditPage, FormPage, ListPage, attempt, tell_errors, tell_refusal, uploaded
from customers.models import Customer
from customers.uploads import blanks


class AccountList(ListPage):
    title, template_name = _("Balances"), "payments/account_list.html"
    empty_text = _("No accounts yet. One opens with a customer's first invoice or opening balance.")
    table_class, filterset_class = tables.AccountTable, tables.AccountFilter
    actions = ((_("Import opening balances"), "payments:opening"),)

    def get_queryset(self) -> "QuerySet[Account]":
        own = tables.overdue().filter(customer=OuterRef("pk")).order_by().values("customer")
        overdue = Subquery(own.annotate(sum=Sum("left")).values("sum"))
        return Account.objects.select_related("customer").annotate(overdue=overdue)

    def totals(self) -> dict[str, Any]:
        accounts = Account.objects.all()
        return {
            "owed": accounts.filter(balance__gt=0).aggregate(sum=Sum("balance"))["sum"] or 0,
            "overdue": tables.overdue().aggregate(sum=Sum("left"))["sum"] or 0,
            "overpaid": -(accounts.filter(balance__lt=0).aggregate(sum=Sum("balance"))["sum"] or 0),
        }


def _period_form(request: HttpRequest, customer: Customer) -> forms.PeriodForm:
    """The period in the address, or else the last twelve months."""
    today = timezone.localdate()
    last = max(today, customer.entries.aggregate(day=Max("day"))["day"] or today)
    usual = {"first": add_months(today.replace(day=1), -12).isoformat(), "last": last.isoformat()}
    return forms.PeriodForm({name: request.GET.get(name) or day for name, day in usual.items()})


def _statement(form: forms.PeriodForm, customer: Customer) -> statement.Statement:
    return statement.of(customer, Period.through(form.cleaned_data["first"], form.cleaned_data["last"]))


def account(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    form, own = _period_form(request, customer), ledger.account_of(customer)
    context = {
        "customer": customer,
        "account": own,
        "collection_account": bank.grouped_account(own.collection_account),
        "overdue": tables.overdue().filter(customer=customer).aggregate(sum=Sum("left"))["sum"] or 0,
        "overpaid": ledger.overpayment(customer),
        "today": timezone.localdate(),
        "filter": {"form": form},
        "statement": _statement(form, customer) if form.is_valid() else None,
    }
    return render(request, "payments/account.html", context)


def statement_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    customer = get_object_or_404(Customer, pk=pk)
    form = _period_form(request, customer)
    try:
        if form.is_valid():
            content = BytesIO(statement.pdf(_statement(form, customer)))
            return FileResponse(content, as_attachment=True, filename=f"wyciag-{form.cleaned_data['last']}.pdf")
    except Refusal as refusal:
        tell_refusal(request, refusal)
    tell_errors(request, form)
    return redirect("payments:account", pk)


@require_POST
def send_statement(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    form = _period_form(request, customer)
    if form.is_valid():
        attempt(
            request,
            lambda: statement.send(_statement(form, customer), timezone.localdate(), request.user.get_username()),
            _("The statement is issued as a letter."),
        )
    tell_errors(request, form)
    return redirect("payments:account", pk)


@require_POST
def ask_refund(request: HttpRequest, pk: int, asked: bool) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    attempt(request, lambda: ledger.ask_refund(customer, asked=asked), _("Saved."))
    return redirect("payments:account", pk)


class CustomerForm(FormPage):
    """A form about the customer that the address names."""

    @cached_property
    def customer(self) -> Customer:
        return get_object_or_404(Customer, pk=self.kwargs["pk"])

    @property
    def subject(self) -> str:
        return self.customer.name

    def back(self) -> str:
        return reverse("payments:account", args=[self.customer.pk])


class CollectionAccount(CustomerForm):
    title, form_class = _("Collection account"), forms.CollectionAccountForm
    intro = _("Printed on this customer's invoices in place of the operator's account.")
    overwrites = True

    def get_initial(self) -> dict[str, Any]:
        return {"collection_account": bank.grouped_account(ledger.account_of(self.customer).collection_account)}

    def save(self, form: Any) -> str:
        numbering.lock()
        opening.set_collection_account(self.customer, form.cleaned_data["collection_account"])
        return self.back()


class Opening(FormPage):
    title, button, done = _("Import opening balances"), _("Import"), ""
    form_class, template_name = forms.OpeningForm, "payments/opening.html"
    intro = _(
        "A row for each unpaid invoice or each customer, with the amount and its due date. An overpayment is negative."
    )

    def back(self) -> str:
        return reverse("payments:account_list")

    def save(self, form: Any) -> str:
        values = form.cleaned_data
        with uploaded(values["file"]) as path:
            outcome = opening.import_file(
                path, values["day"], due=values["due"], replace=values["replace"], user=self.user
            )
        self.done = say(outcome.summary())
        return self.back()


def opening_template(request: HttpRequest) -> FileResponse:
    name = str(_("Opening balances"))
    content = blanks.as_xlsx(opening.COLUMNS, name, opening.HELPS)
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"{name}.xlsx")


class Settings(EditPage):
    title, form_class = _("Customers' accounts"), forms.PolicyForm

    @cached_property
    def record(self) -> Policy:
        return Policy.current()

    def back(self) -> str:
        return reverse("payments:account_list")

    def save(self, form: Any) -> str:
        form.save()
        return self.back()
