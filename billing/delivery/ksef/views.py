from functools import cached_property
from io import BytesIO
from tempfile import TemporaryFile
from typing import Any

from django.contrib import messages
from django.db.models import Model, QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from billing.delivery import pdfs
from billing.delivery.ksef import advice, archive, credentials, deciding, notices, recording
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.forms import NumberForm, SettingsForm
from billing.delivery.ksef.models import EInvoice, Environment, Link
from billing.delivery.ksef.tables import EInvoiceFilter, EInvoiceTable
from billing.invoices.models import Run
from common.text import Refusal, text
from common.views import FormPage, ListPage, attempt, tell_refusal

_QUEUED = _("Put in line for KSeF.")
_SECRETS = ("certificate", "key", "password", "token")


@method_decorator(sensitive_post_parameters(), name="dispatch")
class SettingsPage(FormPage):
    title = _("Connection to KSeF")
    intro = _("With KSeF on, each new invoice to a business is sent there, and its PDF waits for the KSeF number.")
    template_name = "ksef/settings.html"
    form_class = SettingsForm
    overwrites = True

    def get_initial(self) -> dict[str, Any]:
        return {"environment": Link.current().environment, "duty_from": Link.current().duty_from}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if credentials.named_by_variables():
            form.fields = {name: field for name, field in form.fields.items() if name not in _SECRETS}
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        link = Link.current()
        stored = notices.described(link) if link.on else None
        kwargs["notices"] = notices.recent(link, timezone.localdate())
        return super().get_context_data(link=link, stored=stored, **kwargs)

    def save(self, form: SettingsForm) -> str:
        environment, fresh = form.cleaned_data["environment"], form.new_credentials()
        deciding.choose(environment)
        if day := form.cleaned_data["duty_from"]:
            Link.objects.update(duty_from=day)
        if fresh:
            credentials.store(environment, fresh)
        elif environment != Environment.OFF:
            # Without any, every invoice would wait for ever.
            credentials.load(environment)
        # Not a question, after which the secrets would have to be entered again.
        if environment != Environment.OFF and (count := holding.held().count()):
            warning = text(
                "Held invoices, which this does not send: {count}. "
                "Enter the numbers of those that you have sent by hand, and send the rest from the KSeF list.",
                count=count,
            )
            messages.warning(self.request, str(warning))
        return reverse("ksef:settings")


@require_POST
def test_connection(request: HttpRequest) -> HttpResponseBase:
    # Not through `attempt`, whose transaction would stay open while KSeF answers.
    try:
        deciding.test_connection()
    except Refusal as refusal:
        tell_refusal(request, refusal)
    else:
        messages.success(request, _("The connection works: KSeF accepted the login."))
    return redirect("ksef:settings")


class EInvoiceList(ListPage):
    title = "KSeF"
    empty_text = _("No invoice has been issued yet.")
    template_name = "ksef/list.html"
    table_class = EInvoiceTable
    filterset_class = EInvoiceFilter
    queryset = (
        EInvoice.objects.select_related("document__payer").defer("xml", "technical_xml", "receipt").order_by("-pk")
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        link = Link.current()
        # Offered only on a filtered list, so that one click cannot send the whole archive.
        offered = link.on and any(self.request.GET.get(name) for name in self.filterset.filters)
        unsent = _unsent(self.object_list, link).count() if offered else 0
        return super().get_context_data(link=link, unsent=unsent, **kwargs)


def _unsent(listed: "QuerySet[EInvoice]", link: Link) -> "QuerySet[EInvoice]":
    return listed.filter(deciding.sendable(link.environment), advice.BUSINESS | holding.UNSENT)


@require_POST
def send_listed(request: HttpRequest) -> HttpResponseBase:
    chosen = EInvoiceFilter(request.GET, EInvoice.objects.all())
    if chosen.is_valid():
        attempt(request, lambda: deciding.send(_unsent(chosen.qs, Link.current())), _QUEUED)
    return redirect(f"{reverse('ksef:einvoice_list')}?{request.GET.urlencode()}")


@require_POST
def send(request: HttpRequest, pk: int) -> HttpResponseBase:
    einvoice = get_object_or_404(EInvoice, document=pk)
    attempt(request, lambda: deciding.send(EInvoice.objects.filter(pk=einvoice.pk)), None)
    return redirect(einvoice.document)


class NumberPage(FormPage):
    title = _("Enter the KSeF number")
    intro = _("For an invoice that was sent to the production KSeF by other means. A PDF already made stays as it is.")
    form_class = NumberForm

    @cached_property
    def einvoice(self) -> EInvoice:
        return get_object_or_404(EInvoice, document=self.kwargs["pk"])

    def back(self) -> str:
        return self.einvoice.document.get_absolute_url()

    def save(self, form: NumberForm) -> Model:
        deciding.enter_number(self.einvoice.pk, form.cleaned_data["number"], self.user)
        return self.einvoice.document


@require_POST
def clear_number(request: HttpRequest, pk: int) -> HttpResponseBase:
    einvoice = get_object_or_404(EInvoice, document=pk)
    attempt(request, lambda: deciding.clear_number(einvoice.pk), _("The KSeF number is cleared."))
    return redirect(einvoice.document)


def xml(request: HttpRequest, pk: int) -> HttpResponseBase:
    einvoice = get_object_or_404(EInvoice, document=pk)
    try:
        if "technical" in request.GET:
            return _download(einvoice, "-2.xml", recording.to_send(einvoice, einvoice.document.number))
        return _download(einvoice, ".xml", recording.content(einvoice, einvoice.document.number))
    except Refusal as refusal:
        tell_refusal(request, refusal)
        return redirect(einvoice.document)


def run_xml(request: HttpRequest, pk: int) -> HttpResponseBase:
    run, file = get_object_or_404(Run, pk=pk), TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        archive.write(run, file)
    except Refusal as refusal:
        file.close()
        tell_refusal(request, refusal)
        return redirect(run)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"FA3-{run}.zip")


def receipt(request: HttpRequest, pk: int) -> HttpResponseBase:
    einvoice = get_object_or_404(EInvoice, document=pk)
    if not einvoice.receipt:
        raise Http404
    return _download(einvoice, "-UPO.xml", bytes(einvoice.receipt))


def _download(einvoice: EInvoice, ending: str, content: bytes) -> FileResponse:
    name = pdfs.file_name(einvoice.document).removesuffix(".pdf") + ending
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)
