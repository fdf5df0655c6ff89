"""The list of who changed what, and why."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.apps import apps
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import display
from common.access.history.catalogue import catalogue, keys_with
from common.access.models import Action, Change
from common.access.roles import Role, has_role
from common.folding import fold
from common.listing import SearchFilter, Table
from common.views import ListPage

_BULK = "bulk"


class ActionTable(Table):
    at = tables.Column(_("When"), attrs={"td": {"class": "text-nowrap"}})
    user = tables.Column(_("Who"), empty_values=())
    what = tables.Column(_("What was done"), empty_values=(), orderable=False)
    reason = tables.Column(_("Why"), orderable=False, attrs={"td": {"class": "text-break"}})

    class Meta(Table.Meta):
        attrs = {"class": "table align-top mb-0"}

    def render_at(self, value: Any) -> str:
        local = timezone.localtime(value)
        return f"{display.day(local)} {local:%H:%M}"

    def render_user(self, record: Action) -> Any:
        return record.user or (_("not signed in") if record.restricted else _("command line"))

    def render_what(self, record: Action) -> str:
        changes = [(_label(each.model), each) for each in record.changes.all()]
        # A booking changes an account, and its action is about the transfer.
        named = not any(record.name in each.name or each.about in keys_with(record.about) for _kind, each in changes)
        title = record.title and gettext(record.title)
        context = {"action": record, "title": title, "changes": changes, "named": named}
        return render_to_string("access/action.html", context)


def _label(model: str) -> Any:
    """The parts of a tariff are filtered as one kind, but each goes by its own name."""
    kinds = catalogue().kinds
    if model not in kinds:
        return model
    shared = sum(kind.label is kinds[model].label for kind in kinds.values()) > 1
    return apps.get_model(model)._meta.verbose_name if shared else kinds[model].label


def _kinds() -> list[tuple[str, Any]]:
    labels = {str(capfirst(kind.label)): model for model, kind in reversed(list(catalogue().kinds.items()))}
    named = sorted(labels.items(), key=lambda pair: fold(pair[0]))
    return [(_BULK, _("Imports, runs and other actions")), *((model, label) for label, model in named)]


def _day(**options: Any) -> django_filters.DateFilter:
    return django_filters.DateFilter("at", widget=forms.DateInput(attrs={"type": "date"}), **options)


class ActionFilter(SearchFilter):
    search_fields = ("search",)
    about = django_filters.CharFilter(method="of_record", widget=forms.HiddenInput)
    user = django_filters.ChoiceFilter(label=_("Who"))
    kind = django_filters.ChoiceFilter(label=_("Kind"), method="of_kind", choices=_kinds)
    since = _day(label=_("From"), lookup_expr="date__gte")
    until = _day(label=_("To"), lookup_expr="date__lte")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        names = self.queryset.exclude(user="").order_by("user").values_list("user", flat=True).distinct()
        self.filters["user"].extra["choices"] = [(name, name) for name in names]

    def find(self, rows: Any, _name: str, value: str) -> Any:
        for word in fold(value).split()[:8]:
            rows = rows.filter(Q(search__contains=word) | _changing(search__contains=word))
        return rows

    def of_record(self, rows: Any, _name: str, key: str) -> Any:
        keys = keys_with(key)
        return rows.filter(Q(about__in=keys) | _changing(about__in=keys))

    def of_kind(self, rows: Any, _name: str, model: str) -> Any:
        if model == _BULK:
            return rows.exclude(_changing())
        kinds = catalogue().kinds
        return rows.filter(_changing(model__in=[each for each in kinds if kinds[each].label is kinds[model].label]))


def _changing(**conditions: Any) -> Q:
    return Q(pk__in=Change.objects.filter(**conditions).values("action"))


class HistoryList(ListPage):
    title, template_name = _("History of changes"), "access/history.html"
    empty_text = _("Nothing has been changed yet.")
    table_class, filterset_class = ActionTable, ActionFilter

    def get_queryset(self) -> Any:
        actions = Action.objects.prefetch_related("changes")
        return actions if has_role(self.request.user, Role.ADMINISTRATOR) else actions.filter(restricted=False)

    def get_table_kwargs(self) -> dict[str, Any]:
        if set(self.request.GET) == {"about"}:
            return {"empty_text": _("Nobody has changed this record by hand. Imports are in the whole history.")}
        return super().get_table_kwargs()
