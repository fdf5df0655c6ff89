from functools import reduce
from operator import or_
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Case, Q, QuerySet, When
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.invoices import extras, finding_names
from billing.invoices.models import Check, Document, Draft, Extra, Part, Revision, Run
from billing.invoices.screens.searching import DocumentSearch
from common.display import say
from common.listing import DayColumn, MoneyColumn, NumberColumn, SearchFilter, Table

State = Draft.State
_CONTRACT = ("contract__number", "contract__customer__search", "contract__point__search")


class RunTable(Table):
    month = tables.DateColumn(format="Y-m", linkify=True)
    issued = NumberColumn(_("Contracts billed"))
    ready = NumberColumn(_("Ready"))
    parked = NumberColumn(_("Parked"))
    drafted_at = tables.DateTimeColumn()

    class Meta(Table.Meta):
        model = Run
        fields = ("month", "issued", "ready", "parked", "drafted_at", "drafted_by")


def by_urgency(drafts: "QuerySet[Draft]") -> "QuerySet[Any]":
    urgency = Case(
        When(state=State.PARKED, then=0),
        When(state=State.BEHIND, then=1),
        When(state=State.READY, warnings__gt=0, then=2),
        When(state=State.ISSUED, then=4),
        default=3,
    )
    related = drafts.select_related("contract__customer", "document").prefetch_related("checks")
    return related.defer("sheet").annotate(urgency=urgency).order_by("urgency", "-score", "pk")


class DraftTable(Table):
    contract = tables.Column(
        linkify=lambda record: (record.document or record).get_absolute_url(), order_by="contract__number"
    )
    customer = tables.Column(_("Customer"), accessor="contract__customer__name")
    state = tables.TemplateColumn(template_name="invoices/draft_state.html", order_by="urgency")
    kwh = NumberColumn("kWh")
    net = MoneyColumn()
    gross = MoneyColumn()
    difference = MoneyColumn()
    score = tables.TemplateColumn(
        template_name="invoices/review/cause.html",
        verbose_name=_("Against history"),
        initial_sort_descending=True,
        attrs={"td": {"class": "cause"}},
    )

    class Meta(Table.Meta):
        model = Draft
        fields = ("contract", "customer", "state", "kwh", "net", "gross", "difference", "score")


class DraftFilter(SearchFilter):
    search_fields = _CONTRACT

    show = django_filters.ChoiceFilter(
        label=_("State"),
        method="showing",
        choices=[
            ("parked", State.PARKED.label),
            ("warned", _("with warnings")),
            ("new", _("first invoices")),
            ("ready", State.READY.label),
            ("held", _("held back")),
            ("issued", _("issued")),
        ],
    )

    def showing(self, rows: "QuerySet[Draft]", _name: str, value: str) -> "QuerySet[Draft]":
        wanted = {
            "parked": Q(state__in=[State.PARKED, State.BEHIND]),
            "warned": Q(state=State.READY, warnings__gt=0),
            "new": Q(comparison__basis="none"),
            "ready": Q(state=State.READY, held=False),
            "held": Q(state=State.READY, held=True),
            "issued": Q(state=State.ISSUED),
        }
        return rows.filter(wanted[value])


class DocumentTable(Table):
    number = tables.Column(linkify=True, order_by=("counter", "sequence"), attrs={"td": {"class": "text-nowrap"}})
    customer = tables.Column(linkify=True, order_by="customer__name")
    issue_date = DayColumn()
    first = DayColumn()
    last = DayColumn()
    net = MoneyColumn()
    gross = MoneyColumn()

    class Meta(Table.Meta):
        model = Document
        fields = ("number", "customer", "issue_date", "first", "last", "net", "gross")


class DocumentFilter(DocumentSearch):
    run = django_filters.ModelChoiceFilter(label=_("Billing run"), queryset=Run.objects.all())
    kind = django_filters.ChoiceFilter(
        label=_("Kind"), choices=[each for each in Document.Kind.choices if each[0] != Document.Kind.LETTER]
    )
    customer = django_filters.NumberFilter(method="of_customer", widget=forms.HiddenInput, max_value=2**62)
    contract = django_filters.NumberFilter(method="of_contract", widget=forms.HiddenInput, max_value=2**62)
    rate = django_filters.CharFilter(method="with_rates", widget=forms.HiddenInput)

    def of_customer(self, rows: "QuerySet[Document]", _name: str, value: int) -> "QuerySet[Document]":
        return rows.filter(Q(customer=int(value)) | Q(payer=int(value)))

    def of_contract(self, rows: "QuerySet[Document]", _name: str, value: int) -> "QuerySet[Document]":
        own = Part.objects.filter(contract=int(value)).values("document")
        return rows.filter(Q(pk__in=own) | Q(corrects__in=own))

    def with_rates(self, rows: "QuerySet[Document]", _name: str, value: str) -> "QuerySet[Document]":
        used = reduce(or_, (Q(rate_rows__contains=f",{row},") for row in value.split(",")[:500]))
        return rows.filter(pk__in=Part.objects.filter(used).values("document"))


