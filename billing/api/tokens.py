"""Making, finding and revoking tokens."""

import secrets
from datetime import timedelta
from hashlib import sha256

from django.contrib.auth.models import User
from django.utils import timezone

from billing.api.models import Token
from common.access.roles import Role, has_role
from common.text import Refusal, text

# The last use is noted no more often, so that reading seldom waits for SQLite's one writer.
_NOTED_EVERY = timedelta(minutes=1)


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return sha256(secret.encode(errors="replace")).hexdigest()


def create(*, name: str, user: User, may_send: bool, by: str) -> str:
    """Returns the secret, which cannot be had again."""
    if not has_role(user, Role.CLERK if may_send else Role.VIEWER):
        raise Refusal(text("The role of {user} does not allow this, and a token cannot do more.", user=user.username))
    if Token.objects.filter(name=name, revoked_at=None).exists():
        raise Refusal(text("There is already a token “{name}”. Revoke it, or choose another name.", name=name))
    secret = f"tar_{secrets.token_urlsafe(32)}"
    Token.objects.create(
        name=name, user=user, may_send=may_send, digest=_digest(secret), ending=secret[-4:], created_by=by
    )
    return secret


def use(secret: str) -> Token | None:
    working = Token.objects.filter(revoked_at=None, user__is_active=True)
    token, now = working.select_related("user").filter(digest=_digest(secret)).first(), timezone.now()
    if token and (token.used_at is None or now - token.used_at >= _NOTED_EVERY):
        Token.objects.filter(pk=token.pk).update(used_at=now)
    return token


def allows(token: Token, role: Role) -> bool:
    """By the roles that its user has now."""
    return token.revoked_at is None and has_role(token.user, role) and (role == Role.VIEWER or token.may_send)


def revoke(token: Token, by: str) -> None:
    if token.revoked_at is None:
        token.revoked_at, token.revoked_by = timezone.now(), by
        token.save(update_fields=["revoked_at", "revoked_by"])
