"""What a contract sets in place of the tariff: storing it, and handing its permitted breaks to invoices."""

from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction

from billing.bonuses import footing, interruptions, proposing
from billing.bonuses.models import Agreement
from billing.invoices import drafting, numbering
from billing.invoices.models import Draft
from billing.rating.bonuses import standard_amount
from common import doubts, magnitudes
from common.text import Refusal, text
from customers.models import Contract

LIMITS = {
    "planned_break_hours": text("One planned break, h"),
    "planned_year_hours": text("Planned breaks in a year, h"),
    "unplanned_break_hours": text("One unplanned break, h"),
    "unplanned_year_hours": text("Unplanned breaks in a year, h"),
}


def permitted_breaks(contracts: Sequence[Contract]) -> dict[int, dict[str, Decimal]]:
    """`settings.AGREED_BREAKS` names this. It takes one query."""
    rows = Agreement.objects.filter(contract__in=contracts).values_list("contract", *LIMITS)
    return {
        contract: {name: each for name, each in zip(LIMITS, hours, strict=True) if each is not None}
        for contract, *hours in rows
    }


@transaction.atomic
def save(agreement: Agreement) -> None:
    """Open drafts print the new limits. Issued invoices keep theirs, since no amount of theirs changes."""
    numbering.lock()
    _check(agreement)
    agreement.save()
    contract = agreement.contract
    interruptions.refresh([contract.point_id])
    proposing.current(contract.bonuses.filter(interruption=None))
    drafting.refresh(Draft.objects.filter(contract=contract))


def _check(agreement: Agreement) -> None:
    for kind in ("planned", "unplanned"):
        single, yearly = (getattr(agreement, f"{kind}_{each}_hours") for each in ("break", "year"))
        if single is not None and yearly is not None and single > yearly:
            doubts.forbid(text("One break cannot be permitted for longer than all the breaks of a year."))
    try:
        basis = footing.now(agreement.contract)
    except Refusal:
        return
    for name, label in LIMITS.items():
        magnitudes.usual(label, getattr(agreement, name) or None, 1, getattr(basis.rules, name))
    for standard in basis.rules.standards_at():
        if (amount := agreement.amounts.get(str(standard.number))) is not None:
            try:
                magnitudes.near(standard.name, Decimal(amount), standard_amount(basis.tariff, standard)[0])
            except Refusal:
                continue
