from typing import Any

from django import template
from django.utils.translation import gettext as _

from customers.metering import charts
from customers.metering.models import Reading
from customers.metering.screens.tables import MeterTable, ProfileTable, ReadingTable, for_table
from customers.models import DeliveryPoint

register = template.Library()
_LATEST = 12


@register.inclusion_tag("metering/panel.html", takes_context=True)
def meter_data_panel(context: template.RequestContext, point: DeliveryPoint) -> dict[str, Any]:
    readings = Reading.objects.current().filter(meter__point=point).select_related("meter")[:_LATEST]
    profiles = point.profiles.current()
    latest = profiles.filter(channel="active_import").first()
    plain = {"orderable": False, "exclude": ["point", "address"]}
    return {
        "request": context.request,
        "point": point,
        "meters": MeterTable(for_table(point.meters.all()), empty_text=_("No meters yet."), **plain),
        "readings": ReadingTable(readings, empty_text=_("No readings yet."), **plain),
        "profiles": ProfileTable(profiles.defer("packed")[:_LATEST], **plain),
        "estimates": point.profile_estimates.current().defer("packed"),
        "profile": latest,
        "chart": latest and charts.draw(latest),
        "unit": "kW",
    }
