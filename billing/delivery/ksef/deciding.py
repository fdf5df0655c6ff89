"""What a clerk decides: the environment, what else to send, and numbers got by hand."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.delivery import pdfs
from billing.delivery.ksef import credentials, numbers, recording, validity, work
from billing.delivery.ksef.answers import Trouble
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import EInvoice, Environment, Link
from billing.delivery.models import Pdf
from billing.invoices import numbering
from common import doubts
from common.text import Refusal, joined, text

State = EInvoice.State
TRIALS = (Environment.TEST, Environment.DEMO)
# A technical correction means something only where the first file was rejected.
_FIRST_FILE = {"technical_xml": None, "technical_sha256": "", "sent_offline": False}


@transaction.atomic
def choose(environment: str) -> None:
    """Whatever was bound for the environment that is left stays outside KSeF, like what is issued with it off."""
    work.check_allowed(environment, numbering.lock())
    link, _ = Link.objects.select_for_update().get_or_create(pk=1)
    if environment != link.environment:
        unfinished = EInvoice.objects.filter(environment=link.environment, state__in=EInvoice.UNFINISHED)
        if link.environment == Environment.PRODUCTION:
            if unfinished.filter(state=State.SENT).exists():
                raise Refusal(
                    text("KSeF is still checking some invoices. Change the environment once it has answered.")
                )
            unfinished = unfinished.filter(state=State.WAITING)
        if link.environment in TRIALS:
            EInvoice.objects.filter(environment=link.environment).exclude(offline_code="").update(offline_code="")
        unfinished.update(**_FIRST_FILE)
        unfinished.update(state=State.OUTSIDE, environment=Environment.OFF, session=None, code=None, answer="")
        Link.objects.update(environment=environment, claimed_at=None, limited_until=timezone.now(), calls={})
        Link.objects.update(notices=[])
        pdfs.QUEUE.wake()
    _resume()


def test_connection() -> None:
    """Logs in, and sends nothing."""
    link = Link.current()
    if not link.on:
        raise Refusal(text("KSeF is off. Choose an environment first."))
    if link.limited_until > timezone.now():
        raise Refusal(text("KSeF asks for a pause, because it has had too many requests."))
    try:
        with work.talking(link.environment) as ksef:
            ksef.log_in()
            validity.learn(ksef, credentials.load(link.environment), anew=True)
    except Trouble as trouble:
        if trouble.wait:
            Link.objects.update(limited_until=timezone.now() + timedelta(seconds=trouble.wait))
        raise Refusal(trouble.problem) from None
    except (ValueError, TypeError, AttributeError) as error:
        # The library's way of saying that a reply is not KSeF's.
        raise Refusal(work.unexpected(error)) from None
    _resume()


def _resume() -> None:
    Link.objects.update(paused_until=timezone.now(), failures=0, problem=None)
    work.QUEUE.wake()


def sendable(environment: str) -> Q:
    """Not in this environment, nor on the way. A trial's number does not keep an invoice out of production."""
    free = Q(state=State.OUTSIDE) | Q(state=State.REJECTED, environment=environment)
    return free | Q(state=State.ACCEPTED, environment__in=TRIALS) if environment == Environment.PRODUCTION else free


@transaction.atomic
def send(einvoices: "QuerySet[EInvoice]") -> int:
    """Puts in line those of them that can go, and returns how many."""
    numbering.lock()
    link = Link.current()
    if not link.on:
        raise Refusal(text("KSeF is off. Choose an environment first."))
    chosen = EInvoice.objects.filter(sendable(link.environment), pk__in=einvoices.values("pk"))
    known = EInvoice.objects.filter(environment__in=[link.environment, Environment.PRODUCTION])
    for number, xml, seller in chosen.values_list("document__number", "xml", "document__parties__seller").iterator(200):
        if seller["made_up"] and link.environment == Environment.PRODUCTION:
            raise Refusal(text("A made-up operator cannot send invoices to the production KSeF."))
        if any(not known.filter(ksef_number=quoted).exists() for quoted in numbers.quoted_in(bytes(xml))):
            raise Refusal(text("{number} quotes a KSeF number from another environment.", number=number))
    work.QUEUE.wake()
    chosen.exclude(state=State.REJECTED).update(**_FIRST_FILE)
    return chosen.update(
        state=State.WAITING,
        environment=link.environment,
        ksef_number="",
        receipt=None,
        session=None,
        attempts=0,
        next_attempt=timezone.now(),
        code=None,
        answer="",
    )


def takes_a_number(einvoice: EInvoice) -> bool:
    """One that was typed can be typed again, to mend a mistake."""
    if einvoice.state == State.ACCEPTED:
        return einvoice.is_trial or bool(einvoice.entered_by)
    return einvoice.state in (State.OUTSIDE, State.REJECTED)


@transaction.atomic
def enter_number(pk: int, typed: str, user: str) -> None:
    """Records the number that the production KSeF gave to an invoice sent by other means."""
    numbering.lock()
    einvoice = EInvoice.objects.select_for_update().get(pk=pk)
    document = einvoice.document
    if not takes_a_number(einvoice):
        raise Refusal(text("A number cannot be entered for {number} in its present state.", number=document.number))
    number = numbers.read(typed, document.parties["seller"]["nip"], document.issue_date)
    if other := EInvoice.objects.filter(ksef_number=number).exclude(pk=pk).first():
        raise Refusal(text("This KSeF number already belongs to {number}.", number=other.document.number))
    if einvoice.is_trial and number == einvoice.ksef_number:
        raise Refusal(text("This number comes from a trial environment."))
    holding.confirm_number(document)
    EInvoice.objects.filter(pk=pk).update(
        state=State.ACCEPTED,
        environment=Environment.PRODUCTION,
        ksef_number=number,
        entered_by=user or "?",
        receipt=None,
        session=None,
    )
    recording.resume_corrections([document.pk])
    pdfs.QUEUE.wake()


@transaction.atomic
def clear_number(pk: int) -> None:
    """Takes back a number that was typed for the wrong invoice."""
    numbering.lock()
    einvoice = EInvoice.objects.select_for_update().get(pk=pk)
    document, number = einvoice.document, einvoice.ksef_number
    if not (einvoice.state == State.ACCEPTED and einvoice.entered_by):
        raise Refusal(text("Only a number that was entered by hand can be cleared."))
    doubts.ask(text("{number} will no longer count as being in KSeF.", number=document.number))
    if Pdf.objects.filter(document=document).exclude(sha256="").exists():
        doubts.ask(text("Its PDF is already made and stays as it is. Tell the buyer if it shows this number."))
    if quoting := EInvoice.objects.filter(original_number=number).values_list("document__number", flat=True):
        doubts.ask(text("These corrections quote the number, and cannot change: {numbers}.", numbers=joined(quoting)))
    # It keeps its code if KSeF had rejected it before the number was typed.
    rejected = einvoice.code is not None and Link.current().environment == Environment.PRODUCTION
    state, environment = (State.REJECTED, Environment.PRODUCTION) if rejected else (State.OUTSIDE, Environment.OFF)
    EInvoice.objects.filter(pk=pk).update(state=state, environment=environment, ksef_number="", entered_by="")
