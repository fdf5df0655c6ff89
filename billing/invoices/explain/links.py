"""From what a sheet quotes to the stored records. They add links to an explanation, and never a figure."""

from datetime import date, datetime
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from billing.invoices.explain.evidence import days_of
from billing.invoices.explain.working import Dumped
from billing.invoices.sheets import Sheet
from common.display import say
from customers.metering.models import ProfileMonth, Reading
from tariffs.zone_names import meaning


def origins(line: Dumped) -> list[tuple[str, str]]:
    """Each step of the price's origin, with the address of the very version that it quotes, if any."""
    return list({say(origin): _address(origin[1]) for origin in line["origin"]}.items())


def _address(named: dict[str, Any]) -> str:
    if row := named.get("rate_row"):
        return reverse("admin:tariffs_rate_change", args=[row])
    if row := named.get("figure_row"):
        return reverse("admin:tariffs_nationalfigure_change", args=[row])
    if code := named.get("tariff_code"):
        return f"{reverse('admin:tariffs_tariff_changelist')}?{urlencode({'q': code})}"
    return ""


def with_records(rows: list[dict[str, Any]], sheet: Sheet, point: int, rated_at: datetime) -> list[dict[str, Any]]:
    """Adds to each row the stored readings or profile months, in the versions that stood at `rated_at`."""
    days = {row[end] for row in rows for end in ("opening_on", "closing_on") if end in row}
    read = Reading.objects.filter(meter__point=point, day__in=days, recorded_at__lte=rated_at).select_related("meter")
    # A later version takes the place of an earlier one.
    readings = {(each.meter.serial, each.register, each.zone, str(each.day)): each for each in read.order_by("pk")}
    # The invoice has the tariff's name of a zone, and the reading may have been stored under another.
    alike = {(serial, register, meaning(zone), day): each for (serial, register, zone, day), each in readings.items()}
    period = days_of(sheet)
    stored = ProfileMonth.objects.filter(
        point=point, month__range=(period.start.replace(day=1), period.last), recorded_at__lte=rated_at
    )
    months: dict[str, dict[date, ProfileMonth]] = {}
    for month in stored.defer("packed").order_by("month", "pk"):
        months.setdefault(month.channel, {})[month.month] = month

    def linked(row: dict[str, Any]) -> dict[str, Any]:
        if "closing" not in row:
            profiles = list(months.get(row["register"], {}).values())
            return row | {"profiles": profiles, "superseded": any(each.superseded_at for each in profiles)}
        ends = {
            f"{end}_record": readings.get((row["meter"], row["register"], row["zone"], row.get(f"{end}_on", "")))
            or alike.get((row["meter"], row["register"], meaning(row["zone"]), row.get(f"{end}_on", "")))
            for end in ("opening", "closing")
        }
        return row | ends | {"superseded": any(each and each.superseded_at for each in ends.values())}

    return [linked(row) for row in rows]
