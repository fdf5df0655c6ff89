"""The readings of a file, whatever its layout."""

from collections.abc import Iterator
from typing import Any

from common.folding import key
from common.tables.sources import Place, Sources
from common.text import Text, text
from customers.importing import File, Options
from customers.metering.reading_files.columns import COLUMNS, usual_zone
from customers.metering.reading_files.spool import Row
from tariffs import spec, store

_TABLE = text("Table of readings")


class Reader:
    def __init__(self, sources: Sources, options: Options) -> None:
        self._sources, self._options = sources, options
        self.layouts: list[Text] = []
        schedules = [schedule for tariff in store.active() for schedule in tariff.schedules.values()]
        self._tariff_zones = {key(name): name for each in schedules for name in each.names if name != spec.ALL_DAY}
        self._zones = {name: name for each in schedules for name in each.names if name != spec.ALL_DAY} | {"": ""}

    def rows(self, file: File) -> Iterator[Row]:
        self._note(_TABLE)
        for place, values in self._sources.records(file.name, file.path, COLUMNS):
            yield self._row(place, values)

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
            values["date"],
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
                note = text("No tariff has a zone “{zone}”. It is stored as written.", zone=written)
                self._sources.warn(self._sources.at(place, note))
            self._zones[written] = written if zone is None else zone
        return self._zones[written]
