from typing import Any

from django.apps import AppConfig


def _revoke_tokens(user: Any, **_: Any) -> None:
    from billing.api import tokens
    from billing.api.models import Token
    from common import doubts
    from common.text import joined, text

    if working := list(Token.objects.filter(user=user, revoked_at=None)):
        names = joined(token.name for token in working)
        doubts.ask(text("These API tokens act for this user, and will be revoked: {names}.", names=names))
        for token in working:
            tokens.revoke(token, "")


class ApiConfig(AppConfig):
    name = "billing.api"

    def ready(self) -> None:
        from common.access.sessions import shut_out

        shut_out.connect(_revoke_tokens)
