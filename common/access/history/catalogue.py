"""The shape of the description that `settings.ACCESS_HISTORY` names, since this layer knows no other's models."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.conf import settings
from django.db.models import Model
from django.urls import reverse
from django.utils.module_loading import import_string


@dataclass(frozen=True)
class Kind:
    """A model whose changes are noted field by field."""

    label: Any
    # The attributes that lead to the record on whose page the change shows.
    owner: str = ""
    # Where it is given, no other field is ever read.
    only: tuple[str, ...] = ()
    # For fields that no form shows under their own name.
    labels: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Catalogue:
    kinds: Mapping[str, Kind]
    # The route of each record's page, by its model.
    pages: Mapping[str, str]
    # By route or command. They are in the past tense. With an empty one, the changes speak alone.
    titles: Mapping[str, Any]
    # The same, for those that make one entry however many records they touch.
    bulk: Mapping[str, Any]
    # Routes whose writes are nobody's change, such as counting a failed sign-in.
    ignored: tuple[str, ...]
    # Routes that store their secrets outside the database, where no write would be noticed.
    in_files: tuple[str, ...]
    # Models whose records share their primary keys, and so one history.
    together: tuple[tuple[str, ...], ...] = ()


@cache
def catalogue() -> Catalogue:
    return import_string(settings.ACCESS_HISTORY)


def key(record: Model) -> str:
    return f"{record._meta.label_lower}:{record.pk}"


def keys_with(own: str) -> list[str]:
    """A record's key, and the keys of those that share its history."""
    model, _, pk = own.partition(":")
    models = next((each for each in catalogue().together if model in each), ())
    return [f"{each}:{pk}" for each in models] or [own]


def name(record: Model) -> str:
    return "" if type(record).__str__ is Model.__str__ else str(record)[:200]


def url(record: Model) -> str:
    route = catalogue().pages.get(record._meta.label_lower)
    return reverse(route, args=[record.pk]) if route and record.pk else ""


def shown_by(match: Any) -> tuple[str, str] | None:
    """The model and key of the record whose page a resolved route is."""
    models = [model for model, route in catalogue().pages.items() if route == match.view_name]
    pk = str(match.kwargs.get("pk") or match.kwargs.get("object_id") or "")
    return (models[0], pk) if models and pk.isascii() and pk.isdigit() and len(pk) < 19 else None
