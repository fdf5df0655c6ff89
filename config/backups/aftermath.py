"""What may have happened after a backup was made, and so must not happen again in silence.

KSeF needs no guard: it answers a repeat with the first one's number, and rejects another invoice under a used one.
"""

from django.db.models import F, Max

from billing.delivery.models import Mail
from billing.invoices import numbering
from billing.invoices.models import Counter, Draft, Revision
from common.text import Text, joined, text


def hold_back() -> list[Text]:
    """Hands to a person whatever workers were about to issue or to mail."""
    doubt = text("It was restored from a backup, so the message may have gone. Ask the customer, or send it again.")
    under_way = Mail.objects.filter(state__in=[Mail.State.WAITING, Mail.State.SENDING])
    mails = under_way.update(state=Mail.State.UNSURE, error=doubt.dump(), claimed_at=None)
    approved = Draft.objects.filter(state=Draft.State.APPROVED).update(state=Draft.State.READY, claimed_at=None)
    approved += Revision.objects.filter(state=Revision.State.APPROVED).update(
        state=Revision.State.READY, claimed_at=None
    )
    held = []
    if mails:
        held.append(text("Mails that were waiting, and are now marked “may have been sent”: {count}.", count=mails))
    if approved:
        held.append(text("Documents that were being issued, and now wait for approval again: {count}.", count=approved))
    return held


def numbers() -> list[Text]:
    latest = Counter.objects.annotate(day=Max("documents__issue_date")).filter(next__gt=F("first"), day__isnull=False)
    if not latest:
        return []
    last = [numbering.spelt(counter.series, counter.next - 1) for counter in latest.order_by("-day", "series")[:10]]
    return [
        text(
            "The last numbers in the backup are {numbers}. If later ones were issued, they would be given again: "
            "change the number patterns in the settings before you issue anything.",
            numbers=joined(last),
        )
    ]
