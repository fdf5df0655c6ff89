"""A line's evidence as pictures. Each has a table beside it that says the same."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.utils.dates import WEEKDAYS_ABBR
from django.utils.safestring import SafeString

from billing.invoices.explain.svg import INK, NAVY, PALE, RED, WIDTH, box, label, limit, picture, rule, ticks
from common import display
from common.calendar import day_type
from common.display import number, say
from common.numbers import trimmed
from common.periods import Period
from common.text import text

# Fill and lettering. They are told apart by lightness as well as by hue.
_CLASSES = {"K1": ("#cfe8dc", NAVY), "K2": ("#8fc3e3", NAVY), "K3": ("#f2a900", NAVY), "K4": (NAVY, "#fff")}
# The limits lie between 5% and 15%, and a day of one shift can reach 1000%.
_LOWEST_DELTA, _HIGHEST_DELTA = -10, 25
_MOST_LABELS = 14


def _short(day: str) -> str:
    return display.day(day)[:5] if display.is_polish() else day[5:]


def overrun(peaks: list[tuple[str, Decimal, Decimal, Decimal]]) -> SafeString:
    """For each moment: the excess charged, the contracted power and the power taken."""
    peaks = sorted(peaks)
    lowest, highest = min(each[2] for each in peaks), max(each[3] for each in peaks)
    scale = ticks(max(lowest - (highest - lowest) / 2, Decimal(0)), highest)
    left, top, bottom = 72, 22, 210
    slot = (WIDTH - left) // max(len(peaks), 3)
    start, width = left + (WIDTH - left - slot * len(peaks)) // 2, min(slot * 2 // 3, 90)
    every = -(-len(peaks) // _MOST_LABELS)

    def y(kw: Decimal) -> int:
        return bottom - round((kw - scale[0]) * (bottom - top) / (scale[-1] - scale[0]))

    shapes = []
    for kw in scale:
        shapes += [rule(f"M{left} {y(kw)}H{WIDTH}"), label(left - 6, y(kw) + 4, f"{number(trimmed(kw))} kW", "end")]
    steps = []
    for place, (when, charged, contracted, taken) in enumerate(peaks):
        middle = start + place * slot + slot // 2
        hint = f"{display.day(when[:10])} {when[11:16]}: {number(taken)} kW"
        shapes.append(box(middle - width // 2, y(taken), width, bottom - y(taken), PALE, hint))
        height = max(y(taken - charged) - y(taken), 1)
        shapes.append(box(middle - width // 2, y(taken), width, height, RED, hint, class_="excess"))
        steps.append(f"V{y(contracted)}H{middle + slot // 2}")
        if place % every == 0:
            shapes += [label(middle, bottom + 16, _short(when[:10])), label(middle, bottom + 30, when[11:16])]
        if every == 1:
            shapes.append(label(middle, y(taken) - 5, f"+{number(trimmed(charged, 3))}", fill=RED, font_weight=600))
    shapes.append(limit(f"M{left} {y(peaks[0][2])}{''.join(steps)}H{WIDTH}"))
    title = text("Power taken against the contracted power. The highest is {kw} kW.", kw=highest)
    return picture(say(title), bottom + 36, shapes)


def _delta(day: dict[str, Any]) -> str:
    return "Δ –" if day["delta"] is None else f"Δ {number(day['delta'])}%"


def calendar(days: list[dict[str, Any]], period: Period, grade: str) -> SafeString:
    """A row for each week. The days of `grade` are framed."""
    by_day = {date.fromisoformat(each["day"]): each for each in days}
    monday = period.start - timedelta(days=period.start.weekday())
    width, height, top = WIDTH // 7, 46, 20
    shapes = [label(n * width + width // 2, 13, str(WEEKDAYS_ABBR[n])) for n in range(7)]
    for day in period:
        x, y = day.weekday() * width + 3, top + (day - monday).days // 7 * height
        if each := by_day.get(day):
            fill, ink = _CLASSES[each["grade"]]
            frame = {"stroke": RED, "stroke_width": 2} if each["grade"] == grade else {}
            shapes += [
                box(x, y, width - 6, height - 6, fill, f"{number(each['kwh'])} kWh", rx=4, class_="classed", **frame),
                label(x + width - 13, y + 17, each["grade"], "end", fill=ink, font_weight=600, font_size=15),
                label(x + 7, y + 33, _delta(each), "start", fill=ink),
            ]
        else:
            ink, note = INK, text("no fee") if day_type(day) == "working" else text("day off")
            shapes += [box(x, y, width - 6, height - 6, "#eef1f5", rx=4), label(x + 7, y + 33, say(note), "start")]
        shapes.append(label(x + 7, y + 16, _short(day.isoformat()), "start", fill=ink))
    weeks = (period.last - monday).days // 7 + 1
    return picture(say(text("The class of each day, as a calendar.")), top + weeks * height, shapes)


def deltas(days: list[dict[str, Any]], limits: dict[str, int]) -> SafeString:
    """Each day's difference, on the bands of the classes. One that is off the scale gets an arrow."""
    left, right, top, bottom = 44, WIDTH - 30, 16, 191
    slot = Decimal(right - left) / len(days)
    width, every = max(min(int(slot * 2 / 3), 30), 1), -(-len(days) // _MOST_LABELS)

    def y(pct: Decimal | int) -> int:
        shown = min(max(Decimal(pct), Decimal(_LOWEST_DELTA)), Decimal(_HIGHEST_DELTA))
        return bottom - round((shown - _LOWEST_DELTA) * (bottom - top) / (_HIGHEST_DELTA - _LOWEST_DELTA))

    edges = [_LOWEST_DELTA, *sorted(limits.values()), _HIGHEST_DELTA]
    shapes = [rule(f"M{left} {y(0)}H{right}", INK), label(left - 6, y(0) + 4, "0%", "end")]
    for (low, high), (grade, (fill, _)) in zip(pairwise(edges), _CLASSES.items(), strict=True):
        shapes.append(box(left, y(high), right - left, y(low) - y(high), fill, fill_opacity=".18"))
        shapes.append(label(right + 6, (y(low) + y(high)) // 2 + 4, grade, "start", font_weight=600))
    for place, each in enumerate(days):
        middle = left + round(slot * place + slot / 2)
        pct = Decimal(_HIGHEST_DELTA + 1 if each["delta"] is None else each["delta"])
        hint, fill = f"{display.day(each['day'])}: {_delta(each)}", _CLASSES[each["grade"]][0]
        height = max(abs(y(pct) - y(0)), 2)
        shapes.append(box(middle - width // 2, min(y(pct), y(0)), width, height, fill, hint, stroke=NAVY))
        if not _LOWEST_DELTA <= pct <= _HIGHEST_DELTA:
            tip, rise = (top - 3, -6) if pct > 0 else (bottom + 3, 6)
            shapes.append(rule(f"M{middle - 4} {tip}l4 {rise}l4 {-rise}", NAVY))
        if place % every == 0:
            shapes.append(label(middle, bottom + 24, _short(each["day"])))
    shapes += [label(left - 6, y(edge) + 4, f"{edge}%", "end") for edge in edges]
    shapes += [rule(f"M{left} {y(edge)}H{right}", RED, stroke_dasharray="6 3") for edge in edges[1:-1]]
    return picture(say(text("Each day's difference Δ against the limits of the classes.")), bottom + 30, shapes)


def tangent(tg: Decimal, tg0: Decimal) -> SafeString:
    scale, left, right = ticks(Decimal(0), tg), 20, WIDTH - 20

    def x(value: Decimal) -> int:
        return left + round(value * (right - left) / scale[-1])

    shapes = []
    for value in scale:
        shapes += [rule(f"M{x(value)} 22V70"), label(x(value), 104, number(trimmed(value)))]
    shapes += [
        box(left, 28, x(tg0) - left, 34, PALE),
        box(x(tg0), 28, max(x(tg) - x(tg0), 1), 34, RED, class_="excess"),
        limit(f"M{x(tg0)} 22V74"),
        label(x(tg), 18, f"tg φ = {number(tg)}", "end" if x(tg) > WIDTH - 60 else "middle", fill=RED, font_weight=600),
        label(x(tg0), 87, f"tg φ₀ = {number(tg0)}", "start" if x(tg0) < 60 else "middle", fill=NAVY, font_weight=600),
    ]
    return picture(say(text("tg φ = {tg}; tg φ₀ = {tg0}.", tg=tg, tg0=tg0)), 110, shapes)
