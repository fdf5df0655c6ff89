"""The tables of a web page as one sheet. Banks and portals hand such pages out under the name of a workbook."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from common import encodings
from common.tables import workbooks
from common.text import Refusal, text

_HEAD = 4000
_START = re.compile(
    rb"(?:\s|<\?xml[^>]*+>|<!--.*?-->)*+<(?:!doctype\s+)?(html|head|body|meta|title|style|div|table|[pb]r?|h[1-6])[\s>/]",
    re.IGNORECASE | re.DOTALL,
)
_OTHER_FORMS = re.compile(rb"MIME-Version:|<.*<(?:\w+:)?Workbook\s", re.DOTALL)
_BREAKS = {"br", "p", "div", "li", "tr", "td", "th"}
_UNSEEN = {"script", "style", "title"}
_DEEPEST = 50
_TOO_MUCH = text("The web page (HTML) holds too much to be read. Open it in a spreadsheet and save it as CSV.")


def beginning(path: Path) -> bytes:
    """The first characters as far as they are ASCII, in whichever encoding."""
    with path.open("rb") as file:
        return file.read(_HEAD).replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def recognises(path: Path) -> bool:
    head = beginning(path)
    return bool(_START.match(head) or _OTHER_FORMS.match(head))


def read(path: Path, *, columns: int, cell_length: int) -> list[list[str]]:
    """The arguments are the most that a row and a cell may have."""
    if not _START.match(beginning(path)):
        raise Refusal(
            text("The file is a web archive or Excel 2003 XML. Open it in a spreadsheet and save it as XLSX.")
        )
    content = encodings.decode(path.read_bytes()).replace("\x00", "")
    opened, closed = (len(re.findall(f"<{tag}[\\s>]", content, re.IGNORECASE)) for tag in ("table", "/table"))
    if closed < opened:
        raise Refusal(text("A table in this web page (HTML) does not end. Is the file cut short?"))
    collector = _Collector(columns, cell_length)
    parser = etree.HTMLParser(target=collector, encoding="utf-8", no_network=True)
    try:
        etree.fromstring(content.encode(), parser)
    except etree.LxmlError:
        raise Refusal(_TOO_MUCH) from None
    # The parser stops in silence at its own limits.
    if any(each.level == etree.ErrorLevels.FATAL for each in parser.error_log):
        raise Refusal(_TOO_MUCH)
    if not any(map(any, collector.rows)):
        raise Refusal(text("The file is a web page (HTML) without a table."))
    return collector.rows


@dataclass
class _Table:
    row: list[str] = field(default_factory=list)
    # The pieces of the open cell.
    cell: list[str] | None = None
    span: int = 1
    # For each column, the last row that a cell from above covers.
    covered: dict[int, int] = field(default_factory=dict)
    height: int = 0


class _Collector:
    """Takes the parser's events, so that no tree is built."""

    def __init__(self, columns: int, cell_length: int) -> None:
        self.rows: list[list[str]] = []
        self._columns, self._cell_length = columns, cell_length
        self._open: list[_Table] = []
        self._cells = self._unseen = 0
        # How many tables deep we are inside a cell of data.
        self._within = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._unseen += tag in _UNSEEN
        if tag in _BREAKS:
            self.data(" ")
        if tag == "table":
            # A table either lays the page out, or is a part of a cell that has others before it.
            if self._within or (self._open and sum(map(bool, self._open[-1].row)) > 1):
                self._within += 1
            else:
                self._open.append(_Table())
            if len(self._open) + self._within > _DEEPEST:
                raise Refusal(_TOO_MUCH)
        elif self._open and not self._within:
            if tag == "tr":
                self._end_row()
            elif tag in ("td", "th"):
                self._begin_cell(_span(attributes, "colspan"), _span(attributes, "rowspan"))

    def end(self, tag: str) -> None:
        self._unseen -= tag in _UNSEEN
        if tag in _BREAKS:
            self.data(" ")
        if self._within:
            self._within -= tag == "table"
        elif self._open and tag in ("td", "th"):
            self._end_cell()
        elif self._open and tag in ("tr", "table"):
            self._end_row()
            if tag == "table":
                self._open.pop()

    def data(self, written: str) -> None:
        if self._open and not self._unseen and (cell := self._open[-1].cell) is not None:
            cell.append(written)

    def close(self) -> None:
        while self._open:
            self._end_row()
            self._open.pop()

    def _begin_cell(self, across: int, down: int) -> None:
        self._end_cell()
        table = self._open[-1]
        while table.covered.get(len(table.row), -1) >= table.height:
            table.row.append("")
        if len(table.row) >= self._columns:
            raise Refusal(
                text("Row {row} has more than {most} columns.", row=str(len(self.rows) + 1), most=self._columns)
            )
        table.cell, table.span = [], min(across, self._columns - len(table.row))
        if down > 1:
            table.covered |= dict.fromkeys(range(len(table.row), len(table.row) + table.span), table.height + down - 1)

    def _end_cell(self) -> None:
        table = self._open[-1]
        if table.cell is not None:
            written = " ".join("".join(table.cell).split())
            if len(written) > self._cell_length:
                raise Refusal(_TOO_MUCH)
            table.row += [written, *[""] * (table.span - 1)]
            table.cell = None

    def _end_row(self) -> None:
        self._end_cell()
        table = self._open[-1]
        if table.row:
            self.rows.append(table.row)
            self._cells += len(table.row)
            table.row, table.height = [], table.height + 1
        if len(self.rows) > workbooks.MAX_ROWS or self._cells > workbooks.MAX_CELLS:
            raise Refusal(_TOO_MUCH)


def _span(attributes: Mapping[str, str], name: str) -> int:
    written = attributes.get(name, "").strip()
    return max(int(written), 1) if re.fullmatch("[0-9]{1,5}", written) else 1
