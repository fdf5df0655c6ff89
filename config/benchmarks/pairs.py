"""What a benchmark is given, and what it reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    # The share of the full size. Targets are for 1.
    scale: float = 1
    # A server on which databases may be created and dropped.
    postgres: str = ""

    def sized(self, full: int, least: int = 1) -> int:
        return max(round(full * self.scale), least)


@dataclass(frozen=True)
class Pair:
    """`ours` over `beside` should be at most `most`. Without `most`, the pair is only for information."""

    work: str
    ours: float
    beside: float
    unit: str
    most: float | None = None
    note: str = ""

    @property
    def ratio(self) -> float:
        return self.ours / self.beside

    @property
    def missed(self) -> bool:
        return self.most is not None and self.ratio > self.most

    def __str__(self) -> str:
        said = f"{self.work}: {self.ours:.4g} beside {self.beside:.4g} {self.unit}, {_times(self.ratio)}"
        if self.most is not None:
            said += f" (target {_times(self.most)}: {'MISSED' if self.missed else 'met'})"
        return f"{said}. {self.note}".strip()


def _times(ratio: float) -> str:
    return f"{1 / ratio:.2f}× less" if 0 < ratio < 0.95 else f"{ratio:.2f}×"
