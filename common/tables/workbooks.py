"""A workbook's cells as text.

A few bytes can make the library ask for gigabytes, and it aborts the process if it does not get them. So it runs in
a process of its own, with limits on memory and time.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

from common.text import Refusal, text

# Each is for all the sheets together.
MAX_SHEETS = 1000
MAX_ROWS = 2 * 10**6
MAX_CELLS = 20 * 10**6
MAX_TEXT_BYTES = 300 * 10**6
MEMORY, SECONDS = 2000 * 10**6, 120
DAMAGED = text("The workbook is damaged or protected by a password.")
_TOO_MUCH = text("The workbook holds too much to be read. Copy the table into a new one, or save it as CSV.")


@dataclass(frozen=True)
class PackedRows:
    """Rows kept as JSON, which takes a fraction of the memory of lists."""

    lines: list[bytes]

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[list[str]]:
        return (json.loads(line.decode()) for line in self.lines)


def read(path: Path, *, columns: int, row_bytes: int) -> list[tuple[str, PackedRows]]:
    """Each sheet's name and rows. The arguments are the most that a row may have."""
    from common.tables import workbook_process as program

    command = [sys.executable, "-P", program.__file__, str(path), str(MEMORY), str(SECONDS)]
    nothing = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=nothing, stdout=subprocess.PIPE, stderr=nothing) as process:
        assert process.stdout
        try:
            found = list(_sheets(_lines(process.stdout, row_bytes), columns))
        except BaseException:
            process.kill()
            raise
    if process.returncode:
        # A limit mostly ends the process by a signal.
        raise Refusal(_TOO_MUCH if process.returncode < 0 or process.returncode == program.TOO_MUCH else DAMAGED)
    return found


def _lines(pipe: IO[bytes], longest: int) -> Iterator[bytes]:
    size = 0
    while line := pipe.readline(longest):
        size += len(line)
        if len(line) == longest or size > MAX_TEXT_BYTES:
            raise Refusal(_TOO_MUCH)
        # Otherwise the process died while writing it.
        if line.endswith(b"\n"):
            yield line


def _sheets(lines: Iterator[bytes], columns: int) -> Iterator[tuple[str, PackedRows]]:
    rows = cells = 0
    for count, heading in enumerate(lines, 1):
        name, height, width = json.loads(heading)
        name = "".join(filter(str.isprintable, name[:100]))
        if width > columns:
            raise Refusal(text("Sheet “{name}” has more than {most} columns.", name=name, most=columns))
        if height * width > MAX_CELLS:
            raise Refusal(text("Sheet “{name}” has more than {most} cells.", name=name, most=MAX_CELLS))
        rows, cells = rows + height, cells + height * width
        if count > MAX_SHEETS or rows > MAX_ROWS or cells > MAX_CELLS:
            raise Refusal(_TOO_MUCH)
        yield name, PackedRows(list(islice(lines, height)))
