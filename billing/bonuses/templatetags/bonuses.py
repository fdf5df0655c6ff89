from django import template
from django.db.models import Exists, OuterRef

from billing.bonuses.models import Bonus
from billing.invoices.models import Draft, Run

register = template.Library()


@register.simple_tag
def bonuses_waiting(run: Run) -> int:
    """Those that would miss the invoices about to be issued."""
    drafts = run.drafts.filter(contract=OuterRef("contract"), state=Draft.State.READY, held=False)
    return Bonus.objects.filter(Exists(drafts), state=Bonus.State.PROPOSED).count()
