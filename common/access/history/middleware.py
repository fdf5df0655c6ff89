"""Makes one action of each request that changes something."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.apps import apps
from django.db.models import Model
from django.http import HttpResponse
from django.urls import is_valid_path
from django.utils.translation import gettext_lazy as _

from common.access import rules
from common.access.history import catalogue, recording
from common.access.models import Action
from common.access.roles import Role
from common.folding import fold
from common.views import EditPage

_OTHER = _("Another action")


class History:
    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        if request.method in rules.READING:
            return self.get_response(request)
        with recording.started(recording.Recording(who=lambda: request.user.get_username())) as request.recording:
            response = self.get_response(request)
        filed = response.status_code == 302 and request.recording.in_files
        if request.recording.title and response.status_code < 400 and (filed or request.recording.wrote()):
            _point_at(request.recording.action(), request.path, urlsplit(response.get("Location", "")).path)
        return response

    def process_view(self, request: Any, view: Any, *_arguments: Any) -> None:
        match, known = request.resolver_match, catalogue.catalogue()
        if request.method in rules.READING or match.view_name in known.ignored:
            return
        current, route = request.recording, match.view_name
        rule = rules.rule_of(match.namespace, match.url_name)
        current.restricted = rule is None or rule.read not in (Role.VIEWER, Role.CLERK, Role.TARIFF_EDITOR)
        current.restricted &= route not in known.bulk
        current.in_files = route in known.in_files
        current.room = 0 if route in known.bulk else recording.MOST_CHANGES
        page = getattr(view, "view_class", None)
        # Saving a record as it was is no action, so these have no title and leave only their changes.
        by_changes = match.namespace == "admin" or (page and issubclass(page, EditPage))
        usual = "" if by_changes else getattr(page, "title", "") or _OTHER
        current.title = recording.english(known.bulk.get(route) or known.titles.get(route, usual))
        if request.content_type in ("application/x-www-form-urlencoded", "multipart/form-data"):
            reason = request.POST.get("why") or request.POST.get("reason", "")
            current.reason = " ".join(reason.replace("\0", "").split())[:300]


def _point_at(action: Action, posted_to: str, led_to: str) -> None:
    """An action is about the record in its address, unless it leads to one of another kind, which it has made.

    One of the same kind may be merely the next to look at.
    """
    steps = posted_to.strip("/").split("/")
    above = (_shown_at(f"/{'/'.join(steps[:length])}/") for length in range(len(steps), 0, -1))
    own, following = next(filter(None, above), None), _shown_at(led_to)
    record = following if following and type(following) is not type(own) else own
    if record:
        action.about, action.name = catalogue.key(record), action.name or catalogue.name(record)
    action.search += f" {fold(action.name)}"
    action.url = catalogue.url(record) if record else led_to[:200] if is_valid_path(led_to) else ""
    action.save()


def _shown_at(path: str) -> Model | None:
    match = is_valid_path(path)
    shown = catalogue.shown_by(match) if match else None
    return apps.get_model(shown[0])._base_manager.filter(pk=shown[1]).first() if shown else None
