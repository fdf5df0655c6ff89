import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from billing.delivery.models import Mail
from billing.invoices.models import Run
from billing.invoices.screens.searching import DocumentSearch
from common.listing import Table


class MailTable(Table):
    document = tables.Column(linkify=True, order_by="document_id", attrs={"td": {"class": "text-nowrap"}})
    payer = tables.Column(_("Payer"), accessor="document__payer__name")
    to = tables.TemplateColumn(template_name="delivery/addressee.html")
    state = tables.TemplateColumn(template_name="delivery/state.html")
    sent_at = tables.DateTimeColumn(attrs={"td": {"class": "text-nowrap"}})

    class Meta(Table.Meta):
        model = Mail
        fields = ("document", "payer", "to", "state", "sent_at")


class MailFilter(DocumentSearch):
    path = "document__"

    state = django_filters.ChoiceFilter(
        label=_("State"), method="in_state", choices=[*Mail.State.choices, ("posted", _("sent by post"))]
    )
    to = django_filters.CharFilter(label=_("Addressee"), lookup_expr="icontains")
    run = django_filters.ModelChoiceFilter(label=_("Billing run"), queryset=Run.objects.all(), method="of_run")

    class Meta:
        model = Mail
        fields = ("state",)

    def in_state(self, rows: "QuerySet[Mail]", _name: str, value: str) -> "QuerySet[Mail]":
        if value in (Mail.State.PRINT, "posted"):
            return rows.filter(state=Mail.State.PRINT, sent_at__isnull=value != "posted")
        return rows.filter(state=value)
