"""Making a mapping of a bank's table: its header, a guess at the columns, and a trial on the first rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils import timezone

from billing.payments.bank.models import HeldFile, Layout
from billing.payments.bank.readers import mapped
from billing.payments.bank.readers.lines import Line, tidy
from common.folding import key
from common.tables import cells, sheets
from common.tables.table import Table, head
from common.text import Refusal, text

_SAMPLE_ROWS = 6
_HELD = timedelta(days=1)
# The beginnings of headers, the likeliest first. A column goes to the first role that claims it.
_HEADERS = {
    "day": "dataksieg|dataoperacji|datatransakcji|bookingdate|data|date",
    "balance": "saldo|balance",
    "debit": "obciazeni|kwotaobciaz|wydatki|debit",
    "amount": "kwota|uznani|wplywy|amount|credit",
    "currency": "waluta|currency",
    "side": "strona",
    "collection": "rachunekwirtualny|rachunekindywidualny|idiph",
    "other_account": "rachuneknadawcy|rachunekkontrahenta|numerkonta|nrrachunku|numerrachunku|account",
    "name": "nadawca|nazwanadawcy|danekontrahenta|kontrahent|nazwa|name",
    "title": "tytul|title|opis|description",
}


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
    """Not stored. The header is the widest row of words above a row with a date and a number."""
    found = []
    for sheet in sheets.readings_of(path):
        with suppress(Refusal):
            rows = [row for _, row in head(sheet) if any(row)]
            for place, row in enumerate(rows[:-1]):
                if not any(_is(cells.number, each) or _is(cells.day, each) for each in row):
                    below = [each for each in rows[place + 1 :] if _is_transfer(each)]
                    if _is_transfer(rows[place + 1]) and sum(map(bool, row)) > 1:
                        found.append((row, below[:_SAMPLE_ROWS]))
    if not found:
        raise Refusal(text("The file is not MT940, camt.053, or a table with a header, dates and amounts."))
    header, sample = max(found, key=lambda each: sum(map(bool, each[0])))
    sample = [[*row, *[""] * len(header)][: len(header)] for row in sample]
    return Layout(header=header, signature=mapped.signature(header), columns=_guess(header), sample=sample)


def _is(read: Callable[[str], object], cell: str) -> bool:
    try:
        read(cell)
    except Refusal:
        return False
    return True


def _is_transfer(row: list[str]) -> bool:
    return any(_is(cells.day, each) for each in row) and sum(any(map(str.isdigit, each)) for each in row) > 1


def _guess(header: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role, starts in _HEADERS.items():
        fitting = (at for start in starts.split("|") for at, title in enumerate(header) if key(title).startswith(start))
        if (place := next((at for at in fitting if at not in columns.values()), None)) is not None:
            columns[role] = place
    return columns


def trial(layout: Layout) -> list[Line]:
    """The sample as it would be read. The rest of the file may settle what these rows leave in doubt."""
    table = Table(sheets.WorkbookSheet("", layout.sample), 0, layout.header, ())
    return [line for _, line, _ in mapped.rows_of(table, layout.columns, whole=False)]
