"""The readings of a file, whatever its layout."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from common.folding import key
from common.tables import sheets
from common.tables.sources import Place, Sources
from common.text import Refusal, Text, text
from customers.importing import File, Options
from customers.metering.profile_files import iec
from customers.metering.reading_files.columns import COLUMNS, usual_zone
from customers.metering.reading_files.midnight import TIME, Midnights
from customers.metering.reading_files.spool import Row
from tariffs import spec, store
from tariffs.zone_names import meaning

_TABLE = text("Table of readings")
_READ = [*COLUMNS, TIME]
_DUMP = text("Registers read out in IEC 62056-21")


def is_dump(path: Path) -> bool:
    try:
        return not sheets.is_workbook(path) and iec.has_registers(path)
    except Refusal:
        return False


class Reader:
    def __init__(self, sources: Sources, options: Options) -> None:
        self._sources, self._options = sources, options
        self.layouts: list[Text] = []
        self.midnights = Midnights(sources, options.midnight)
        schedules = [schedule for tariff in store.active() for schedule in tariff.schedules.values()]
        self._tariff_zones = {key(name): name for each in schedules for name in each.names if name != spec.ALL_DAY}
        self._meant = {meaning(name): name for name in self._tariff_zones.values()}
        self._zones = {name: name for each in schedules for name in each.names if name != spec.ALL_DAY} | {"": ""}

    def rows(self, file: File) -> Iterator[Row]:
        dump = is_dump(file.path)
        self._note(_DUMP if dump else _TABLE)
        for place, values in self._dumped(file) if dump else self._sources.records(file.name, file.path, _READ):
            if self._options.ppe not in ("", values["ppe"]):
                cause = text(
                    "The row is for {ppe}, but the file was given for {given}.",
                    ppe=values["ppe"],
                    given=self._options.ppe,
                )
                self._sources.fault(place, "ppe", cause)
            row = self._row(place, values)
            yield row
            if values.get("year_ago_value") is not None:
                yield from self._year_ago(row, values.get("year_ago_date"), values["year_ago_value"])

    def _year_ago(self, row: Row, day: date | None, value: Decimal) -> Iterator[Row]:
        if day is None or day >= row.day:
            self._sources.fault(row.place, "year_ago_date", text("Give a date before {day}.", day=row.day))
        else:
            yield row._replace(day=self.midnights.day(row.place, day), value=value, method="", note="")

    def _dumped(self, file: File) -> Iterator[tuple[Place, dict[str, Any]]]:
        source, found = self._sources.begin(file.name), False
        try:
            for line, values in iec.register_rows(file, self._options):
                found = True
                if self._within_limits(Place(source, line), values):
                    yield Place(source, line), values
            if not found:
                raise Refusal(text("The file holds no values to store."))
        except Refusal as refusal:
            self._sources.reject(source, refusal)

    def _within_limits(self, place: Place, values: dict[str, Any]) -> bool:
        try:
            for column in COLUMNS:
                if column.check and column.name in values:
                    column.check(values[column.name])
        except Refusal as refusal:
            self._sources.fault(place, "", refusal.reasons[0])
            return False
        return True

    def _note(self, layout: Text) -> None:
        if layout not in self.layouts:
            self.layouts.append(layout)

    def _row(self, place: Place, values: dict[str, Any]) -> Row:
        return Row(
            place,
            values["ppe"],
            values["meter"],
            values["register"],
            self._zone(place, values.get("zone") or ""),
            self.midnights.day(place, values["date"], values.get("time")),
            values["value"],
            values.get("multiplier"),
            values.get("digits"),
            values.get("method") or "",
            values.get("note") or "",
        )

    def _zone(self, place: Place, written: str) -> str:
        """Zone names are free, so a tariff's own spelling comes before the usual ones."""
        if written not in self._zones:
            zone = self._tariff_zones.get(key(written)) or usual_zone(written)
            if zone is None:
                zone = self._meant.get(meaning(written))
            if zone is None:
                note = text("No tariff has a zone “{zone}”. It is stored as written.", zone=written)
                self._sources.warn(self._sources.at(place, note))
            self._zones[written] = written if zone is None else zone
        return self._zones[written]
