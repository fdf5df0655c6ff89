"""Messages that keep their wording and their values apart.

Pure code and stored rows use them, so that each reader later gets their own language and number format.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypeAlias


@dataclass(frozen=True, slots=True)
class Text:
    wording: str
    values: dict[str, "Value"] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.wording.format_map({name: _plain(value) for name, value in self.values.items()})

    def dump(self) -> list[Any]:
        """A form that JSON can hold."""
        values: dict[str, Any] = self.values.copy()
        for name, value in self.values.items():
            if isinstance(value, Decimal):
                values[name] = {"number": f"{value:f}"}
            elif isinstance(value, Text):
                values[name] = value.dump()
            elif isinstance(value, date):
                values[name] = {"date": value.isoformat()}
        return [self.wording, values]

    @classmethod
    def load(cls, dumped: list[Any]) -> "Text":
        wording, values = dumped
        return cls(wording, {name: _load(value) for name, value in values.items()})


Value: TypeAlias = str | int | Decimal | date | Text


def text(wording: str, /, **values: Value) -> Text:
    """Builds a message, and marks its wording for the translation catalogue."""
    return Text(wording, values)


def joined(parts: Iterable[Value], separator: str = ", ") -> Text:
    values = {f"p{index}": part for index, part in enumerate(parts)}
    return Text("{" + ("}" + separator + "{").join(values) + "}" if values else "", values)


def printable(written: str) -> str:
    """For quoting a bad value, which may hold what neither a page nor the database can."""
    return "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in written)


class Refusal(Exception):
    """Input that cannot be accepted, with every reason found."""

    def __init__(self, *reasons: Text) -> None:
        super().__init__(*reasons)
        self.reasons = reasons

    def __str__(self) -> str:
        return "\n".join(map(str, self.reasons))


def _plain(value: Value) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _load(value: Any) -> Value:
    if isinstance(value, list):
        return Text.load(value)
    if isinstance(value, dict):
        return Decimal(value["number"]) if "number" in value else date.fromisoformat(value["date"])
    return value