class LetterTable(Table):
    number = tables.Column(linkify=True, order_by="pk", attrs={"td": {"class": "text-nowrap"}})
    customer = tables.Column(linkify=True, order_by="customer__name")
    issue_date = DayColumn()
    subject = tables.Column(_("Subject"), accessor="content__subject", orderable=False)

    class Meta(Table.Meta):
        model = Document
        fields = ("number", "customer", "issue_date", "subject")

    def render_subject(self, value: str) -> str:
        return str(capfirst(value))


class ExtraTable(Table):
    contract = tables.Column(linkify=True, order_by="contract__number")
    customer = tables.Column(_("Customer"), accessor="contract__customer__name")
    lines = tables.TemplateColumn(template_name="invoices/extra_lines.html", verbose_name=_("Charge"), orderable=False)
    net = MoneyColumn()
    document = tables.TemplateColumn(template_name="invoices/extra_state.html")

    class Meta(Table.Meta):
        model = Extra
        fields = ("contract", "customer", "lines", "net", "document")


class ExtraFilter(SearchFilter):
    search_fields = _CONTRACT

    show = django_filters.ChoiceFilter(
        label=_("State"),
        method="showing",
        choices=[("waiting", _("waiting")), ("stranded", _("no next invoice")), ("settled", _("settled"))],
    )

    def showing(self, rows: "QuerySet[Extra]", _name: str, value: str) -> "QuerySet[Extra]":
        return rows.filter(extras.STRANDED if value == "stranded" else Q(document__isnull=value == "waiting"))


class CheckTable(Table):
    tick = tables.TemplateColumn(template_name="invoices/check_tick.html", verbose_name="", orderable=False)
    month = tables.DateColumn(
        format="Y-m", verbose_name=_("Month"), accessor="draft__run__month", attrs={"td": {"class": "text-nowrap"}}
    )
    contract = tables.TemplateColumn(
        template_name="invoices/check_contract.html", verbose_name=_("Contract"), order_by="draft__contract__number"
    )
    reason = tables.TemplateColumn(template_name="invoices/check.html", order_by=("-parks", "code"))

    class Meta(Table.Meta):
        model = Check
        fields = ("tick", "month", "contract", "reason")


def _codes() -> list[tuple[str, str]]:
    codes = Check.objects.order_by("code").values_list("code", flat=True).distinct()
    return [(code, say(finding_names.name(code))) for code in codes]


class CheckFilter(SearchFilter):
    search_fields = tuple(f"draft__{name}" for name in _CONTRACT)

    run = django_filters.ModelChoiceFilter("draft__run", label=_("Billing run"), queryset=Run.objects.all())
    code = django_filters.ChoiceFilter(label=_("Kind"), choices=_codes)
    show = django_filters.ChoiceFilter(
        label=_("State"),
        method="showing",
        empty_label=_("open"),
        choices=[("parks", _("parked")), ("warns", _("warnings")), ("waived", _("waived"))],
    )

    def showing(self, rows: "QuerySet[Check]", _name: str, value: str) -> "QuerySet[Check]":
        return rows.exclude(waiver=None) if value == "waived" else rows.filter(parks=value == "parks")


class RevisionTable(Table):
    invoice = tables.Column(linkify=lambda record: record.get_absolute_url(), order_by="invoice_id")
    customer = tables.Column(_("Customer"), accessor="invoice__customer__name")
    first = DayColumn(_("From"), accessor="invoice__first")
    last = DayColumn(_("To"), accessor="invoice__last")
    state = tables.TemplateColumn(template_name="invoices/revision_state.html")
    net = MoneyColumn()
    gross = MoneyColumn()

    class Meta(Table.Meta):
        model = Revision
        fields = ("invoice", "customer", "first", "last", "state", "net", "gross")


class RevisionFilter(SearchFilter):
    search_fields = ("invoice__number", "invoice__customer__search")

    run = django_filters.ModelChoiceFilter("invoice__run", label=_("Billing run"), queryset=Run.objects.all())
    state = django_filters.ChoiceFilter(label=_("State"), choices=Revision.State.choices)
