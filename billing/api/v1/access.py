from django.http import HttpRequest
from ninja.errors import AuthorizationError
from ninja.security import HttpBearer

from billing.api import tokens
from billing.api.models import Token
from common.access.roles import Role


class Bearer(HttpBearer):
    """Runs before the body is read."""

    def __init__(self, role: Role) -> None:
        super().__init__()
        self._role = role

    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        found = tokens.use(token.strip())
        if found is None:
            return None
        if not tokens.allows(found, self._role):
            raise AuthorizationError
        # The history names whoever the request is from.
        request.user = found.user
        return found
