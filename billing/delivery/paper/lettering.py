"""Measuring and drawing text in our typeface from a table of its letters.

WeasyPrint has Pango shape every line two or three times, and then walks it glyph by glyph. Our small fonts have no
kerning and no ligatures, so a line is just its letters in a row. Pango is asked once about each letter, and about where
a line may break. Any other text goes WeasyPrint's own way. `text-overflow` and `block-ellipsis` are not supported.
"""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from operator import itemgetter
from typing import Any

from weasyprint.draw.text import draw_first_line as _draw_first_line
from weasyprint.text.ffi import FROM_UNITS, TO_UNITS, pango
from weasyprint.text.line_break import Layout, get_log_attrs, line_size
from weasyprint.text.line_break import split_first_line as _split_first_line

from billing.delivery.paper import fonts

_LETTERS = fonts.LETTERS - {"\N{SOFT HYPHEN}"}
_PLAIN = {
    "font_style": "normal",
    "font_stretch": "normal",
    "font_variant_caps": "normal",
    "letter_spacing": "normal",
    "word_spacing": 0,
    "text_decoration_line": "none",
    "direction": "ltr",
    "hyphens": "manual",
}
_manner, _PLAIN_MANNER = itemgetter(*_PLAIN), tuple(_PLAIN.values())
# Whether a line may break before a letter can depend on a few that follow it.
_LOOK_AHEAD = 8


class Type:
    """Our typeface in one weight and size. Widths are in Pango's units."""

    def __init__(self, style: Any) -> None:
        # The layout keeps its font alive.
        self._layout = Layout(style)
        self.glyphs: dict[str, int] = {}
        self.widths: dict[str, int] = {}
        self.codes: dict[int, str] = {}
        self.font = self._shaped("x").item.analysis.font
        self.height = line_size(self._layout.get_first_line()[0], style)[1]
        self.baseline = pango.pango_layout_get_baseline(self._layout.layout) * FROM_UNITS

    def _shaped(self, letter: str) -> Any:
        self._layout.set_text(letter)
        return self._layout.get_first_line()[0].runs[0].data

    def has(self, text: str) -> bool:
        for letter in set(text).difference(self.widths):
            if letter not in _LETTERS:
                return False
            run = self._shaped(letter)
            shape = run.glyphs.glyphs[0]
            missing = shape.glyph & pango.PANGO_GLYPH_UNKNOWN_FLAG or run.item.analysis.font != self.font
            if missing or run.glyphs.num_glyphs != 1:
                return False
            self.glyphs[letter], self.codes[ord(letter)] = shape.glyph, f"{shape.glyph:04x}"
            self.widths[letter] = shape.geometry.width
        return True


@dataclass(frozen=True, slots=True)
class Line:
    """Stands in for WeasyPrint's `Layout`."""

    text: str
    type: Type
    first_line_direction: int = 0

    def reactivate(self, style: Any) -> None:
        """There is nothing to lay out again before drawing."""

    def deactivate(self) -> None:
        """There is nothing to free."""


_types: dict[tuple[Any, int, float], Type] = {}


def _type_of(style: Any) -> Type | None:
    if style["font_family"][0] != "Invoice" or style["font_size"] < 1 or _manner(style) != _PLAIN_MANNER:
        return None
    key = style.font_config, style["font_weight"], style["font_size"]
    if key not in _types:
        _types[key] = Type(style)
    return _types[key]


def split_first_line(
    text: str, style: Any, context: Any, max_width: float | None, justification_spacing: float, **more: bool
) -> Any:
    """As WeasyPrint's: the line, its length in bytes, where the next begins, its width, height and baseline."""
    kind = _type_of(style)
    if text and kind and not justification_spacing and kind.has(text):
        ends = [0, *accumulate(map(kind.widths.__getitem__, text))]
        stop = len(text)
        if max_width is not None and ends[-1] > max_width * TO_UNITS and style["white_space"] != "nowrap":
            fitting = bisect_right(ends, max_width * TO_UNITS) - 1
            stop = _last_break(text, fitting, style["lang"]) if style["white_space"] == "normal" else 0
        line, resume = (text, None) if stop == len(text) else (text[:stop].rstrip(" "), len(text[:stop].encode()))
        if line:
            return (
                Line(line, kind),
                len(line.encode()),
                resume,
                ends[len(line)] * FROM_UNITS,
                kind.height,
                kind.baseline,
            )
    return _split_first_line(text, style, context, max_width, justification_spacing, **more)


def _last_break(text: str, fitting: int, language: str | None) -> int:
    """Where the second line begins, if the first has room for so many letters. 0 leaves it to WeasyPrint."""
    if fitting < 1 or text[fitting] == " ":
        return 0
    places = get_log_attrs(text[: fitting + _LOOK_AHEAD], language)
    return next((place for place in range(fitting, 0, -1) if places[place].is_line_break), 0)


def draw_first_line(stream: Any, textbox: Any, text_overflow: str, block_ellipsis: Any, matrix: Any) -> Any:
    """As WeasyPrint's, which returns the emojis that remain to be drawn."""
    line = textbox.pango_layout
    if not isinstance(line, Line):
        return _draw_first_line(stream, textbox, text_overflow, block_ellipsis, matrix)
    if line.text.strip():
        kind = line.type
        font, size = stream.add_font(kind.font)
        for letter in dict.fromkeys(line.text):
            if (glyph := kind.glyphs[letter]) not in font.to_unicode:
                font.to_unicode[glyph] = letter
                font.widths[glyph] = round(kind.widths[letter] * FROM_UNITS * 1000 / size)
        stream.set_text_matrix(*matrix.values)
        stream.set_font_size(font.hash, size)
        stream.show_text(f"<{line.text.translate(kind.codes)}>")
    return []
