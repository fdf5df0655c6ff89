"""The year's cost against contracted power, laid out for an SVG that serves the page and the PDF."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil, floor

from billing.advice.power import Stretch
from billing.advice.study import Study

LEFT, RIGHT, TOP, BOTTOM = 62, 700, 24, 190
_STEPS = 10


@dataclass(frozen=True)
class Axis:
    ticks: list[int]
    start: int
    stop: int

    def place(self, value: Decimal | int) -> int:
        share = (Decimal(value) - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.stop - self.start))

    @property
    def marks(self) -> list[tuple[int, int]]:
        return [(self.place(tick), tick) for tick in self.ticks]


@dataclass(frozen=True)
class Dot:
    x: int
    y: int
    kw: Decimal | int


@dataclass(frozen=True)
class Chart:
    across: Axis
    up: Axis
    # Paths: the present group, the same without the surcharge, and the group that would pay.
    now: str
    ahead: str
    elsewhere: str
    present: Dot
    best: list[Dot]
    peak: int | None


def of(study: Study) -> Chart | None:
    year, power = study.year, study.power
    if power is None:
        return None
    marked: list[Decimal | int] = [
        year.kw,
        *(option.kw for option in study.options),
        *([power.ahead.kw] if power.ahead else []),
    ]
    # Below the best power, overruns climb so steeply that they would flatten all the rest.
    low, high = floor(min(marked) * Decimal("0.92")), ceil(max(*marked, power.peak.shown) * Decimal("1.12"))
    shown = range(max(low, 1), high + 1)

    def curves(group: str | None, *, ahead: bool = False) -> list[list[tuple[int, Decimal]]]:
        chosen = (each for each in power.stretches if each.group == group and (each.lowered or not ahead))
        found = ([(kw, each.total(kw, ahead=ahead)) for kw in _samples(each, shown)] for each in chosen)
        return [curve for curve in found if curve]

    own = year.terms.group
    drawn = [curves(own), curves(own, ahead=True), curves(study.elsewhere.group if study.elsewhere else None)]
    points = [point for lines in drawn for curve in lines for point in curve]
    if len({kw for kw, _ in points}) < 2:
        return None
    points.append((ceil(year.kw), year.present.total))
    powers = [floor(year.kw), *(kw for kw, _ in points)]
    across = Axis(_ticks(max(min(powers) - 1, 0), max(powers) + 1, 9), LEFT, RIGHT)
    up = Axis(_ticks(floor(min(cost for _, cost in points)), ceil(max(cost for _, cost in points)), 5), BOTTOM, TOP)

    def path(lines: list[list[tuple[int, Decimal]]]) -> str:
        # “h0” gives a single power a visible dot.
        return "".join(
            "M" + "L".join(f"{across.place(kw)} {up.place(cost)}" for kw, cost in curve) + "h0" for curve in lines
        )

    peak = power.peak.shown
    return Chart(
        across,
        up,
        path(drawn[0]),
        path(drawn[1]),
        path(drawn[2]),
        present=Dot(across.place(year.kw), up.place(year.present.total), year.kw.normalize()),
        best=[Dot(across.place(option.kw), up.place(option.total), option.kw) for option in study.options],
        peak=across.place(peak) if across.ticks[0] <= peak <= across.ticks[-1] else None,
    )


def _samples(stretch: Stretch, shown: range) -> list[int]:
    """The powers that the search has priced anyway, and enough others to draw by."""
    inside = range(max(stretch.powers.start, shown.start), min(stretch.powers.stop, shown.stop))
    if not inside:
        return []
    step = ceil(len(shown) / _STEPS)
    known = {inside[0], inside[-1], *(kw for kw in stretch.tried if kw in inside)}
    return sorted(known | {kw for kw in inside[::step] if all(abs(kw - each) * 2 > step for each in known)})


def _ticks(low: int, high: int, most: int) -> list[int]:
    steps = (digit * 10**zeros for zeros in range(15) for digit in (1, 2, 5))
    step = next(step for step in steps if step * most >= high - low)
    first = low // step * step
    return list(range(first, max(high, first + 1) + step, step))
