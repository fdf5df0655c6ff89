"""What the dashboard counts down."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Min
from django.urls import reverse

from billing.bonuses.models import Complaint, countdown
from billing.bonuses.proposing import approvable
from common.text import Text, text

NAMED = 8
SOON_DAYS = 3


def items(today: date) -> Iterator[tuple[Text, str, int | None, bool]]:
    """What to do, where, how many, and whether it is urgent."""
    waiting = Complaint.objects.filter(decision="").select_related("contract__customer")
    for each in waiting[:NAMED]:
        what = text(
            "Answer complaint {complaint} from {customer} by {day} ({left})",
            complaint=str(each),
            customer=each.contract.customer.name,
            day=each.due,
            left=countdown(each.due, today),
        )
        yield what, each.get_absolute_url(), None, (each.due - today).days <= SOON_DAYS
    if (rest := waiting.count() - NAMED) > 0:
        yield text("Further complaints to answer"), f"{reverse('bonuses:complaint_list')}?show=open", rest, False
    found = approvable().aggregate(count=Count("pk"), due=Min("due"))
    if found["count"]:
        due = found["due"] or today
        what = text("Bonuses to approve, the first by {day} ({left})", day=due, left=countdown(due, today))
        yield what, reverse("bonuses:review"), found["count"], (due - today).days <= SOON_DAYS
