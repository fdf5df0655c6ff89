"""The template of contracts: the usual columns with their help, and an example in the operator's own tariff."""

from dataclasses import dataclass, replace

from django.utils import timezone

from common.periods import DAY, add_months
from common.tables.table import Column
from common.text import text
from customers import qualification
from customers.contract_files.columns import COLUMNS
from customers.models import Terms
from tariffs import spec
from tariffs.models import Tariff

# The usual columns.
HELPS = {
    "contract": text("The contract's number. A further row with the same number holds its later terms."),
    "customer_id": text("Your own number for the customer. Repeat it on each of their contracts."),
    "name": text("The customer's name, as on the invoice."),
    "nip": text("Empty for a consumer."),
    "street": text("The customer's street and number, as on the invoice."),
    "postal_code": text("Such as 27-400."),
    "city": text("The customer's town."),
    "email": text("One address or several. Without one, invoices are printed."),
    "ppe": text("The delivery point's code: 18 digits, or an older code."),
    "address": text("Where the meter is, for whoever reads it."),
    "tariff": text("The code of your tariff in Taryfikator."),
    "area": text("The tariff area, if the group's rates depend on it."),
    "group": text("A group of that tariff, such as C11."),
    "contracted_kw": text("Contracted power in kW."),
    "phases": text("1 or 3. Needed where a rate depends on it, as in G groups."),
    "billing_months": text("Months on one invoice. Empty means 1."),
    "start": text("The contract's first day, even if years ago."),
    "end": text("The last day. Empty while the contract runs."),
    "billed_until": text("The last day that you billed before Taryfikator. If empty, billing starts on the first day."),
    "overrun": text("No, if the meter does not record maximum power. Empty means as the group has it."),
    "sale": text("Yes, if you also sell this customer the energy. Empty means as the group has it."),
}


@dataclass(frozen=True)
class Template:
    columns: list[Column]
    choices: dict[str, list[str]]


def template(tariff_code: str = "", *, whole: bool = False) -> Template:
    tariff = _tariff(tariff_code)
    handover = add_months(timezone.localdate().replace(day=1), -1) - DAY
    examples = {"start": add_months(handover + DAY, -24).isoformat(), "billed_until": handover.isoformat(), "sale": ""}
    choices = {}
    if tariff:
        group = "C11" if "C11" in tariff.groups else next(iter(tariff.groups), "")
        areas = (group and tariff.groups[group].areas) or tariff.areas
        examples |= {"tariff": tariff.id, "group": group, "area": next(iter(areas), ""), "voltage": ""}
        choices = {"group": list(tariff.groups), "area": list(tariff.areas)}
    usual = [name for name in HELPS if name != "area" or choices.get("area")]
    named = {column.name: replace(column, example=examples.get(column.name, column.example)) for column in COLUMNS}
    rest = [name for name in named if whole and name not in usual]
    return Template([named[name] for name in (*usual, *rest)], choices)


def _tariff(code: str) -> spec.Tariff | None:
    """The one asked for, or else that of the latest terms, or else the one that lasts longest."""
    active = Tariff.objects.filter(active=True)
    latest = active.filter(pk__in=Terms.objects.current().order_by("-pk").values("tariff")[:1])
    row = active.filter(code=code).first() or latest.first() or active.order_by("valid_to", "pk").last()
    return qualification.in_force(row, timezone.localdate()) if row else None
