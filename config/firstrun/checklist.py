"""The steps to a first invoice. Each tick is worked out from what is stored."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef
from django.urls import reverse

from billing.delivery import mail_settings
from billing.delivery.ksef.models import Environment, Link
from billing.invoices import drafting
from billing.invoices.models import Document, Operator, Run
from billing.payments.models import Entry
from common.periods import Period
from common.text import Text, joined, text
from config.firstrun import demonstration, openings
from config.firstrun.models import Origin
from config.installing import own_tariffs
from customers.metering.models import ProfileMonth, Reading
from customers.models import Contract, Terms
from tariffs.models import Tariff


@dataclass(frozen=True)
class Step:
    name: str
    title: Text
    help: Text
    url: str
    done: bool
    # How things stand, where a tick does not say it all.
    state: Text | str = ""
    optional: bool = False


def steps() -> list[Step]:
    operator, contracts = Operator.objects.filter(made_up=False).first(), Contract.objects.count()
    first_user, tariffs = User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first(), tariff_codes()
    lacking = len({each.contract.point_id for each in openings.lacking()})
    mail_settled, mail_state = _mail()
    link = Link.current()
    return [
        Step(
            "user",
            text("The first user"),
            text("You are the administrator, and can change your password here."),
            reverse("password_change"),
            first_user is not None,
            first_user.username if first_user else "",
        ),
        Step(
            "operator",
            text("The operator"),
            text("Your company's name, NIP, bank account and invoice numbers, as they go on every invoice."),
            reverse("invoices:operator"),
            operator is not None,
            operator.name if operator else "",
        ),
        Step(
            "tariff",
            text("The tariff"),
            text("Choose a tariff that comes with Taryfikator, copy one and type in your rates, or load a file."),
            reverse("firstrun:tariff"),
            bool(tariffs),
            joined(tariffs) if tariffs else "",
        ),
        Step(
            "contracts",
            text("Contracts"),
            text("Paste your customers into the template and import it, or add them one by one."),
            reverse("firstrun:contracts"),
            contracts > 0,
            text("Contracts: {count}", count=contracts) if contracts else "",
        ),
        Step(
            "readings",
            text("Opening readings"),
            text("What each meter showed on the eve of the first day that you bill here."),
            reverse("firstrun:readings"),
            contracts > 0 and not lacking,
            text("Points that still lack one: {count}", count=lacking) if lacking else "",
        ),
        Step(
            "mail",
            text("Mail"),
            text("Enter your mail server and send a test message, or choose to print every invoice."),
            reverse("firstrun:mail"),
            mail_settled,
            mail_state,
        ),
        Step(
            "ksef",
            text("Invoices in KSeF"),
            text("Invoices to businesses must go through KSeF. Connect to it, or choose how you send them by hand."),
            reverse("ksef:settings" if link.on else "by_hand:settings"),
            link.environment == Environment.PRODUCTION if link.on else bool(link.by_hand),
            _ksef_state(link),
        ),
        Step(
            "balances",
            text("Opening balances"),
            text("What customers owe or have overpaid from before, so that payments find their invoices."),
            reverse("payments:opening"),
            Entry.objects.filter(kind=Entry.Kind.OPENING).exists(),
            optional=True,
        ),
    ]


def tariff_codes() -> list[str]:
    """The operator's tariffs. A shipped one counts once it is chosen or a contract names it."""
    used = Tariff.objects.filter(pk__in=Terms.objects.current().values("tariff"))
    chosen = Tariff.objects.filter(code=Origin.current().tariff)
    return list((used | chosen | own_tariffs()).filter(active=True).values_list("code", flat=True))


def _mail() -> tuple[bool, Text | str]:
    if mail_settings.is_overridden():
        return True, text("Set by EMAIL_URL")
    stored = mail_settings.load()
    if stored.print_only:
        return True, text("Every invoice is printed")
    if stored.host and not stored.tested:
        return False, text("No test message has gone through yet")
    return stored.tested, stored.host


def _ksef_state(link: Link) -> Text | str:
    if link.on:
        return "" if link.environment == Environment.PRODUCTION else text("A trial environment has no legal force")
    return text("Sent by hand") if link.by_hand else ""


def is_complete(listed: list[Step]) -> bool:
    return all(step.done or step.optional for step in listed)


def next_step() -> Step | None:
    """What to do now, on the way to the first run."""
    if Run.objects.exists() or demonstration.is_shown():
        return None
    waiting = (step for step in steps() if not (step.done or step.optional))
    return next(waiting, None) or _first_month()


def _first_month() -> Step:
    contract = Contract.objects.filter(point=OuterRef("meter__point"), start__lt=OuterRef("day"))
    closing = Reading.objects.current().filter(Exists(contract.exclude(billed_until__gte=OuterRef("day"))))
    if closing.exists() or ProfileMonth.objects.current().exists():
        return Step(
            "run",
            text("The first billing run"),
            text("Choose the month and press Check and draft. Nothing is issued until you say so."),
            reverse("invoices:run_list"),
            done=False,
        )
    month = drafting.next_month()
    return Step(
        "month_end",
        text("Month-end readings"),
        text("A month can be billed once its closing readings are in. Type or import them before the first run."),
        reverse("metering:round") + (f"?day={Period.month_of(month).last}" if month else ""),
        done=False,
    )


def unfinished() -> list[Step]:
    """The steps, for as long as the dashboard shows them. Once billing has begun, the checks find missing readings."""
    if demonstration.is_shown() or (Document.objects.exclude(run=None).exists() and _mail()[0]):
        return []
    listed = steps()
    return [] if is_complete(listed) else listed
