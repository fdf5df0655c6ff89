"""The line under a table's cell as one rectangle, where WeasyPrint would clip it out of a whole frame."""

from typing import Any

from weasyprint.draw.border import draw_border as _draw_border
from weasyprint.draw.color import get_color
from weasyprint.formatting_structure.boxes import TableCellBox


def draw_border(stream: Any, box: Any) -> None:
    if not isinstance(box, TableCellBox) or not _is_underlined(box):
        _draw_border(stream, box)
        return
    width = box.border_bottom_width
    with stream.artifact(), stream.stacked():
        stream.set_color(get_color(box.style, "border_bottom_color"))
        stream.rectangle(
            box.border_box_x(), box.border_box_y() + box.border_height() - width, box.border_width(), width
        )
        stream.fill()


def _is_underlined(cell: Any) -> bool:
    return bool(
        cell.border_bottom_width
        and not (cell.border_top_width or cell.border_left_width or cell.border_right_width)
        and cell.border_bottom_left_radius == cell.border_bottom_right_radius == (0, 0)
        and (cell.style["border_bottom_style"], cell.style["visibility"]) == ("solid", "visible")
    )
