"""The screen on which mail is set up and tried."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from billing.delivery import mail_settings, message, ordering
from billing.delivery.transport import Verdict, send_now
from billing.invoices.models import Operator
from common.display import say
from common.text import text
from config.firstrun.forms import MailForm
from config.firstrun.views import for_administrators


@for_administrators
@sensitive_post_parameters()
def page(request: HttpRequest) -> HttpResponse:
    operator, stored, overridden = Operator.objects.first(), mail_settings.load(), mail_settings.is_overridden()
    sent = request.POST if request.method == "POST" and operator and not overridden else None
    form = MailForm(sent, stored=stored, initial={"to": operator.email if operator else ""})
    if operator and form.is_valid():
        entered = form.entered()
        passed = _try(request, operator, form.cleaned_data["to"], entered)
        # A slip must not stop mail that works, or printing. Anything else is kept, to be mended.
        if passed or not (stored.tested or stored.print_only):
            mail_settings.store(replace(entered, tested=passed))
            ordering.resume()
            return redirect("firstrun:mail")
        messages.warning(request, _("Nothing was saved, and the earlier settings still hold."))
    context = {"form": form, "operator": operator, "stored": stored, "overridden": overridden}
    return render(request, "firstrun/mail.html", context)


@for_administrators
@require_POST
def test(request: HttpRequest) -> HttpResponse:
    """Of the server that EMAIL_URL names."""
    if mail_settings.is_overridden() and (operator := Operator.objects.first()):
        _try(request, operator, operator.email, None)
    return redirect("firstrun:mail")


@for_administrators
@require_POST
def print_only(request: HttpRequest) -> HttpResponse:
    if not mail_settings.is_overridden():
        ordering.print_everything()
        messages.success(request, _("Saved."))
    return redirect("firstrun:mail")


def _try(request: HttpRequest, operator: Operator, to: str, server: mail_settings.MailSettings | None) -> bool:
    outcome = send_now(message.trial(operator, to), server.backend() if server else None)
    if outcome.verdict is not Verdict.SENT:
        messages.error(request, say(text("The test message failed. {problem}", problem=outcome.problem or "")))
        return False
    done = text(
        "The server took the test message and answered “{reply}”. See that it reaches {to}.", reply=outcome.reply, to=to
    )
    messages.success(request, say(done))
    return True
