"""The base list and form pages."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django_filters.views import FilterView
from django_tables2 import SingleTableMixin

from common.display import say
from common.text import Refusal


class ListPage(SingleTableMixin, FilterView):
    template_name = "common/list.html"
    table_pagination = {"per_page": 50}
    title: Any = ""
    empty_text: Any = ""
    # Buttons: labels with URL names. The first is the main one.
    actions: tuple[tuple[Any, str], ...] = ()

    def get_table_kwargs(self) -> dict[str, Any]:
        filtered = any(self.request.GET.get(name) for name in self.filterset.filters)
        return {"empty_text": _("Nothing matches.") if filtered else self.empty_text}


class FormPage(FormView):
    """A form whose use case is `save`. A refusal comes back on the form, and nothing is stored."""

    template_name = "common/form.html"
    title: Any = ""
    intro: Any = ""
    button: Any = _("Save")
    done: Any = _("Saved.")

    def save(self, form: Any) -> Model | str:
        """Returns where to go next."""
        raise NotImplementedError

    def back(self) -> str:
        return "/"

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            with transaction.atomic():
                target = self.save(form)
        except Refusal as refusal:
            form.refuse(refusal)
            return self.form_invalid(form)
        if self.done:
            messages.success(self.request, self.done)
        return redirect(target)  # type: ignore[arg-type]

    @property
    def user(self) -> str:
        return self.request.user.get_username()


def tell_refusal(request: HttpRequest, refusal: Refusal) -> None:
    for reason in refusal.reasons:
        messages.error(request, say(reason))


def facts(record: Model, names: Iterable[str]) -> list[tuple[str, Any]]:
    """Labels with values, for `common/facts.html`. What is empty or left at “no” is left out."""
    listed = []
    for name in names:
        field: Any = record._meta.get_field(name)
        value = getattr(record, name)
        if value is None or value == "" or (value is False and not field.null):
            continue
        if field.choices:
            value = getattr(record, f"get_{name}_display")()
        elif isinstance(value, bool):
            value = _("yes") if value else _("no")
        elif not isinstance(value, Model):
            value = say(value)
        label = str(field.verbose_name)
        listed.append((label if label.startswith("tg ") else capfirst(label), value))
    return listed  # type: ignore[return-value]
