"""The base list and form pages."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from datetime import date
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Model
from django.forms import BaseForm, model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView
from django_filters.views import FilterView
from django_tables2 import SingleTableMixin

from common import doubts, exporting, locking
from common.display import say
from common.paging import Pages
from common.tables import cells
from common.text import Refusal, text


class ListPage(SingleTableMixin, FilterView):
    template_name = "common/list.html"
    table_pagination = {"per_page": 50, "paginator_class": Pages}
    title: Any = ""
    empty_text: Any = ""
    # Buttons: labels with URL names. The first is the main one.
    actions: tuple[tuple[Any, str], ...] = ()

    def get_table_kwargs(self) -> dict[str, Any]:
        filtered = any(self.request.GET.get(name) for name in self.filterset.filters)
        return {"empty_text": _("Nothing matches.") if filtered else self.empty_text}

    def render_to_response(self, context: dict[str, Any], **options: Any) -> Any:
        if form := self.request.GET.get("export"):
            return exporting.download(context["table"], str(self.title), form)
        return super().render_to_response(context, **options)


class FormPage(FormView):
    """A form whose use case is `save`. A refusal or a question comes back on the form, and nothing is stored."""

    template_name = "common/form.html"
    title: Any = ""
    # Whom or what it is about, above the title.
    subject: Any = ""
    intro: Any = ""
    button: Any = _("Save")
    done: Any = _("Saved.")
    # A form that writes over what it shows. It asks why, and is refused if someone has got there first.
    overwrites = False

    def save(self, form: Any) -> Model | str:
        """Returns where to go next."""
        raise NotImplementedError

    def back(self) -> str:
        return "/"

    def origin(self) -> str:
        """The page that sent the user here, if it asked to have them back."""
        asked = self.request.GET.get("next", "")
        return asked if asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None) else ""

    def state(self) -> Any:
        """What the form could overwrite, as it is stored."""
        return [field.initial for field in self.get_form()]

    def lock(self) -> None:
        locking.take_turn(self.request.path)

    def version(self) -> str:
        state = self.state() if self.overwrites else None
        return "" if state is None else locking.fingerprint(state)

    def post(self, request: HttpRequest, *args: Any, **route: Any) -> HttpResponse:
        if not self.overwrites:
            return super().post(request, *args, **route)
        # Locked before anything is read, so nothing can change between the comparison and the save.
        with transaction.atomic():
            self.lock()
            if not locking.outdated(request, self.version()):
                return super().post(request, *args, **route)
        form = self.get_form()
        form.refuse(locking.conflict())
        return self.form_invalid(form)

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            with asking(self.request):
                target = self.save(form)
                self._doubt_repeat()
        except doubts.Unconfirmed as unconfirmed:
            return self.render_to_response(self.get_context_data(form=form, unconfirmed=unconfirmed))
        except Refusal as refusal:
            form.refuse(refusal)
            return self.form_invalid(form)
        if self.done:
            messages.success(self.request, self.done)
        return redirect(self.origin() or target)  # type: ignore[arg-type]

    def _doubt_repeat(self) -> None:
        """`common.access.repeats` knows what was saved lately. Writing over a record twice does no harm."""
        if getattr(self.request, "saved_before", False) and not self.request.FILES and not self.version():
            doubts.ask(text("You have saved exactly this a short while ago. Go on only if you mean it twice."))

    @property
    def user(self) -> str:
        return self.request.user.get_username()


class EditPage(FormPage):
    """Adds a record, or changes the one that the address names."""

    model: Any
    new_title: Any = ""
    list_name = ""
    overwrites = True

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(self.model, pk=self.kwargs["pk"]) if "pk" in self.kwargs else None

    def get_initial(self) -> dict[str, Any]:
        return {} if self.record else self.request.GET.dict()

    def get_form_kwargs(self) -> dict[str, Any]:
        self.title = self.title or (str(self.record) if self.record else self.new_title)
        # A copy, because a form that is refused has already written to its instance.
        return super().get_form_kwargs() | {"instance": copy(self.record)}

    def state(self) -> Any:
        return model_to_dict(self.record) if self.record else None

    def lock(self) -> None:
        """The row too, since imports and billing write to it without this form."""
        super().lock()
        if self.record:
            locking.lock_row(self.record)
        vars(self).pop("record", None)

    def back(self) -> str:
        return self.record.get_absolute_url() if self.record else reverse(self.list_name)


def asking(request: HttpRequest) -> AbstractContextManager[None]:
    """The transaction of a change made on a screen. Questions that nobody catches get a page of their own."""
    return doubts.asking(request.POST.get(doubts.ANSWER, ""))


def attempt(request: HttpRequest, work: Callable[[], object], done: Any) -> bool:
    """Does the work behind a button, and tells the user how it went."""
    try:
        with asking(request):
            work()
    except Refusal as refusal:
        tell_refusal(request, refusal)
        return False
    if done:
        messages.success(request, done)
    return True


@contextmanager
def uploaded(file: UploadedFile) -> Iterator[Path]:
    """An uploaded file on disk, for the readers of tables."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "upload"
        with path.open("wb") as target:
            target.writelines(file.chunks())
        yield path


def referrer(request: HttpRequest, otherwise: str) -> str:
    """The page whose button was pressed, also when a question came between."""
    origin = request.POST.get("came_from") or request.headers.get("Referer", "")
    return origin if url_has_allowed_host_and_scheme(origin, request.get_host()) else otherwise


def go_back(request: HttpRequest, otherwise: str) -> HttpResponse:
    return redirect(referrer(request, otherwise))


def tell_errors(request: HttpRequest, form: BaseForm) -> None:
    """For a small form that has no page of its own."""
    for field in form:
        for error in field.errors:
            messages.error(request, f"{field.label}: {error}")


def asked_day(request: HttpRequest, otherwise: date) -> date:
    """The `day` in the address. A page never falls back in silence, since the day may be stored."""
    try:
        return cells.day(request.GET["day"]) if request.GET.get("day") else otherwise
    except Refusal:
        raise Http404 from None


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
    return listed
