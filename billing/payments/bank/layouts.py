"""Making a mapping of a bank's table: its header, a guess at the columns, and a trial on the first rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils import timezone

from billing.payments.bank import readers
from billing.payments.bank.models import HeldFile, Layout
from billing.payments.bank.readers import columns, decoding, mapped, ours, shapes
from billing.payments.bank.readers.lines import Line, tidy
from common.tables import sheets
from common.tables.table import Table
from common.text import Refusal, joined, printable, text

_SAMPLE_ROWS = 6
_HELD = timedelta(days=1)


def hold(path: Path, name: str) -> HeldFile:
    HeldFile.objects.filter(held_at__lt=timezone.now() - _HELD).delete()
    return HeldFile.objects.create(name=tidy(name, 250), content=path.read_bytes())


@contextmanager
def on_disk(held: HeldFile) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "held"
        path.write_bytes(held.content)
        yield path


def propose(path: Path) -> Layout:
    """Not stored. In a ZIP it is for the first table that no mapping reads."""
    with readers.unpacked(path) as packed:
        files = readers.statements_among(packed)
        file = next((each for each in files if len(files) > 1 and _is_unmapped(each.path)), files[0])
        shape = shapes.find(decoding.readings_of(file.path))
    if shape is None or not shape.rows:
        cause = text("The file is not MT940, camt.053, or a table with dates and amounts.")
        raise Refusal(joined([printable(file.name[-200:]), cause], ": ") if file.name else cause)
    return Layout(
        header=shape.header,
        signature=mapped.signature(shape.header) if any(shape.header) else shape.signature,
        columns=columns.guess(shape.header, shape.rows, ours.account()),
        # Without a header, later files are known by the kinds of values in the sample.
        sample=shape.rows[:_SAMPLE_ROWS],
    )


def _is_unmapped(path: Path) -> bool:
    try:
        readers.read(path)
    except mapped.Unmapped:
        return True
    return False


def trial(layout: Layout) -> list[Line]:
    """The sample as it would be read. The rest of the file may settle what these rows leave in doubt."""
    table = Table(sheets.WorkbookSheet("", layout.sample), 0, layout.header, ())
    return [line for _, line, _ in mapped.rows_of(table, layout.columns, whole=False)]
