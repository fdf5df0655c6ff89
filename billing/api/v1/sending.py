"""The routes that take meter data."""

from typing import TYPE_CHECKING, Any, Literal

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictInt, create_model, model_validator

from billing.api.v1 import importing
from billing.api.v1.access import Bearer
from billing.api.v1.errors import failures
from billing.api.v1.fields import Line, Moment, Quantity, StampedDay
from billing.api.v1.importing import Stored
from common.access.roles import Role
from common.display import say
from common.tables import cells
from common.text import text
from customers.metering.channels import CHANNELS, METHODS, REGISTERS, unit_of
from customers.uploads.models import Upload

router = Router(auth=Bearer(Role.CLERK), tags=["Meter data"])
_ANSWERS = {200: Stored, **failures(400, 409, 413)}
_REPLACE = Field(False, description="Replaces stored values that differ. They stay in the history.")
_PPE = Field(min_length=1, examples=["590999000000000018"])


class Closed(BaseModel):
    # Passing over a misspelt `multiplier` would give wrong invoices.
    model_config = ConfigDict(extra="forbid")


class Interval(Closed):
    ppe: Line = _PPE
    start: Moment = Field(examples=["2026-05-01T00:00+02:00"])
    minutes: Literal[15, 60]

    @model_validator(mode="after")
    def _has_a_value(self) -> "Interval":
        if all(getattr(self, name) is None for name in CHANNELS):
            raise ValueError(say(text("It needs a value for at least one channel, such as active_import.")))
        return self


if TYPE_CHECKING:
    Register = str
    Method = str
    ProfileItem = Interval
else:
    Register, Method = Literal[tuple(REGISTERS)], Literal[tuple(METHODS)]
    ProfileItem = create_model(
        "ProfileItem",
        __base__=Interval,
        **{
            name: (Quantity | None, Field(None, description=f"{label}, in {unit_of(name)}, already multiplied."))
            for name, label in CHANNELS.items()
        },
    )


class ReadingItem(Closed):
    ppe: Line = _PPE
    meter: Line = Field(min_length=1, description="An unknown meter is created.", examples=["A0000001"])
    date: StampedDay = Field(description="The register's state at the end of this day. A time may follow it.")
    # A field named `register` would shadow a method of every model.
    register_: Register = Field(alias="register", title="Register")
    value: Quantity
    zone: Line | None = Field(None, description="As the tariff names it, or by a usual name. None for the whole day.")
    multiplier: Quantity | None = None
    digits: StrictInt | None = Field(None, description="Before the decimal mark; needed to recognise a rollover.")
    method: Method | None = None
    note: Line | None = None


def _example(**item: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [{"items": [{"ppe": "590999000000000018", **item}]}]})


class Readings(Closed):
    model_config = _example(meter="A0000001", date="2026-05-31", register="active_import", value="1660.5")

    items: list[ReadingItem] = Field(min_length=1)
    replace: StrictBool = _REPLACE
    midnight: Literal["day-before", "same-day"] | None = Field(
        None, description="The day that a reading stamped 00:00 closes. Required if there is one."
    )

    @model_validator(mode="after")
    def _midnight_is_settled(self) -> "Readings":
        if self.midnight is None and any(isinstance(item.date, cells.Midnight) for item in self.items):
            advice = text('A reading is stamped at midnight. Send "midnight": "day-before" or "same-day".')
            raise ValueError(say(advice))
        return self


class Profiles(Closed):
    model_config = _example(start="2026-05-01T00:00+02:00", minutes=15, active_import="11.142")

    items: list[ProfileItem] = Field(min_length=1)
    replace: StrictBool = _REPLACE


@router.post("/readings", response=_ANSWERS, url_name="readings", operation_id="send_readings")
def send_readings(request: HttpRequest, body: Readings) -> Stored:
    """Stores all the register readings or none. Sending the same again changes nothing."""
    return _store(request, Upload.Kind.READINGS, body)


@router.post("/profiles", response=_ANSWERS, url_name="profiles", operation_id="send_profiles")
def send_profiles(request: HttpRequest, body: Profiles) -> Stored:
    """Stores all the intervals of load profiles or none. Sending the same again changes nothing."""
    return _store(request, Upload.Kind.PROFILES, body)


def _store(request: Any, kind: str, body: Readings | Profiles) -> Stored:
    items = [{name.rstrip("_"): value for name, value in item if value is not None} for item in body.items]
    midnight = getattr(body, "midnight", None) or ""
    return importing.store(kind, items, replace=body.replace, token=request.auth, midnight=midnight)
