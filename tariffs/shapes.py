"""The kinds of value that every part of a tariff is made of."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from common.text import Refusal, text


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _workable(value: Decimal) -> Decimal:
    """0e-999999999 is within every other limit, and takes a gigabyte to print."""
    if not -40 <= int(value.as_tuple().exponent) <= 40:
        raise ValueError(Refusal(text("{value} is out of range.", value=str(value)[:60])))
    return value


Workable = AfterValidator(_workable)
Voltage = Literal["nN", "SN", "WN"]
OneOrMany = BeforeValidator(_listed)
Code = Annotated[str, Field(pattern=r"^[^\s,;\x00]([^,;\x00]*[^\s,;\x00])?$", max_length=40)]
Words = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]
Note = Annotated[str, Field(max_length=4000, pattern=r"^[^\x00]*$")]
Figure = Annotated[Decimal, Field(ge=0, lt=10**7, decimal_places=8), Workable]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)
