"""What the tariff admin's pages share."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import doubts, locking
from common.access.history.catalogue import key
from common.display import say
from common.text import Refusal
from common.views import asking, tell_refusal
from tariffs import models
from tariffs.admin import conflicts

MOST_REASONS = 30


def require(request: HttpRequest, *permissions: str) -> None:
    if not request.user.has_perms([f"tariffs.{name}" for name in permissions]):
        raise PermissionDenied


def require_viewing(request: HttpRequest, model: str) -> None:
    if not request.user.has_perm(f"tariffs.change_{model}"):
        require(request, f"view_{model}")


def reasons(refusal: Refusal) -> list[str]:
    return [say(reason) for reason in refusal.reasons[:MOST_REASONS]]


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Brings a refusal back as the form's errors, and questions as its `unconfirmed`."""
    try:
        yield
    except doubts.Unconfirmed as unconfirmed:
        form.unconfirmed = unconfirmed  # type: ignore[attr-defined]
    except Refusal as refusal:
        for reason in reasons(refusal):
            form.add_error(None, reason)


def page(request: HttpRequest, template: str, title: Any, tariff: models.Tariff | None, **context: Any) -> HttpResponse:
    shared = admin.site.each_context(request) | {"title": title, "tariff": tariff, "is_nav_sidebar_enabled": False}
    return TemplateResponse(request, f"admin/tariffs/{template}.html", shared | context)


def invoices_link(rate_ids: list[int]) -> str:
    return render_to_string("admin/tariffs/rate/invoices.html", {"ids": ",".join(map(str, rate_ids))})


def tell_of_invoices(request: HttpRequest, rate_ids: list[int]) -> None:
    if rate_ids:
        messages.info(request, invoices_link(rate_ids))


@contextmanager
def _changing(request: Any) -> Iterator[None]:
    """Django says “saved” before the questions are known, so its messages wait until the change stands."""
    held: list[Callable[[], None]] = []
    request.held_messages = held
    try:
        with asking(request) if request.method == "POST" else nullcontext():
            yield
    finally:
        del request.held_messages
    for tell in held:
        tell()


class RefusingAdmin(admin.ModelAdmin):
    """Saving may be refused or may ask first. The change is then rolled back, and the form returns with the reasons."""

    def message_user(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        tell = partial(super().message_user, request, *args, **kwargs)
        if hasattr(request, "held_messages"):
            request.held_messages.append(tell)
        else:
            tell()

    # Deleting in bulk would go round the use cases.
    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        return {name: action for name, action in super().get_actions(request).items() if name != "delete_selected"}

    # The tariff's tabs lead everywhere, and its tables need the width.
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"is_nav_sidebar_enabled": False, **(extra_context or {})})

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        for rows in context["inline_admin_formsets"]:
            data = json.loads(rows.inline_formset_data())
            # Django's text takes the model's name, which Polish would have to decline.
            data["options"]["addText"] = str(_("Add a row"))
            rows.inline_formset_data = json.dumps(data)
            # A table's cells have no labels of their own. The row to add is made from the base fields.
            for fields in (rows.formset.form.base_fields, *(form.fields for form in rows.formset.forms)):
                for field in fields.values():
                    if field.label and not getattr(field.widget, "use_fieldset", False):
                        field.widget.attrs.setdefault("aria-label", field.label)
        if unconfirmed := getattr(request, "unconfirmed", None):
            context |= {"unconfirmed": unconfirmed, "errors": None}
        return super().render_change_form(request, context | {"is_nav_sidebar_enabled": False}, *args, **kwargs)

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        context = dict(extra_context or {})
        try:
            with _changing(request):
                if stored := self._stored(request, object_id):
                    if "version" in request.POST and getattr(stored, "superseded_at", None):
                        # A superseded row has no form to come back to.
                        tell_refusal(request, locking.conflict())
                        return HttpResponseRedirect(reverse(f"admin:tariffs_{self.opts.model_name}_changelist"))
                    version = conflicts.version(self, stored)
                    context["version"] = request.POST.get("version", version)
                    if locking.outdated(request, version):
                        raise locking.conflict()
                return super().changeform_view(request, object_id, form_url, context)
        except Refusal as refusal:
            request.refusal = refusal  # type: ignore[attr-defined]
        except doubts.Unconfirmed as unconfirmed:
            request.unconfirmed = unconfirmed  # type: ignore[attr-defined]
        return super().changeform_view(request, object_id, form_url, context)

    def _stored(self, request: HttpRequest, object_id: str | None) -> Any:
        """For saving, it is read again under its lock."""
        stored = self.get_object(request, unquote(object_id)) if object_id else None
        if stored and request.method == "POST":
            conflicts.lock(stored)
            return self.get_object(request, str(stored.pk))
        return stored

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """The product has one history, in which a tariff's parts show under the tariff."""
        stored = self.get_object(request, unquote(object_id))
        if stored is None:
            raise Http404
        figure = isinstance(stored, models.NationalFigure)
        query = {"kind": "tariffs.nationalfigure"} if figure else {"about": key(getattr(stored, "tariff", stored))}
        return HttpResponseRedirect(reverse("access:history", query=query))

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        if hasattr(request, "unconfirmed"):
            return type(form.__name__, (form,), {"is_valid": lambda _: False})
        refusal = getattr(request, "refusal", None)
        if refusal is None:
            return form

        def clean(_: forms.ModelForm) -> None:
            raise forms.ValidationError(reasons(refusal))

        return type(form.__name__, (form,), {"clean": clean})

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            with _changing(request):
                return super().delete_view(request, *args, **kwargs)
        except Refusal as refusal:
            messages.error(request, _("Nothing was deleted, because of what it would leave:"))
            for reason in reasons(refusal):
                messages.error(request, reason)
            return HttpResponseRedirect(request.get_full_path())


class OfTariffAdmin(RefusingAdmin):
    """For rows that belong to a tariff, and never move to another."""

    change_form_template = "admin/tariffs/part_form.html"
    change_list_template = "admin/tariffs/part_list.html"
    list_select_related = ["tariff"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        chosen = request.GET.get("tariff__id__exact", "")
        tariff = models.Tariff.objects.filter(pk=chosen).first() if chosen.isdecimal() and len(chosen) < 10 else None
        return super().changelist_view(request, {"tariff": tariff, **(extra_context or {})})

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        if field := form.base_fields.get("tariff"):
            # Disabled rather than read-only, so that the form still checks that codes are unique in the tariff.
            field.disabled = obj is not None
            field.widget = field.widget.widget
        return form

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        filters = QueryDict(request.GET.get("_changelist_filters", ""))
        return {"tariff": filters.get("tariff__id__exact"), **super().get_changeform_initial_data(request)}


class VersionFilter(admin.SimpleListFilter):
    title = _("version")
    parameter_name = "version"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("superseded", _("Superseded"))]

    def choices(self, changelist: Any) -> Iterator[Any]:
        default, *others = super().choices(changelist)
        yield from [{**default, "display": _("Current")}, *others]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(superseded_at__isnull=self.value() != "superseded")


class VersionedAdmin(RefusingAdmin):
    """For rows of which an edit makes a new one. The superseded ones can only be read."""

    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.superseded_at) and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.superseded_at) and super().has_delete_permission(request, obj)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        response = super().response_change(request, obj)
        if "_continue" in request.POST:
            # Django would return to the row that has just been superseded.
            return HttpResponseRedirect(reverse(f"admin:tariffs_{self.opts.model_name}_change", args=[obj.pk]))
        return response
