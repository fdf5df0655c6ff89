"""Which zone of the tariff a meter's numbered register counts."""

from datetime import date

from customers.models import Terms
from tariffs import store
from tariffs.zone_names import meaning

# Polish meters number the zones from the dearest of the day to the rest.
_ORDERS = (
    ("day", "night"),
    ("peak", "off_peak"),
    ("high", "low"),
    ("morning_peak", "afternoon_peak", "rest"),
)


def in_meter_order(point: int, day: date) -> list[str]:
    """Nothing for a single zone. Zones without a customary order get numbers, and are not guessed."""
    terms = Terms.objects.current().filter(contract__point=point).select_related("tariff").order_by("start")
    # An opening reading is from the day before its contract.
    found = terms.filter(start__lte=day).last() or terms.first()
    tariff = store.load(found.tariff) if found else None
    if found is None or tariff is None or found.group not in tariff.groups:
        return []
    names = set(tariff.zones(found.group))
    if len(names) == 1:
        return []
    numbered = [f"T{number}" for number in range(1, len(names) + 1)]
    meant = {meaning(name): name for name in names}
    orders = (order for order in _ORDERS if set(order) == set(meant) and len(order) == len(names))
    return next(([meant[code] for code in order] for order in orders), numbered)
