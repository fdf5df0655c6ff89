"""Which reader a file needs. Its content decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from common.tables import sheets
from common.tables.table import Table, candidates, head
from common.text import Refusal, Text, joined, text
from customers.importing import File, Options
from customers.mappings.models import Mapping
from customers.metering.channels import CHANNELS
from customers.metering.profile_files import elicznik, enea, iec, mapped, pge, standard, tauron_report
from customers.metering.profile_files.iec import profile as iec_profile
from customers.metering.profile_files.source import Source

# Each has `NAME`, `table_of(sheet)` and `read(table, source)`.
_BUILT_IN = (standard, tauron_report, elicznik, enea, pge)
# Each has `cut_table_of(sheet)` for its table with fewer columns. That is less certain, so saved mappings come first.
_CUT = (elicznik, enea)
ONLY_BALANCED = text(
    "Energy after balancing is not what the meter counted, and is not imported. Export the energy before balancing."
)


class Ambiguous(Refusal):
    """A profile that several saved mappings could read."""


@dataclass(frozen=True)
class Part:
    """A table or a read-out, with its reader."""

    layout: Text
    read: Callable[[Source], None]
    table: Table | None = None


def identify(file: File, options: Options) -> tuple[list[Part], list[Text]]:
    """One part for a text file, or one for each sheet of a known layout, and warnings about the other sheets."""
    readings = sheets.readings_of(file.path)
    chosen = _chosen(options.mapping) if options.mapping else None
    if isinstance(readings[0], sheets.TextSheet):
        # A comma may be only a decimal mark, so it is tried last.
        readings.sort(key=lambda sheet: getattr(sheet, "separator", "") == ",")
        split = (sheet for sheet in readings if any(len(row) > 1 for _, row in head(sheet)))
        parts = list(islice(filter(None, (_part(sheet, chosen) for sheet in split)), 1))
        skipped = []
    else:
        found = [(sheet, _part(sheet, chosen)) for sheet in readings]
        parts = [part for _, part in found if part]
        skipped = [
            text("Sheet “{name}” has no header that is known, and is not read.", name=sheet.name)
            for sheet, part in found
            if isinstance(sheet, sheets.WorkbookSheet) and sheet.cells and not part
        ]
    if parts:
        return parts, skipped
    if chosen:
        titles = joined(map(chosen.title, chosen.columns.values()))
        raise Refusal(text("The mapping “{name}” needs the columns: {columns}.", name=chosen.name, columns=titles))
    if iec.has_profile(file.path):
        return [Part(iec_profile.NAME, partial(iec_profile.read, file.path))], []
    raise Refusal(*_why_unknown(file, readings))


def _chosen(pk: int) -> Mapping:
    if mapping := Mapping.objects.filter(pk=pk).first():
        return mapping
    raise Refusal(text("The chosen column mapping has been deleted."))


def _part(sheet: sheets.Sheet, chosen: Mapping | None) -> Part | None:
    if chosen is None:
        for layout in _BUILT_IN:
            if table := layout.table_of(sheet):
                return Part(layout.NAME, partial(layout.read, table), table)
    fitting = [
        (mapping, table)
        for mapping in ([chosen] if chosen else Mapping.objects.all())
        if (table := mapped.table_of(mapping, sheet, chosen=bool(chosen)))
    ]
    if len(fitting) > 1:
        names = joined(mapping.name for mapping, _ in fitting)
        raise Ambiguous(text("Several saved mappings have this header: {names}. Choose one (--mapping).", names=names))
    for mapping, table in fitting:
        return Part(text("the mapping “{name}”", name=mapping.name), partial(mapped.read, mapping, table), table)
    for layout in () if chosen else _CUT:
        if table := layout.cut_table_of(sheet):
            return Part(layout.NAME, partial(layout.read, table), table)
    return None


def _why_unknown(file: File, readings: Sequence[sheets.Sheet]) -> list[Text]:
    if iec.has_registers(file.path):
        return [text("This is a dump of a meter's registers, with no load profile. Import it as readings.")]
    tables = candidates(readings, standard.COLUMNS)
    if not tables:
        return [text("The file is empty.")]
    if any(map(enea.is_only_balanced, readings)):
        return [ONLY_BALANCED]
    if lacking := _lacking(readings, tables[0]):
        return [
            text("It is like a known table, but lacks the columns: {columns}.", columns=joined(lacking)),
            text("For any other table, save a column mapping."),
        ]
    reasons = [
        text(
            "The layout is not known. A profile table has the columns ppe, start and channels in kWh, such as "
            "active_import. For any other table, save a column mapping."
        )
    ]
    if len(tables[0].places) > 1:
        try:
            tables[0].check_header()
        except Refusal as refusal:
            reasons += refusal.reasons
    return reasons


def _lacking(readings: Sequence[sheets.Sheet], own: Table) -> list[str]:
    """The columns that would make the file one of Tauron's, or the standard table."""
    if lacking := tauron_report.lacking(readings) or elicznik.lacking(readings):
        return lacking
    if len(own.places) < 2 or own.ignored or own.titles.keys() & CHANNELS:
        return []
    return [*own.missing, "active_import"]
