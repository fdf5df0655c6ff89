"""The tariff file: TOML with exact decimals."""

import difflib
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import tomli_w
from pydantic import ValidationError

from common.encodings import decode
from common.text import Refusal, Text, text
from tariffs import consistency, spec

MAX_BYTES = 2_000_000
MAX_RATES = 5000
_KEYS = sorted(
    {field.alias or name for part in spec.Part.__subclasses__() for name, field in part.model_fields.items()} - {"row"}
)


def read(data: bytes) -> spec.Tariff:
    """The tariff in a file, or a refusal that names each bad key. Rows are counted from 1."""
    if len(data) > MAX_BYTES:
        raise Refusal(text("The file is larger than {megabytes} MB.", megabytes=MAX_BYTES // 10**6))
    try:
        content = tomllib.loads(decode(data).replace("\r\n", "\n").replace("\r", "\n"), parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise Refusal(text("The file is not valid TOML: {cause}", cause=str(error))) from None
    tariff = validate(content)
    if len(tariff.rates) > MAX_RATES:
        raise Refusal(consistency.at("rates", text("A tariff may have at most {most} rates.", most=MAX_RATES)))
    if faults := consistency.faults(tariff):
        raise Refusal(*faults)
    return tariff


def validate(content: Mapping[str, Any]) -> spec.Tariff:
    try:
        return spec.Tariff.model_validate(content)
    except ValidationError as error:
        raise Refusal(*explain(error)) from None


def write(tariff: spec.Tariff) -> str:
    return tomli_w.dumps(tariff.model_dump(by_alias=True, exclude_defaults=True))


def explain(error: ValidationError) -> list[Text]:
    return [consistency.at(_key(each["loc"]), cause(each)) for each in error.errors()]


def _key(path: tuple[int | str, ...]) -> str:
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def cause(error: Mapping[str, Any]) -> Text:
    kind, value, context = error["type"], str(error["input"])[:60], error.get("ctx", {})
    if kind == "value_error":
        return context["error"].args[0].reasons[0]
    if kind == "missing":
        return text("This key is required.")
    if kind == "extra_forbidden":
        if close := difflib.get_close_matches(str(error["loc"][-1]), _KEYS, 1):
            return text("This key is not known here. Did you mean “{key}”?", key=close[0])
        return text("This key is not known here.")
    if kind == "literal_error":
        choices = context["expected"].replace("'", "").replace(" or ", ", ")
        return text("“{value}” is not one of: {choices}.", value=value, choices=choices)
    if kind == "decimal_max_places":
        return text("{value} has more than {most} decimals.", value=value, most=context["decimal_places"])
    if kind.startswith(("greater_than", "less_than")):
        return text("{value} is out of range.", value=value)
    if kind.startswith(("decimal", "finite", "int")):
        return text("“{value}” is not a number that fits here. Decimals take a point.", value=value)
    if kind.startswith("date"):
        return text("“{value}” is not a date. Write it as YYYY-MM-DD.", value=value)
    if kind.startswith("bool"):
        return text("“{value}” is neither true nor false.", value=value)
    return text("“{value}” does not fit here: {cause}.", value=value, cause=error["msg"])
