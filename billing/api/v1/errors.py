"""Every failure has one shape: a stable code, and messages in the language that the request asks for."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, AuthorizationError, HttpError, ValidationError
from pydantic import BaseModel, Field

from common.display import say
from common.tables.faults import MOST
from common.text import Refusal, Text, text


class Remark(BaseModel):
    item: int | None = Field(description="The place in `items`, counted from 0.")
    field: str | None
    message: str


class Failure(BaseModel):
    code: str = Field(description="Stable, unlike the messages.")
    errors: list[Remark]


def remark(message: Text | str, item: int | None = None, field: str | None = None) -> Remark:
    return Remark(item=item, field=field, message=say(message))


class Failed(Exception):
    def __init__(self, status: int, code: str, remarks: Iterable[Remark]) -> None:
        self.status, self.failure = status, Failure(code=code, errors=list(remarks))


def failures(*statuses: int) -> dict[int, type[Failure]]:
    """For the description of a route."""
    return dict.fromkeys((401, 403, *statuses, 422), Failure)


_WORDINGS = {
    "missing": text("This field is required."),
    "extra_forbidden": text("This field is not known."),
    "string_type": text("It must be a string."),
    "bool_type": text("It must be true or false."),
    "int_type": text("It must be a whole number."),
    "int_parsing": text("It must be a whole number."),
    "list_type": text("It must be a list."),
    "model_attributes_type": text("It must be an object."),
    "too_short": text("It must not be empty."),
    "string_too_short": text("It must not be empty."),
    "literal_error": text("It must be one of: {expected}."),
    "enum": text("It must be one of: {expected}."),
    "greater_than_equal": text("It must be at least {ge}."),
    "less_than_equal": text("It must be at most {le}."),
}


def _invalid(error: dict[str, Any]) -> Remark:
    # The first two name the part of the request and the view's argument.
    place = error["loc"][2:] if error["loc"][0] == "body" else error["loc"][1:]
    item = next((part for part in place if isinstance(part, int)), None)
    field = str(place[-1]) if place and not isinstance(place[-1], int) else None
    context = {name: str(value).replace(" or ", ", ") for name, value in error.get("ctx", {}).items()}
    if error["type"] in _WORDINGS:
        return remark(Text(_WORDINGS[error["type"]].wording, dict(context)), item, field)
    return remark(error["msg"].removeprefix("Value error, "), item, field)


def _as_failure(error: Exception) -> Failed:
    match error:
        case Failed():
            return error
        case ValidationError():
            return Failed(422, "invalid", map(_invalid, error.errors[:MOST]))
        case Refusal():
            return Failed(409, "unavailable", map(remark, error.reasons))
        case AuthenticationError():
            status, code, why = 401, "unauthorized", text("Send a valid token as “Authorization: Bearer …”.")
        case AuthorizationError():
            status, code, why = 403, "forbidden", text("This token, or the role of its user, does not allow this.")
        case Http404():
            status, code, why = 404, "not_found", text("There is no such record.")
        case RequestDataTooBig():
            most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0
            status, code, why = (
                413,
                "too_large",
                text("A request holds up to {most} bytes. Send it in parts.", most=most),
            )
        case _:
            status, code, why = (
                400,
                "malformed",
                text("The body is not valid JSON: {cause}", cause=str(error.__cause__)),
            )
    return Failed(status, code, [remark(why)])


def _answer(request: HttpRequest, error: Any) -> HttpResponse:
    failed = _as_failure(error)
    headers = {"WWW-Authenticate": "Bearer"} if failed.status == 401 else {}
    return JsonResponse(failed.failure.model_dump(), status=failed.status, headers=headers)


def install(api: NinjaAPI) -> None:
    for kind in (Failed, ValidationError, Refusal, HttpError, Http404, RequestDataTooBig):
        api.add_exception_handler(kind, _answer)
