"""The screens for announced outages, the offline certificate and technical corrections."""

from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from billing.delivery.ksef import credentials, offline, technical
from billing.delivery.ksef.forms import OfflineCertificateForm, OutageForm
from billing.delivery.ksef.models import EInvoice, Environment, Link, Outage
from common.views import EditPage, FormPage, attempt


class OutagePage(EditPage):
    title = _("Outages of KSeF")
    intro = _(
        "Enter only what the Ministry has announced. Invoices of that time are due in KSeF later. In a failure their "
        "PDFs go at once, with two QR codes. In an unavailability that holds only for a buyer without a NIP."
    )
    template_name = "ksef/outages.html"
    form_class = OutageForm
    model = Outage
    list_name = "ksef:einvoice_list"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        listed, stored = Outage.objects.reverse(), offline.described(Link.current())
        return super().get_context_data(outages=listed, stored=stored, **kwargs)

    def back(self) -> str:
        return reverse("ksef:outages" if self.record else self.list_name)

    def save(self, form: OutageForm) -> str:
        offline.announce(form.instance)
        return reverse("ksef:outages")


@require_POST
def outage_delete(request: HttpRequest, pk: int) -> HttpResponseBase:
    outage = get_object_or_404(Outage, pk=pk)
    attempt(request, lambda: offline.withdraw(outage), _("The outage is deleted."))
    return redirect("ksef:outages")


@method_decorator(sensitive_post_parameters(), name="dispatch")
class CertificatePage(FormPage):
    title = _("Offline certificate")
    intro = _(
        "It signs the second QR code of an invoice issued during an outage. KSeF issues it, so get it beforehand. "
        "Once it is stored, any such invoice that still waits goes to its buyer."
    )
    template_name = "ksef/offline_certificate.html"
    form_class = OfflineCertificateForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        link = Link.current()
        where = offline.environment(link)
        shown = {"environment": Environment(where).label, "removable": credentials.offline_path(where).exists()}
        return super().get_context_data(stored=offline.described(link), **shown, **kwargs)

    def back(self) -> str:
        return reverse("ksef:settings")

    def save(self, form: OfflineCertificateForm) -> str:
        offline.store_certificate(form.new_credentials())
        return reverse("ksef:offline_certificate")


@require_POST
def certificate_delete(request: HttpRequest) -> HttpResponseBase:
    path = credentials.offline_path(offline.environment(Link.current()))
    attempt(request, lambda: path.unlink(missing_ok=True), _("The offline certificate is removed."))
    return redirect("ksef:offline_certificate")


@require_POST
def technical_correction(request: HttpRequest, pk: int) -> HttpResponseBase:
    einvoice = get_object_or_404(EInvoice, document=pk)
    attempt(request, lambda: technical.correct(einvoice.pk), _("Put in line for KSeF."))
    return redirect(einvoice.document)
