"""Looking a route up in the table that `settings.ACCESS_TABLE` names."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from typing import Any, TypeAlias

from django.conf import settings
from django.urls import Resolver404, resolve
from django.utils.module_loading import import_string

from common.access.roles import Role, has_role

READING = ("GET", "HEAD", "OPTIONS")


class Who(Enum):
    """Those who are not named by a role."""

    ANYONE = auto()
    SIGNED_IN = auto()
    NOBODY = auto()


@dataclass(frozen=True)
class Rule:
    read: Role | Who
    write: Role | Who

    def needed(self, method: str) -> Role | Who:
        return self.read if method in READING else self.write


# For each namespace, rules with the names of their routes. A name may have a `*`, and the first match holds.
Table: TypeAlias = Mapping[str, Mapping[Rule, str]]


@cache
def rule_of(namespace: str, name: str | None) -> Rule | None:
    table: Table = import_string(settings.ACCESS_TABLE)
    for rule, names in table.get(namespace, {}).items():
        if any(fnmatchcase(name or "(unnamed)", pattern) for pattern in names.split()):
            return rule
    return None


def meets(user: Any, needed: Role | Who) -> bool:
    if isinstance(needed, Role):
        return has_role(user, needed)
    return needed is Who.ANYONE or (needed is Who.SIGNED_IN and user.is_authenticated)


def refused(user: Any, path: str, method: str = "GET") -> bool:
    """Whether the path is a route that is closed to the user. A static file is no route."""
    route = _route(path)
    if route is None:
        return False
    rule = rule_of(*route)
    return rule is None or not meets(user, rule.needed(method))


@lru_cache(maxsize=4096)
def _route(path: str) -> tuple[str, str | None] | None:
    try:
        match = resolve(path)
    except Resolver404:
        return None
    return match.namespace, match.url_name
