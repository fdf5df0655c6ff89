"""How far each draft is from its customer's history, and which charge makes it so."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from billing.invoices.models import Draft, Part
from billing.invoices.review import baseline, joint, summary
from billing.invoices.review.summary import EXTRA, ZERO, Billed, Key
from common.numbers import money, rounded, trimmed, whole
from common.periods import Period, add_months

FIELDS = ["difference", "score", "comparison", "vat_basis"]
# A year back from each of the three latest monthly periods, with a month to spare.
_MONTHS_BACK = 16
# A first invoice ranks as if it differed by a quarter: a wrong term would show there first, with nothing to compare.
_FIRST_SHARE = Decimal("0.25")


def rank(periods: Mapping[Draft, Period]) -> None:
    """Sets `FIELDS` on drafts that have their sheets. Any number of them takes one query."""
    histories = _histories(periods)
    for draft, days in periods.items():
        past = [each for each in histories[draft.contract.customer_id, draft.contract.point_id] if each.days < days]
        draft.difference, draft.score, draft.comparison = compare(
            Billed.load(days, summary.of(draft.sheet or {})), past
        )
        draft.vat_basis = joint.vat_basis(draft.sheet or {})


def _histories(periods: Mapping[Draft, Period]) -> dict[tuple[int, int], list[Billed]]:
    """By customer and point, so that a renewed contract keeps its past and a new occupant gets none. As corrected."""
    found: dict[tuple[int, int], list[Billed]] = defaultdict(list)
    if periods:
        since = add_months(min(days.start for days in periods.values()), -_MONTHS_BACK)
        parts = Part.objects.filter(contract__point__in=[each.contract.point_id for each in periods], next=None)
        columns = ("contract__customer", "contract__point", "first", "last", "summary")
        for customer, point, first, last, kept in parts.filter(last__gte=since).order_by("first").values_list(*columns):
            # A period that was corrected to zero says nothing of use.
            if kept.get("charges"):
                found[customer, point].append(Billed.load(Period.through(first, last), kept))
    return found


def compare(draft: Billed, history: list[Billed]) -> tuple[Decimal | None, int, dict[str, Any]]:
    """The difference in złoty, the score in grosze, and the comparison by charge as the pages show it."""
    # A draft's comparison must not depend on how far back its batch happened to read.
    history = [each for each in history if each.days.last >= add_months(draft.days.start, -_MONTHS_BACK)]
    net = sum((net for _, net in draft.charges.values()), ZERO)
    usual = baseline.expected(draft, history)
    if usual is None:
        return None, whole(abs(net) * _FIRST_SHARE**2, 100), {"basis": "none"}
    rows = [
        _row(key, usual.charges.get(key, (ZERO, ZERO)), draft.charges.get(key, (ZERO, ZERO)))
        for key in draft.charges | usual.charges
    ]
    expected = sum((Decimal(row["usual_net"]) for row in rows), ZERO)
    cause = max(rows, key=lambda row: abs(Decimal(row["change"])), default=None)
    # Charges that cancel each other out are still worth a look.
    moved = max(abs(net - expected), abs(Decimal(cause["change"])) if cause else ZERO)
    # Złoty times the share: neither a small percentage of a large bill nor a doubled tiny one comes first.
    score = moved * moved / max(abs(net), expected, moved) if moved else ZERO
    comparison = {
        "basis": usual.basis,
        "from": usual.periods[0].days.start.isoformat(),
        "to": usual.periods[-1].days.last.isoformat(),
        "trend": f"{rounded(usual.trend, 2):f}",
        "usual_net": f"{expected:f}",
        "net": f"{net:f}",
        "pct": f"{rounded((net - expected) * 100 / expected, 1):f}" if expected else None,
        "cause": rows.index(cause) if cause and moved else None,
        "rows": rows,
    }
    return net - expected, whole(score, 100), comparison


def _row(key: Key, usual: tuple[Decimal, Decimal], drafted: tuple[Decimal, Decimal]) -> dict[str, str]:
    """The change is split into what the new quantity would have cost at the old price, and the rest."""
    (usual_quantity, usual_net), (quantity, net) = usual, drafted
    change = net - money(usual_net)
    by_quantity = money(quantity * usual_net / usual_quantity) - money(usual_net) if usual_quantity else change
    if not change:
        moved = ""
    elif key == EXTRA or not usual_quantity:
        moved = "new"
    elif not quantity:
        moved = "gone"
    else:
        moved = "quantity" if abs(by_quantity) >= abs(change - by_quantity) else "price"
    digits = 0 if key[1] in ("kWh", "kvarh") else 2
    figures = {
        "usual_quantity": trimmed(usual_quantity, digits),
        "quantity": trimmed(quantity, digits),
        "usual_net": money(usual_net),
        "net": money(net),
        "change": change,
        "by_quantity": by_quantity,
        "by_price": change - by_quantity,
    }
    return {"charge": key[0], "unit": key[1], "moved": moved} | {name: f"{n:f}" for name, n in figures.items()}
