"""The kinds of value that every part of a tariff is made of."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Voltage = Literal["nN", "SN", "WN"]
OneOrMany = BeforeValidator(_listed)
Code = Annotated[str, Field(pattern=r"^[^\s,;\x00]([^,;\x00]*[^\s,;\x00])?$", max_length=40)]
Words = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]
Note = Annotated[str, Field(max_length=4000, pattern=r"^[^\x00]*$")]
Figure = Annotated[Decimal, Field(ge=0, lt=10**7, decimal_places=8)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)
