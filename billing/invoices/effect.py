"""What a change does to issued invoices. A screen shows it before the change is saved."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from billing.invoices import remarks
from billing.invoices.models import Document, Revision
from billing.rating import vat
from common.text import Text, joined, text

if TYPE_CHECKING:
    from billing.invoices.revising import Rerated

# A page must answer at once, so more invoices than this are judged by an even sample.
MOST = 300
_NAMED = 3


def sample(invoices: set[int]) -> list[int]:
    ordered = sorted(invoices, reverse=True)
    return ordered[:: -(-len(ordered) // MOST) or 1]


def described(results: "dict[int, Rerated]", noticed: int) -> Iterator[Text]:
    """An invoice that already waits for the same correction is left out, since this change did not cause it."""
    known = dict(Revision.objects.filter(invoice__in=list(results)).values_list("invoice", "fingerprint"))
    fresh = {pk: result for pk, result in results.items() if result.fingerprint != known.get(pk)}
    numbers = dict(Document.objects.filter(pk__in=list(fresh)).values_list("pk", "number"))
    if noticed > len(results):
        yield text(
            "Issued invoices that will be rated again: {count}. A sample of {tried} was tried now.",
            count=noticed,
            tried=len(results),
        )
    changes = {
        pk: sum(result.totals.values(), vat.Total()).gross
        for pk, result in fresh.items()
        if result.changed and result.rated
    }
    if changes:
        largest = sorted(changes, key=lambda pk: (-abs(changes[pk]), pk))[:_NAMED]
        yield text(
            "Issued invoices that will need a correction: {count}, by {gross} zł gross in all. The largest: {largest}.",
            count=len(changes),
            gross=sum(changes.values(), Decimal(0)),
            largest=joined(text("{number} by {gross} zł", number=numbers[pk], gross=changes[pk]) for pk in largest),
        )
    if stuck := sorted(pk for pk, result in fresh.items() if not result.rated):
        yield text(
            "Issued invoices that can then no longer be rated: {count}. For example {number}: {reason}",
            count=len(stuck),
            number=numbers[stuck[0]],
            reason=remarks.plain(fresh[stuck[0]].obstacles[0]),
        )
