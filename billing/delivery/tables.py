import django_filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from billing.delivery.models import Mail
from billing.invoices.models import Run
from common.listing import SearchFilter, Table


class MailTable(Table):
    document = tables.Column(linkify=True, order_by="document_id", attrs={"td": {"class": "text-nowrap"}})
    payer = tables.Column(_("Payer"), accessor="document__payer__name")
    to = tables.TemplateColumn(template_name="delivery/addressee.html")
    state = tables.TemplateColumn(template_name="delivery/state.html")
    sent_at = tables.DateTimeColumn(attrs={"td": {"class": "text-nowrap"}})

    class Meta(Table.Meta):
        model = Mail
        fields = ("document", "payer", "to", "state", "sent_at")


class MailFilter(SearchFilter):
    search_fields = ("document__number", "document__payer__search", "to")

    run = django_filters.ModelChoiceFilter("document__run", label=_("Billing run"), queryset=Run.objects.all())

    class Meta:
        model = Mail
        fields = ("state",)
