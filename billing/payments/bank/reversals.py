"""Which earlier transfer a reversal or a returned transfer takes back."""

import re
from datetime import timedelta

from django.db.models import Q

from billing.payments.bank import repeats
from billing.payments.bank.models import Transfer
from common.folding import fold, key

_LONGEST, _SOON = timedelta(days=180), timedelta(days=14)
_RETURN = re.compile(r"\b(zwrot|storno|anulowan|return)")


def says_returned(transfer: Transfer) -> bool:
    return bool(_RETURN.search(fold(transfer.title)))


def candidates(transfer: Transfer) -> list[Transfer]:
    """Earlier transfers of the opposite amount, the likeliest first."""
    days = (transfer.day - _LONGEST, transfer.day)
    rows = Transfer.objects.filter(amount=-transfer.amount, day__range=days, reverses=None, reversal=None)
    # Reversing a repeat would leave the payment that it repeats booked.
    rows = rows.filter(Q(resembles=None) | Q(state=Transfer.State.MATCHED), is_reversal=False)
    found = [each for each in rows.iterator(2000) if repeats.same_parties(transfer, each)]
    return sorted(found, key=lambda each: -_likeness(transfer, each))


def original_of(transfer: Transfer) -> Transfer | None:
    found = candidates(transfer)
    if not found:
        return None
    best, likeness = found[0], _likeness(transfer, found[0])
    if not likeness:
        return best if transfer.is_reversal and len(found) == 1 and transfer.day - best.day <= _SOON else None
    rivals = [each for each in found if _likeness(transfer, each) == likeness]
    # Of two payments that are the same in everything, either will do.
    return best if len({(key(each.title), each.other_account, each.collection) for each in rivals}) == 1 else None


def _likeness(transfer: Transfer, other: Transfer) -> int:
    """A reference only tells apart those that are alike otherwise, since many banks' references repeat."""

    def shared(name: str) -> bool:
        return bool(getattr(transfer, name)) and getattr(transfer, name) == getattr(other, name)

    title = bool(key(other.title)) and bool(re.search(f"{key(other.title)}(?![0-9])", key(transfer.title)))
    signs = sum((shared("other_account"), shared("collection"), shared("lasting_reference"), shared("name"), title))
    return signs and 2 * signs + shared("reference")
