"""Loading the totals that an earlier system billed for a month."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db import transaction
from django.utils import timezone

from billing.invoices.models import EarlierTotal, ParallelRun
from common.folding import key
from common.tables import cells, fillers, limits, sheets, table
from common.tables.table import Column
from common.text import Refusal, Text, text
from customers import identifiers

By = ParallelRun.By
FIGURES = ("net", "gross", "kwh")
_LARGEST = 10**11
_SUM_WORDS = {"razem", "suma", "ogolem", "lacznie", "total", "sum", "grandtotal", "sumakoncowa"}


def _whole_grosze(value: Decimal) -> None:
    if abs(value) >= _LARGEST or value != round(value, 2):
        raise Refusal(text("{amount} is not an amount in złoty and grosze.", amount=value))


def _energy(value: Decimal) -> None:
    if abs(value) >= _LARGEST:
        raise Refusal(text("{value} kWh cannot be right.", value=value))


def _amount(name: str, polish: str) -> Column:
    names = [
        f"{before}{polish}{after}" for before in ("", "wartość ", "kwota ", "razem ") for after in ("", " zł", " PLN")
    ]
    return Column(
        name,
        "|".join([*names, f"{name} zł", f"{name} PLN", f"{name} amount"]),
        cells.number,
        check=_whole_grosze,
        unit="zł",
    )


_CODE = limits.of(EarlierTotal, "code")
# The most exact first.
_KEYS = {
    By.CONTRACT: Column("contract", "umowa|numer umowy|nr umowy", cells.identifier, check=_CODE),
    By.PPE: Column("ppe", "PPE|kod PPE|numer PPE|nr PPE|punkt poboru", identifiers.ppe, check=_CODE),
    By.CUSTOMER: Column(
        "customer_id",
        "numer odbiorcy|nr odbiorcy|kod odbiorcy|numer klienta|nr klienta|kod klienta|customer code",
        cells.identifier,
        check=_CODE,
    ),
}
_OTHERS = (
    Column("name", "nazwa|nazwa odbiorcy|odbiorca|klient|customer", check=limits.of(EarlierTotal, "name")),
    _amount("net", "netto"),
    _amount("gross", "brutto"),
    Column("kwh", "kWh|zużycie|zużycie kWh|energia|energia kWh", cells.number, check=_energy, unit="kWh"),
)
COLUMNS = (*_KEYS.values(), *_OTHERS)


@dataclass(frozen=True)
class Outcome:
    run: ParallelRun
    rows: int
    changed: bool

    def summary(self) -> Text:
        if not self.changed:
            return text("These totals are already loaded for {month}.", month=str(self.run))
        return text("Earlier totals loaded for {month}. Rows: {rows}.", month=str(self.run), rows=self.rows)


@transaction.atomic
def import_file(
    path: Path, month: date, *, by: str = "", replace: bool = False, name: str = "", user: str = ""
) -> Outcome:
    """All or nothing. Without `by`, rows are matched by the most exact code that the file has."""
    by, totals = _read(path, by)
    run, is_new = ParallelRun.objects.select_for_update().get_or_create(month=month, defaults={"by": by})
    rows = sum(each.rows for each in totals)
    if not is_new:
        if run.by == by and set(map(_content, run.totals.all())) == set(map(_content, totals)):
            return Outcome(run, rows, changed=False)
        if not replace:
            reason = text(
                "{month} already has other totals. To replace them, tick the box or add --replace.", month=str(run)
            )
            raise Refusal(reason)
        run.totals.all().delete()
    run.by, run.file_name, run.loaded_at, run.loaded_by = by, (name or path.name)[:200], timezone.now(), user
    run.save()
    for each in totals:
        each.run = run
    EarlierTotal.objects.bulk_create(totals, batch_size=2000)
    return Outcome(run, rows, changed=True)


def _content(total: EarlierTotal) -> tuple[Any, ...]:
    return total.code, total.name, total.rows, total.net, total.gross, total.kwh


def _read(path: Path, by: str) -> tuple[str, list[EarlierTotal]]:
    source = _table(path)
    filled = {column.name for _, row in source.body() for place, column in source.places if row[place]}
    if not filled:
        source.faults.refuse()
        raise Refusal(text("The table has no rows."))
    if by and _KEYS[By(by)].name not in filled:
        raise Refusal(text("The table has nothing in the column {column}.", column=_KEYS[By(by)].name))
    by = by or next((each for each, column in _KEYS.items() if column.name in filled), "")
    if not by or not filled & {"net", "gross"}:
        raise _needs_columns()
    # Read afresh, without the other codes: a slip in one that is not used must not stop the file.
    code = _KEYS[By(by)]
    source = table.Table(source.sheet, source.header_row, source.header, (code, *_OTHERS))
    figures = [name for name in FIGURES if name in filled]
    totals: dict[str, EarlierTotal] = {}
    for row in _rows(source, code.name, figures):
        total = totals.setdefault(row[code.name], EarlierTotal(code=row[code.name], name=row.get("name") or "", rows=0))
        total.rows += 1
        for name in figures:
            setattr(total, name, (getattr(total, name) or 0) + round(row[name] or Decimal(0), 3))
    source.faults.refuse()
    if not totals:
        raise Refusal(text("The table has no rows."))
    return by, list(totals.values())


def _needs_columns() -> Refusal:
    return Refusal(text("The table needs a column contract, ppe or customer_id, and a column net or gross."))


def _table(path: Path) -> table.Table:
    found = sheets.readings_of(path)
    if (candidates := table.candidates(found, COLUMNS)) and len(candidates[0].places) < 2:
        raise _needs_columns()
    tables = [each for each in table.find(found, COLUMNS) if each.titles.keys() & {"net", "gross"}]
    if not tables:
        raise _needs_columns()
    if len(tables) > 1:
        raise Refusal(text("Several sheets of the workbook have totals. Save this month's sheet as a file of its own."))
    return tables[0]


def _rows(source: table.Table, code: str, figures: list[str]) -> Iterator[dict[str, Any]]:
    """Without the line of sums that ends most exports: one so labelled, or one without a code that adds up the rest."""
    amounts = [name for name in figures if name != "kwh"]
    so_far = dict.fromkeys(amounts, Decimal(0))
    for number, row in source.records():
        # A code that reads like “total” is a customer's if a name stands beside it.
        words = [cell for cell in (row[code], row.get("name")) if cell]
        adds_up = all(row[name] == so_far[name] for name in amounts)
        if words and all(key(cell) in _SUM_WORDS or fillers.is_label(cell) for cell in words):
            if not adds_up:
                source.note(number, fillers.totals_left_out(words[0]))
        elif adds_up and key(row[code] or "") in _SUM_WORDS:
            continue
        elif not row[code]:
            if not adds_up:
                source.fault(number, code, text("The cell is empty."))
        elif empty := [name for name in amounts if row[name] is None]:
            source.fault(number, empty[0], text("The cell is empty."))
        else:
            so_far = {name: total + row[name] for name, total in so_far.items()}
            yield row
