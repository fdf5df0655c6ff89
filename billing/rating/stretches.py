"""A period's days by month, group and power, with the energy that flowed on them. The reports rest on these."""

from collections.abc import Iterator
from typing import Any

from billing.rating.case import Case
from billing.rating.journal import Journal
from billing.rating.segments import Segment
from billing.rating.sources import Sources
from common.findings import Parked
from common.numbers import trimmed, whole


def stretches(case: Case) -> Iterator[dict[str, Any]]:
    # Its own sources, so that asking about the export adds no reading or warning to the invoice.
    aside = Sources(case.supply, case.period, Journal())
    for segment, zones in case.energy.whole("drawn").items():
        yield {
            "from": segment.days.start.isoformat(),
            "to": segment.days.last.isoformat(),
            "tariff": segment.tariff.id,
            "area": segment.terms.area,
            "group": segment.terms.group,
            "kw": f"{trimmed(segment.kw):f}",
            "kwh": sum(zones.values()),
            "fed_kwh": _fed(aside, segment),
        }


def _fed(sources: Sources, segment: Segment) -> int | None:
    """None where the point feeds energy in, and the data does not say how much."""
    terms = segment.terms
    if not sources.exists("active_export", segment.days):
        return None if terms.prosumer or terms.generator or terms.storage else 0
    try:
        return whole(sources.total("active_export", segment.days))
    except Parked:
        return None
