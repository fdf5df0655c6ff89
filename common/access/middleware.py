"""What every request goes through: the table of roles, and the content security policy."""

import logging
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.deprecation import MiddlewareMixin

from common.access import offers, rules
from common.access.roles import Role, has_role
from common.access.screens import errors

log = logging.getLogger(__name__)

# Bootstrap draws its ticks and arrows as `data:` images.
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


class ContentPolicy(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # A browser shows a PDF in an embedded viewer, which the policy would forbid.
        if response.get("Content-Type") != "application/pdf":
            response.setdefault("Content-Security-Policy", POLICY)
        return response


class Roles(MiddlewareMixin):
    """Refuses whatever the table does not allow, and takes it off the pages that would offer it."""

    def process_view(self, request: Any, *_view: Any) -> HttpResponse | None:
        match = request.resolver_match
        rule = rules.rule_of(match.namespace, match.url_name)
        if rule is None:
            log.error("The route %s is refused, because config/permissions.py does not list it.", match.view_name)
            return errors.refusal(request, None)
        needed = rule.needed(request.method)
        if rules.meets(request.user, needed):
            return None
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if needed is rules.Who.NOBODY and rules.meets(request.user, rule.read):
            return HttpResponseNotAllowed(rules.READING)
        return errors.refusal(request, needed if isinstance(needed, Role) else None)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        page = not response.streaming and response.get("Content-Type", "").startswith("text/html")
        if page and request.user.is_authenticated and not has_role(request.user, Role.ADMINISTRATOR):
            response.content = offers.trimmed(
                response.content.decode(response.charset),
                request.path,
                lambda path, method: rules.refused(request.user, path, method),
                # The admin makes its own forms read-only.
                forms=not (request.resolver_match and request.resolver_match.namespace == "admin"),
            )
            if response.has_header("Content-Length"):
                response["Content-Length"] = len(response.content)
        return response
