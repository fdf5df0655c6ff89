"""Whether a debt's document has reached its buyer. Nobody is late with an invoice that they never got.

The conditions are for entries, or for rows that reach an entry by `path`, such as “entry__”.
"""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, When
from django.utils import timezone

from billing.delivery import outbox
from billing.delivery.ksef import numbers as ksef_numbers
from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.models import EInvoice, Environment
from billing.delivery.models import Mail
from billing.payments.models import Entry
from common import doubts
from common.text import Text, joined, text

State = Mail.State
# Mail that has not gone by then is stuck.
_ON_ITS_WAY = timedelta(days=1)
_MOST_NAMED = 10


def _in_ksef(path: str = "") -> Exists:
    """A Polish business has its invoice once KSeF has numbered it."""
    accepted = EInvoice.objects.filter(state=EInvoice.State.ACCEPTED, environment=Environment.PRODUCTION)
    return Exists(accepted.filter(document=OuterRef(f"{path}document")).exclude(document__payer__nip=""))


def failed(path: str = "") -> Q:
    """The document waits for its KSeF number or was rejected, or none of its mails has surely gone."""
    own = {"document": OuterRef(f"{path}document")}
    # With the offline codes it goes to its buyer without a number, so its mail decides.
    stopped = Q(state__in=EInvoice.UNFINISHED, offline_code="") | Q(state=EInvoice.State.VOID)
    held = EInvoice.objects.filter(stopped, **own)
    fresh = Q(state__in=[State.WAITING, State.SENDING], error__isnull=True)
    fresh &= Q(document__issued_at__gt=timezone.now() - _ON_ITS_WAY)
    mails = Mail.objects.filter(**own)
    gone = mails.filter(Q(state__in=[State.SENT, State.PRINT]) | fresh)
    return Q(Exists(held)) | holding.holds(path) | Q(Exists(mails), ~Exists(gone), ~_in_ksef(path))


def later_terms(debts: "QuerySet[Any]") -> dict[int, date]:
    """New due dates by entry id. A document that was stuck until after its due date gets its whole term anew."""
    sent = Mail.objects.filter(state=State.SENT, sent_at__isnull=False)
    late = sent.filter(
        ~Exists(sent.filter(document=OuterRef("document"), pk__lt=OuterRef("pk"))),
        document__entry__in=debts.values("pk"),
        sent_at__gt=F("document__issued_at") + _ON_ITS_WAY,
    )
    rows = late.annotate(in_ksef=Case(When(_in_ksef(), then="document__einvoice__ksef_number"))).values_list(
        "document__entry", "sent_at", "in_ksef", "document__issue_date", "document__due_date"
    )
    days = ((entry, _reached(sent_at, in_ksef), issued, due) for entry, sent_at, in_ksef, issued, due in rows)
    return {entry: day + (due - issued) for entry, day, issued, due in days if day > due}


def _reached(sent_at: datetime | None, ksef_number: str | None) -> date:
    """The day of the mail, or that on which KSeF took the invoice if it is earlier."""
    mailed = timezone.localdate(sent_at)
    if ksef_number is None:
        return mailed
    return min(mailed, ksef_numbers.day_of(ksef_number) or date.min)


def confirm(debts: Collection[int]) -> None:
    """Asks about the documents that only a person can have delivered."""
    mails = Mail.objects.filter(~_in_ksef(), document__entry__in=debts).order_by("document")
    printed, kept, mailed = [], [], set()
    for number, state, error, sent_at in mails.values_list("document__number", "state", "error", "sent_at"):
        if state == State.PRINT and not sent_at:
            printed.append(number)
        elif error == outbox.ONLY_KEPT.dump():
            kept.append(number)
        elif state in (State.SENT, State.PRINT):
            mailed.add(number)
    if numbers := [each for each in printed if each not in mailed]:
        doubts.ask(
            text("These go on paper. Go on only if they were printed and posted: {numbers}", numbers=_some(numbers))
        )
    if numbers := [each for each in kept if each not in mailed]:
        question = text(
            "No mail server was set, so these were not mailed. Go on only if their buyers have them: {numbers}",
            numbers=_some(numbers),
        )
        doubts.ask(question)


def _some(numbers: list[str]) -> Text:
    return joined([*numbers[:_MOST_NAMED], *(["…"] if len(numbers) > _MOST_NAMED else [])])


def left_out(day: date, customer: int | None = None) -> "QuerySet[Entry]":
    """The debts that would be late, had they reached their buyers."""
    late = Q(open__left__gt=0, due_date__lt=day)
    if customer:
        late = Q(late | Q(met_by__day__gt=F("due_date")), customer=customer)
    return Entry.objects.filter(late, failed()).distinct().select_related("document")
