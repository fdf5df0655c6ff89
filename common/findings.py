"""What a check has to say about a contract. The code is stable, so scripts and links can rely on it."""

from dataclasses import dataclass
from typing import Any

from common.text import Text


@dataclass(frozen=True, slots=True)
class Finding:
    code: str
    reason: Text

    def dump(self) -> dict[str, Any]:
        return {"code": self.code, "reason": self.reason.dump()}

    @classmethod
    def load(cls, dumped: dict[str, Any]) -> "Finding":
        return cls(dumped["code"], Text.load(dumped["reason"]))


class Parked(Exception):
    """Data is missing or unclear, so this contract gets no invoice until someone mends it."""

    def __init__(self, code: str, reason: Text) -> None:
        super().__init__(code, reason)
        self.finding = Finding(code, reason)

    def __str__(self) -> str:
        return f"[{self.finding.code}] {self.finding.reason}"
