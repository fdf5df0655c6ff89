"""How the tariffs at a delivery point name its zones."""

from collections import defaultdict
from collections.abc import Collection
from functools import cache

from customers.models import Terms
from tariffs import store
from tariffs.zone_names import Spelling
from tariffs.zones import names_in_force


def at(points: Collection[int]) -> dict[int, Spelling]:
    """The latest terms come first."""
    terms = Terms.objects.current().filter(contract__point__in=points).order_by("-start")
    rows = list(terms.values_list("contract__point", "tariff__code", "group"))
    with_successors = cache(lambda code: store.active([code])[::-1])
    names = cache(lambda code, group: [names_in_force(tariff, group) for tariff in with_successors(code)])
    sets: dict[int, list[tuple[str, ...]]] = defaultdict(list)
    for point, code, group in rows:
        sets[point] += names(code, group)
    return {point: Spelling(*sets[point]) for point in points}
