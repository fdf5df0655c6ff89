"""Pages that follow the order of creation, so that records added meanwhile neither repeat nor hide any."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpRequest
from pydantic import BaseModel, Field

from billing.api.v1.errors import Failed, remark
from common.text import text

LARGEST_ID = 2**63 - 1


class Paging(BaseModel):
    # The lookup behind each field that is a plain filter.
    lookups: ClassVar[dict[str, str]] = {}

    limit: int = Field(100, ge=1, le=500)
    cursor: int = Field(0, ge=0, le=LARGEST_ID, description="Only as `next` gives it.")


class Page(BaseModel):
    next: str | None = Field(description="The address of the next page, or null on the last.")


def page(
    request: HttpRequest, asked: Paging, rows: "QuerySet[Any]", write: Callable[["QuerySet[Any]"], Iterable[Any]]
) -> dict[str, Any]:
    # A misspelt filter would otherwise answer with everybody's records.
    if unknown := [name for name in request.GET if name not in type(asked).model_fields]:
        raise Failed(422, "invalid", (remark(text("This field is not known."), field=name) for name in unknown))
    chosen = {lookup: getattr(asked, name) for name, lookup in asked.lookups.items()}
    rows = rows.filter(**{lookup: value for lookup, value in chosen.items() if value is not None}).order_by("pk")
    ids = list(rows.filter(pk__gt=asked.cursor).values_list("pk", flat=True)[: asked.limit + 1])
    following = None
    if len(ids) > asked.limit:
        query = request.GET.copy()
        query["cursor"] = str(ids[-2])
        following = request.build_absolute_uri(f"?{query.urlencode()}")
    return {"items": list(write(rows.filter(pk__in=ids[: asked.limit]))), "next": following}
