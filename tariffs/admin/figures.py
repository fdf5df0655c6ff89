"""National figures, and the panel of those that need attention."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.views import asking
from tariffs import figures
from tariffs.admin import files, year
from tariffs.admin.base import VersionedAdmin, VersionFilter
from tariffs.models import NationalFigure
from tariffs.national import KINDS


@admin.register(NationalFigure)
class NationalFigureAdmin(VersionedAdmin):
    actions = ["confirm"]
    list_display = ["kind", "first", "last", "figure", "unit", "source", "confirmed"]
    list_filter = ["confirmed", VersionFilter, "kind"]
    search_fields = ["source"]
    readonly_fields = ["recorded_at", "recorded_by", "superseded_at"]

    @admin.display(description=_("value"), ordering="value")
    def figure(self, row: NationalFigure) -> Any:
        return year.written(row.plain())

    @admin.display(description=_("unit"))
    def unit(self, row: NationalFigure) -> str:
        return KINDS[row.kind].unit

    @admin.action(description=_("Confirm the selected figures"), permissions=["change"])
    def confirm(self, request: HttpRequest, queryset: QuerySet) -> None:
        with asking(request):
            count = figures.confirm(queryset, user=request.user.get_username())
        messages.success(request, _("Figures confirmed: %(count)s.") % {"count": count})

    def get_urls(self) -> list[URLPattern]:
        views = {"year": year.year, "import": files.import_figures, "export": files.export_figures}
        guarded = self.admin_site.admin_view
        own = (path(f"{name}/", guarded(view), name=f"tariffs_nationalfigure_{name}") for name, view in views.items())
        return [*own, *super().get_urls()]

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_choice_field(db_field, request, **kwargs)
        units = {code: f" [{kind.unit}]" for code, kind in KINDS.items() if kind.unit}
        field.choices = [(code, f"{name}{units.get(code, '')}") for code, name in db_field.get_choices()]
        return field

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.readonly_fields if obj else []

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        missing = [
            (KINDS[gap.kind], gap, urlencode({"kind": gap.kind, "first": gap.first, "last": gap.last or ""}))
            for gap in figures.gaps(timezone.localdate(), occasional=True)
        ]
        waiting = NationalFigure.objects.current().filter(confirmed=False)
        unconfirmed = [(row, self.figure(row), self.unit(row)) for row in waiting]
        return super().changelist_view(request, {"missing": missing, "unconfirmed": unconfirmed})

    def save_model(self, request: HttpRequest, obj: NationalFigure, form: Any, change: bool) -> None:
        if form.has_changed() or not change:
            figures.record(obj, user=request.user.get_username())

    def delete_model(self, request: HttpRequest, obj: NationalFigure) -> None:
        figures.withdraw(obj)
