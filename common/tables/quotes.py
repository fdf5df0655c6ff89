"""Lines whose writer did not double the quotation marks inside a quoted cell."""

import re
from functools import cache

_MOST_CELLS = 250


class Mender:
    """Follows a text line by line. A line is only mended into as many cells as the row before it has."""

    def __init__(self, separator: str) -> None:
        self.separator = separator
        # Of the last row, which whoever splits the lines notes here.
        self.width = 0
        self._inside = False

    def __call__(self, line: str) -> str:
        if '"' not in line:
            return line
        sound, unfinished = _patterns(self.separator)
        body, continues = line.rstrip("\r\n"), self._inside
        whole = f'"{body}' if continues else body
        if not continues and (parted := self._all_quoted(body)):
            return self._written(parted)
        if sound.fullmatch(whole):
            self._inside = False
            return line
        self._inside = bool(unfinished.fullmatch(whole))
        if continues or self._inside:
            return line
        cells = self._cells(body)
        if len(cells) < 2 or not self._fits(cells, body):
            return line
        return self._written(cells)

    def _written(self, cells: list[str]) -> str:
        return self.separator.join('"{}"'.format(cell.replace('"', '""')) for cell in cells) + "\n"

    def _all_quoted(self, body: str) -> list[str]:
        """The cells of a line that quotes them all, if a bare mark before a separator seems to end one of them."""
        if self.width < 3 or body.count('"') == 2 * self.width or not body[0] == body[-1] == '"':
            return []
        cells = body[1:-1].split(f'"{self.separator}"')
        if len(cells) != self.width or any(f'{self.separator}"' in cell for cell in cells):
            return []
        return cells if any(f'"{self.separator}' in cell.replace('""', "") for cell in cells) else []

    def _fits(self, cells: list[str], body: str) -> bool:
        all_quoted = body.count(f'"{self.separator}"') == len(cells) - 1
        return all_quoted or self.width in (len(cells), len(cells) - (not cells[-1]))

    def _cells(self, body: str) -> list[str]:
        """Empty if a quoted cell never ends."""
        cells, start = [], 0
        while start <= len(body):
            if body.startswith('"', start):
                end = self._closing(body, start)
                if end < 0:
                    return []
                inner = body[start + 1 : end]
                cells.append(inner if '"' in inner.replace('""', "") else inner.replace('""', '"'))
                start = end + 2
            else:
                end = (body + self.separator).index(self.separator, start)
                cells.append(body[start:end])
                start = end + 1
            if len(cells) > _MOST_CELLS:
                return []
        return cells

    def _closing(self, body: str, start: int) -> int:
        """The first mark before a separator, unless it closes a name in quotation marks that the cell goes on after."""
        ending, ended = f'"{self.separator}', body + self.separator
        first = ended.find(ending, start + 1)
        if first < 0 or body.count('"', start + 1, first) % 2 == 0:
            return first
        second = ended.find(ending, first + 1)
        opens_another = f'{self.separator}"' in body[first : second + 1]
        return first if second < 0 or opens_another else second


@cache
def _patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """A sound line, and one whose last cell goes on in the next line."""
    mark = re.escape(separator)
    opened = ' *+"(?:[^"]++|"")*+'
    cell = f'(?:{opened}" *+|(?! *+")[^{mark}]*+)'
    before = f"(?:{cell}{mark})*+"
    return re.compile(before + cell), re.compile(before + opened)
