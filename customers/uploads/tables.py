import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from common.listing import NumberColumn, SearchFilter, Table
from customers.uploads.models import Upload


class UploadTable(Table):
    name = tables.Column(linkify=True, attrs={"td": {"class": "text-break"}})
    kind = tables.Column()
    state = tables.TemplateColumn(template_name="uploads/state.html")
    points = NumberColumn(_("Delivery points"), accessor="summary__points", orderable=False)
    sent_at = tables.DateTimeColumn(attrs={"td": {"class": "text-nowrap"}})
    sent_by = tables.Column(default=_("a command"))

    class Meta(Table.Meta):
        model = Upload
        fields = ("name", "kind", "state", "points", "sent_at", "sent_by")


class UploadFilter(SearchFilter):
    search_fields = ("name", "sent_by")

    class Meta:
        model = Upload
        fields = ("kind", "state")
