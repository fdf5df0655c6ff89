from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing.payments.collection import ageing
from billing.payments.ledger import ZERO
from common.display import say_later
from common.listing import DayColumn, MoneyColumn, NumberColumn, Table


class _Band(MoneyColumn):
    def render(self, value: Decimal | int) -> str:
        return super().render(value) if value else ""


class AgeingTable(Table):
    code = tables.Column(_("Customer number"))
    name = tables.Column(_("Customer"), linkify=lambda record: record["url"])

    class Meta(Table.Meta):
        template_name = "collection/ageing_table.html"
        empty_text = _("Nobody owed anything on this day.")


def ageing_table(owed: dict[int, list[Decimal]], customers: Sequence[tuple[int, str, str]], day: date) -> AgeingTable:
    """The longest overdue first."""
    names = [f"band_{number}" for number in range(len(ageing.BANDS))]
    before, after = reverse("payments:account", args=[0]).split("0")
    rows = [
        {"code": code, "name": name, "url": f"{before}{pk}{after}?last={day}", "balance": sum(owed[pk])}
        | dict(zip(names, owed[pk], strict=True))
        for pk, code, name in customers
        if pk in owed
    ]
    rows.sort(key=lambda row: [row[name] for name in names[-2::-1]], reverse=True)
    columns = [(name, _Band(say_later(title))) for name, title in zip(names, ageing.BANDS, strict=True)]
    table = AgeingTable(rows, extra_columns=[*columns, ("balance", MoneyColumn(_("Balance")))])
    table.totals = [sum((row[name] for row in rows), ZERO) for name in (*names, "balance")]
    return table


class _Ticked(Table):
    """Each row has a tick, which posts what the clerk saw."""

    mark = tables.Column("", orderable=False)

    def render_mark(self, value: str, record: Any) -> str:
        tick = '<input class="form-check-input" type="checkbox" name="mark" value="{}" {} aria-label="{}">'
        checked = "" if getattr(record, "waiting", None) else "checked"
        return format_html(tick, value, checked, record.customer.name) if record.items else ""


class DueTable(_Ticked):
    customer = tables.TemplateColumn(
        template_name="collection/debtor.html", verbose_name=_("Customer"), order_by="customer__name"
    )
    level = tables.Column(_("Letter"), accessor="level__label", order_by="level")
    since = DayColumn(_("Overdue since"), accessor="items__0__due_date")
    previous = DayColumn(
        _("Last reminder"),
        accessor="previous__day",
        linkify=lambda record: record.previous and record.previous.letter.get_absolute_url(),
    )
    amount = MoneyColumn(_("Overdue"))

    class Meta(Table.Meta):
        empty_text = _("Nobody is due a reminder today.")


class ClaimTable(_Ticked):
    customer = tables.TemplateColumn(
        template_name="collection/claimant.html", verbose_name=_("Customer"), order_by="customer__name"
    )
    kind_name = tables.TemplateColumn(template_name="collection/claim_kind.html", verbose_name=_("Interest"))
    debts = NumberColumn(_("Debts"))
    amount = MoneyColumn(_("Amount"))

    class Meta(Table.Meta):
        empty_text = _("There is no interest to charge.")
