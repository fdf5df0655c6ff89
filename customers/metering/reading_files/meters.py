"""Finding or making the meter of each row."""

import re
from collections import defaultdict
from typing import Any

from common.periods import DAY
from common.tables.sources import Sources
from common.text import joined, text
from customers.importing import Preview
from customers.metering.models import Meter, with_changes
from customers.metering.reading_files.spool import Row


class Meters:
    """The meters of a batch of delivery points."""

    def __init__(self, points: list[int], sources: Sources, preview: Preview) -> None:
        self._sources, self._preview = sources, preview
        self._stored: dict[int, list[Meter]] = defaultdict(list)
        for meter in with_changes(Meter.objects.filter(point__in=points)):
            self._stored[meter.point_id].append(meter)
        self.created: list[Meter] = []
        self.edited: list[tuple[Meter, dict[str, Any]]] = []

    def stored_at(self, point: int) -> list[Meter]:
        return self._stored[point]

    def assign(self, point: int, rows: list[Row]) -> list[tuple[Meter, list[Row]]]:
        """One point's rows by meter, without those that contradict their meter."""
        stored = self._stored[point]
        exact = {meter.serial: meter for meter in stored}
        alike = {_core(meter.serial): meter for meter in stored}
        by_serial = defaultdict(list)
        for row in rows:
            meter = exact.get(row.meter) or alike.get(_core(row.meter))
            if meter is None:
                meter = alike[_core(row.meter)] = Meter(point_id=point, serial=row.meter)
                self.created.append(meter)
                self._announce(row, stored)
            exact[row.meter] = exact[meter.serial] = meter
            by_serial[meter.serial].append(row)
        return [(exact[serial], self._agreeing(exact[serial], own)) for serial, own in by_serial.items()]

    def _announce(self, row: Row, others: list[Meter]) -> None:
        """A second meter is an exchange or a slip of the finger."""
        if others:
            note = text(
                "Meter {meter} is new at PPE {ppe}, which has: {others}.",
                meter=row.meter,
                ppe=row.ppe,
                others=joined(other.serial for other in others),
            )
            self._preview.warn(self._sources.at(row.place, note))

    def _agreeing(self, meter: Meter, rows: list[Row]) -> list[Row]:
        if meter.pk is None:
            meter.multiplier = next((row.multiplier for row in rows if row.multiplier), meter.multiplier)
        if meter.digits is None:
            meter.digits = next((row.digits for row in rows if row.digits), None)
            if meter.digits and meter.pk:
                self.edited.append((meter, {"digits": None}))
        return [row for row in rows if self._agrees(meter, row)]

    def _agrees(self, meter: Meter, row: Row) -> bool:
        # The reading of the day on which the multiplier changed closes the old one and opens the new.
        known = meter.multiplier_on(row.day)
        if row.multiplier and row.multiplier != known and row.multiplier != meter.multiplier_on(row.day + DAY):
            column = "multiplier"
            cause = text(
                "Meter {meter} has the multiplier {known}, not {value}.",
                meter=meter.serial,
                known=known,
                value=row.multiplier,
            )
        elif row.digits and meter.digits and row.digits != meter.digits:
            column = "digits"
            cause = text(
                "Meter {meter} has {known} digits, not {value}.",
                meter=meter.serial,
                known=meter.digits,
                value=row.digits,
            )
        elif meter.digits and row.value >= 10**meter.digits:
            column = "value"
            cause = text(
                "{value} does not fit the {digits} digits of meter {meter}.",
                value=row.value,
                digits=meter.digits,
                meter=meter.serial,
            )
        else:
            return True
        self._sources.fault(row.place, column, cause)
        return False


def _core(serial: str) -> str:
    """Spreadsheets drop leading zeros and add empty decimals, and that must not make a second meter."""
    return re.sub(r"^0+|\s|[.,]0+$", "", serial.casefold())
