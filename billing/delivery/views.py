from io import BytesIO
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.delivery import ordering, outbox, pdfs, printing, troubles
from billing.delivery.models import Mail
from billing.delivery.tables import MailFilter, MailTable
from billing.invoices.models import Document, Run
from common.display import say
from common.text import Refusal, text
from common.views import ListPage, go_back, tell_refusal


def pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    document = get_object_or_404(Document, pk=pk)
    try:
        return _download(pdfs.file_name(document), pdfs.content(document))
    except Refusal as refusal:
        return _refuse(request, refusal, document)


def print_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    run = get_object_or_404(Run, pk=pk)
    try:
        return _download(f"do-druku-{run}.pdf", printing.print_file(run))
    except Refusal as refusal:
        return _refuse(request, refusal, run)


@require_POST
def resend(request: HttpRequest, pk: int) -> HttpResponseBase:
    document = get_object_or_404(Document, pk=pk)
    try:
        mail = ordering.resend(document)
    except Refusal as refusal:
        return _refuse(request, refusal, document)
    messages.success(request, say(text("The invoice will be sent to {address}.", address=mail.to)))
    return redirect(document)


class MailList(ListPage):
    title = _("Mail")
    empty_text = _("No mail here. Each issued invoice gets one.")
    template_name = "delivery/mail_list.html"
    table_class = MailTable
    filterset_class = MailFilter
    # In the documents' order, a search by customer can read both tables side by side.
    queryset = Mail.objects.select_related("document__payer").order_by("-document_id", "-pk")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        paper = list(printing.printable(self.object_list).values_list("pk", flat=True)[: printing.MOST + 1])
        return super().get_context_data(
            paper=paper[: printing.MOST],
            more_paper=len(paper) > printing.MOST,
            failed=self.object_list.filter(state=Mail.State.FAILED).count(),
            pause=troubles.pause(),
            unsure=Mail.objects.filter(state=Mail.State.UNSURE).count(),
            without_pdf=[each.document for each in pdfs.failed().select_related("document")[:11]],
            outbox_in_use=outbox.in_use(),
            **kwargs,
        )


@require_POST
def retry_failed(request: HttpRequest) -> HttpResponseBase:
    """Acts on the list as it is filtered."""
    chosen = MailFilter(request.GET, Mail.objects.all())
    count = ordering.retry_failed(chosen.qs) if chosen.is_valid() else 0
    messages.success(request, say(text("Messages to be sent again: {count}.", count=count)))
    return redirect(f"{reverse('delivery:mail_list')}?{request.GET.urlencode()}")


@require_POST
def resume(request: HttpRequest) -> HttpResponseBase:
    ordering.resume()
    messages.success(request, _("The waiting mail is being tried again."))
    return redirect("delivery:mail_list")


def _ticked(ids: str) -> "QuerySet[Mail]":
    return Mail.objects.filter(pk__in=[int(each) for each in ids.split() if each.isdecimal() and len(each) < 18])


def print_listed(request: HttpRequest) -> HttpResponseBase:
    """Acts on the list as it is filtered."""
    chosen = MailFilter(request.GET, Mail.objects.all())
    mails = printing.printable(chosen.qs).select_related("document")[: printing.MOST] if chosen.is_valid() else ()
    try:
        if not mails:
            raise Refusal(text("Nothing here waits to be printed."))
        return _download("do-druku.pdf", printing.merged(mail.document for mail in mails))
    except Refusal as refusal:
        tell_refusal(request, refusal)
        return redirect("delivery:mail_list")


@require_POST
def mark_posted(request: HttpRequest, posted: bool) -> HttpResponseBase:
    """Acts on those that the page showed, so that one issued meanwhile still waits."""
    count = printing.mark(_ticked(request.POST.get("mails", "")), posted=posted)
    if posted:
        messages.success(request, say(text("Documents marked as posted: {count}.", count=count)))
    return go_back(request, "delivery:mail_list")


def outbox_list(request: HttpRequest) -> HttpResponseBase:
    page = Paginator(outbox.kept(), 25).get_page(request.GET.get("page"))
    return render(request, "delivery/outbox.html", {"page": page, "in_use": outbox.in_use()})


def outbox_message(request: HttpRequest, name: str) -> HttpResponseBase:
    return render(request, "delivery/outbox_message.html", {"kept": _kept(name)})


def outbox_attachment(request: HttpRequest, name: str, place: int) -> HttpResponseBase:
    attachments = _kept(name).attachments
    if place >= len(attachments):
        raise Http404
    return _download(*attachments[place])


def _kept(name: str) -> outbox.Kept:
    if kept := outbox.find(name):
        return kept
    raise Http404


def _download(name: str, content: bytes) -> FileResponse:
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)


def _refuse(request: HttpRequest, refusal: Refusal, back_to: Document | Run) -> HttpResponseBase:
    tell_refusal(request, refusal)
    return redirect(back_to)
