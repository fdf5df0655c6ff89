import django_tables2 as tables

from common.listing import SearchFilter, Table
from customers.mappings.models import Mapping


class MappingTable(Table):
    name = tables.Column(linkify=True)

    class Meta(Table.Meta):
        model = Mapping
        fields = ("name", "unit", "stamp", "clock", "saved_at", "saved_by")


class MappingFilter(SearchFilter):
    search_fields = ("name",)

    class Meta:
        model = Mapping
        fields = ()
