"""The tariff file: TOML with exact decimals."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import tomli_w
from pydantic import ValidationError

from common.encodings import decode
from common.text import Refusal, Text, printable, text
from tariffs import consistency, spec

MAX_BYTES = 2_000_000
MAX_RATES = 5000
_MAX_FIGURES = 2000
# Of any other list or table.
MAX_ITEMS = 300
_DEEPEST = 10
# The TOML library takes quadratic time and memory over a key such as a.a.a.a…
_LONG_KEY = re.compile(r"""(?m)(?:^|[\[{,])(?:[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.){20}""")
_TOO_DEEP = text("The keys are nested too deeply.")
_KEYS = sorted(
    {field.alias or name for part in spec.Part.__subclasses__() for name, field in part.model_fields.items()} - {"row"}
)


def read(data: bytes) -> spec.Tariff:
    """The tariff in a file, or a refusal that names each bad key. Rows are counted from 1."""
    tariff = validate(_with_usual_clocks(parse(data)))
    if faults := consistency.faults(tariff):
        raise Refusal(*faults)
    return tariff


def parse(data: bytes) -> dict[str, Any]:
    """TOML of a workable size, in any encoding that an office saves it in."""
    if len(data) > MAX_BYTES:
        raise Refusal(text("The file is larger than {megabytes} MB.", megabytes=MAX_BYTES // 10**6))
    written = decode(data).replace("\r\n", "\n").replace("\r", "\n")
    if _LONG_KEY.search(written):
        raise Refusal(_TOO_DEEP)
    try:
        content = tomllib.loads(written, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise Refusal(text("The file is not valid TOML: {cause}", cause=str(error)[:200])) from None
    _check_sizes(content, ())
    return content


def _check_sizes(value: Any, path: tuple[int | str, ...]) -> None:
    """The checks that follow compare each part with every other."""
    if len(path) > _DEEPEST:
        raise Refusal(consistency.at(key(path), _TOO_DEEP))
    if isinstance(value, int) and abs(value) >= 2**63:
        raise Refusal(consistency.at(key(path), text("The number is too large.")))
    if not isinstance(value, dict | list):
        return
    if path == ("rates",):
        if len(value) > MAX_RATES:
            raise Refusal(consistency.at("rates", text("A tariff may have at most {most} rates.", most=MAX_RATES)))
    elif len(value) > (most := _MAX_FIGURES if path == ("figures",) else MAX_ITEMS):
        raise Refusal(consistency.at(key(path) or "TOML", text("It may have at most {most} items.", most=most)))
    for step, each in value.items() if isinstance(value, dict) else enumerate(value):
        _check_sizes(each, (*path, step))


def _with_usual_clocks(content: dict[str, Any]) -> dict[str, Any]:
    """A schedule that names no clock follows official time if only three-zone groups above 1 kV use it."""
    groups, schedules = content.get("groups"), content.get("schedules")
    if isinstance(groups, dict) and isinstance(schedules, dict):
        for name, schedule in schedules.items():
            users = [
                code for code, group in groups.items() if isinstance(group, dict) and group.get("schedule") == name
            ]
            if isinstance(schedule, dict) and users and all(re.match(r"[AB]t?23", code) for code in users):
                schedule.setdefault("clock", "local")
    return content


def validate(content: Mapping[str, Any]) -> spec.Tariff:
    try:
        return spec.Tariff.model_validate(content)
    except ValidationError as error:
        raise Refusal(*explain(error)) from None


def write(tariff: spec.Tariff) -> str:
    content = tariff.model_dump(by_alias=True, exclude_defaults=True)
    for name, schedule in tariff.schedules.items():
        content["schedules"][name]["clock"] = schedule.clock
    return tomli_w.dumps(content)


def explain(error: ValidationError) -> list[Text]:
    return [consistency.at(key(each["loc"]), cause(each)) for each in error.errors()[: consistency.MOST_FAULTS]]


def key(path: tuple[int | str, ...]) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{printable(step[:60])}" for step in path)
    return "".join(steps).lstrip(".")


def cause(error: Mapping[str, Any]) -> Text:
    kind, value, context = error["type"], printable(str(error["input"])[:60]), error.get("ctx", {})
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
