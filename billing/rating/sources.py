"""Exact metered quantities, from the profile where it covers the period and from registers otherwise."""

from datetime import timedelta
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from billing.rating import meters
from billing.rating.inputs import Supply
from billing.rating.journal import Journal
from common.calendar import hours
from common.findings import Parked
from common.numbers import rounded, trimmed
from common.periods import DAY, Period
from common.text import joined, text
from customers.metering import series
from customers.metering.channels import REGISTERS, unit_of
from customers.metering.registers import TOTAL, Span, register_name
from customers.metering.series import SCALE, Slots
from tariffs.spec import ALL_DAY
from tariffs.zones import Zoning

# Not a stored channel: each hour's import less export, if positive.
BALANCED = "balanced"
TOLERANCE = Fraction(1, 100)
# A closing reading this long after the period may have a mistyped date.
DISTANT = timedelta(days=20)


def require_profile(supply: Supply, channel: str, days: Period) -> Slots:
    if not supply.profile.covers(channel, days):
        raise profile_gap(supply, channel, days)
    return supply.profile.slots(channel, days)


def profile_gap(supply: Supply, channel: str, days: Period) -> Parked:
    if not supply.profile.touches(channel, days):
        reason = text(
            "Point {ppe} needs a profile of “{channel}” from {first} to {last}, and has none.",
            ppe=supply.ppe,
            channel=REGISTERS[channel],
            first=days.start,
            last=days.last,
        )
        return Parked("profile_missing", reason)
    since, count = supply.profile.first_gap(channel, days)
    reason = text(
        "The profile of “{channel}” at point {ppe} lacks {count} quarter-hour(s), the first on {day} at {time}.",
        channel=REGISTERS[channel],
        ppe=supply.ppe,
        count=count,
        day=since.date(),
        time=f"{since:%H:%M}",
    )
    return Parked("profile_gap", reason)


def more_than_taken(register: str) -> Parked:
    reason = text("“{part}” is more than all the energy taken.", part=REGISTERS[register])
    return Parked("reading_impossible", reason)


def split_hours(hourly: Slots, days: Period, zoning: Zoning | None) -> dict[str, Fraction]:
    if zoning is None:
        return {ALL_DAY: Fraction(int(hourly.sum()), SCALE)}
    index = zoning.index(days)
    return {zone: Fraction(int(hourly[index == n].sum()), SCALE) for n, zone in enumerate(zoning.schedule.names)}


class Sources:
    def __init__(self, supply: Supply, period: Period, journal: Journal) -> None:
        self._supply, self._period, self._journal = supply, period, journal
        self._covered: dict[str, bool] = {}
        self._hourly: dict[tuple[str, Period], Slots] = {}
        self._spans: dict[tuple[str, str, str], dict[Period, Span]] = {}

    def exists(self, channel: str, days: Period) -> bool:
        return self._supply.profile.touches(channel, days) or self._supply.registers.has(channel, days)

    def expected(self, channel: str) -> bool:
        """Whether a channel that only some meters have is to be billed. One that has just gone silent warns."""
        if self.exists(channel, self._period):
            return True
        eve = Period(self._period.start - DAY, self._period.start) & self._supply.days
        if eve and self.exists(channel, eve):
            reason = text(
                "“{channel}” was metered until {day}, but has no data in this period and is not billed.",
                channel=REGISTERS[channel],
                day=eve.start,
            )
            self._journal.warn("channel_stopped", reason)
        return False

    def from_profile(self, channel: str, days: Period) -> bool:
        if channel == BALANCED:
            # Asking lists the export on the invoice, and compares it with its readings.
            self.from_profile("active_export", days)
            return True
        if channel not in self._covered:
            self._covered[channel] = self._supply.profile.covers(channel, self._period)
            if self._covered[channel]:
                self._compare(channel)
                self._require_fault_in_profile(channel)
            self._mark_estimates(channel)
        # A channel that is needed for part of the period only.
        return self._covered[channel] or (
            not self._supply.registers.has(channel, self._period) and self._supply.profile.covers(channel, days)
        )

    def hourly(self, channel: str, days: Period) -> Slots:
        if (channel, days) not in self._hourly:
            if channel == BALANCED:
                values = np.maximum(self.hourly("active_import", days) - self.hourly("active_export", days), 0)
            else:
                values = series.hourly(require_profile(self._supply, channel, days))
            self._hourly[channel, days] = values
        return self._hourly[channel, days]

    def total(self, channel: str, days: Period, zoning: Zoning | None = None) -> Fraction:
        return sum(self.by_zone(channel, days, zoning).values(), Fraction())

    def by_zone(self, channel: str, days: Period, zoning: Zoning | None) -> dict[str, Fraction]:
        if self.from_profile(channel, days):
            if channel == "active_import":
                self._journal.note(text("Use is the sum of the meter's load profile."))
            return split_hours(self.hourly(channel, days), days, zoning)
        partial = self._supply.profile.touches(channel, self._period)
        try:
            if zoning is None:
                use = {ALL_DAY: self._read(channel, days, TOTAL)}
            elif len(names := zoning.schedule.names) == 1 and self._supply.registers.zones(channel, days) == {TOTAL}:
                # A schedule's only zone is the whole day, whatever the tariff calls it.
                use = {names[0]: self._read(channel, days, TOTAL)}
            else:
                use = {zone: self._read(channel, days, zone) for zone in zoning.schedule.names}
                self._check_zones_add_up(channel, days, use)
        except Parked as parked:
            if partial and parked.finding.code != "reading_drop":
                raise profile_gap(self._supply, channel, self._period) from None
            raise
        if partial:
            gap = profile_gap(self._supply, channel, self._period).finding.reason
            self._journal.warn("profile_incomplete", text("{gap} The readings are used instead.", gap=gap))
        return use

    def _read(self, register: str, days: Period, zone: str) -> Fraction:
        spans = self._supply.registers.spans(register, days, zone)
        for span in spans:
            if span.opening.meter.reserve:
                remark = text(
                    "The main meter's readings are missing, so reserve meter {meter} is billed.",
                    meter=span.opening.meter.serial,
                )
                self._journal.note(remark)
                self._journal.warn("reserve_meter_used", remark)
            key = (register, span.opening.meter.serial, span.opening.zone)
            self._spans.setdefault(key, {})[span.days] = span
            if (span.days & days) != span.days and register == "active_import":
                self._journal.note(text("Use between two readings is split in proportion to the days."))
            self._mark_estimate(span)
            self._mark_handover(span)
            self._mark_change_of_contract(span)
            if span.days.stop - self._period.stop > DISTANT:
                reason = text(
                    "The next reading of meter {meter} is dated {day}, so its use is spread far beyond the period.",
                    meter=span.closing.meter.serial,
                    day=span.closing.day,
                )
                self._journal.warn("reading_distant", reason)
        return sum((span.within(days) for span in spans), Fraction())

    def _mark_handover(self, span: Span) -> None:
        """The previous system billed up to some figure of its own, which a split by days will not meet."""
        day = self._supply.billed_until
        if day and day in span.days and day + DAY in span.days and day in self._supply.days:
            reason = text(
                "Meter {meter} has no reading of {day}, the last day that the previous system billed. "
                "Use since {since} is split by days, so some energy may be billed twice or not at all.",
                meter=span.opening.meter.serial,
                day=day,
                since=span.opening.day,
            )
            self._journal.warn("handover_reading_missing", reason)

    def _mark_change_of_contract(self, span: Span) -> None:
        """A split by days gives a contract a share of what was used before it began or after it ended."""
        supply, meter = self._supply, span.opening.meter.serial
        if not span.use:
            return
        if span.days.start < supply.days.start and self._follows_another():
            reason = text(
                "Meter {meter} has no reading of {day}, the eve of this contract. Use since {since} is split by days, "
                "so this customer may be billed for an earlier occupant's energy.",
                meter=meter,
                day=supply.days.start - DAY,
                since=span.opening.day,
            )
            self._journal.warn("handover_reading_missing", reason)
        if span.days.stop > supply.days.stop:
            reason = text(
                "Meter {meter} has no reading of {day}, the last day of this contract. Use up to {until} is split by "
                "days, so this customer may be billed for a later occupant's energy.",
                meter=meter,
                day=supply.days.last,
                until=span.closing.day,
            )
            self._journal.warn("handover_reading_missing", reason)

    def _follows_another(self) -> bool:
        """Whether the point had an earlier contract, and this one's first days are billed here."""
        supply = self._supply
        if supply.billed_until and supply.billed_until in supply.days:
            return False
        earlier = any(start < supply.days.start for start in supply.registers.contract_starts)
        return earlier or supply.customer_since is not None

    def _mark_estimate(self, span: Span) -> None:
        closing = span.closing
        if closing.is_estimate:
            if closing.estimated_use is None:
                remark = text("The reading of {day} is estimated. {how}", day=closing.day, how=closing.note)
            else:
                remark = text(
                    "The meter was faulty, so use up to {day} is estimated. {how}", day=closing.day, how=closing.note
                )
            self._journal.note(remark)
            self._journal.warn("reading_estimated", remark)
        for each in self._supply.registers.overtaken:
            if (each.meter, each.register) == (closing.meter, closing.register) and each.day in span.days:
                reason = text(
                    "The estimate of {day} was higher than the next real reading, and is left out. "
                    "An invoice that used it needs a correction.",
                    day=each.day,
                )
                self._journal.warn("estimate_overtaken", reason)

    def _require_fault_in_profile(self, channel: str) -> None:
        """A profile comes before readings, so a faulty meter's profile would be billed in place of the estimate."""
        for each in self._supply.registers.readings:
            since = each.estimated_since if each.register == channel and each.estimated_use is not None else None
            if since and Period.through(since + DAY, each.day) & self._period and not self._filled_hours(channel):
                reason = text(
                    "Use up to {day} is estimated for a faulty meter, but its profile is not. "
                    "Estimate the profile too, or take the estimate off the reading.",
                    day=each.day,
                )
                raise Parked("estimate_contradicted", reason)

    def _filled_hours(self, channel: str) -> list[tuple[int, str]]:
        billed = hours(self._period)
        own = (filled for filled in self._supply.filled if filled.channel == channel)
        return [(count, filled.note) for filled in own if (count := sum(hour in billed for hour in filled.hours))]

    def _mark_estimates(self, channel: str) -> None:
        for count, how in self._filled_hours(channel):
            remark = text(
                "Hours estimated in the profile of “{channel}”: {count}. {how}",
                channel=REGISTERS[channel],
                count=count,
                how=how,
            )
            self._journal.note(remark)
            self._journal.warn("profile_estimated", remark)

    def _check_zones_add_up(self, register: str, days: Period, use: dict[str, Fraction]) -> None:
        """Energy counted in a zone that the schedule lacks would go unbilled."""
        registers = self._supply.registers
        strangers = sorted(registers.zones(register, days) - {TOTAL, *map(registers.spelling, use)})
        billed = sum(use.values(), Fraction())
        slack = 1 + billed * TOLERANCE
        if not strangers:
            total = self._whole_use(register, days, [TOTAL])
            if total is not None and abs(total - billed) > slack:
                reason = text(
                    "{register}: the zones add up to {zones}, and the total register to {total}. The zones are billed.",
                    register=REGISTERS[register],
                    zones=rounded(billed, 0),
                    total=rounded(total, 0),
                )
                self._journal.warn("zones_differ", reason)
            return
        again = self._whole_use(register, days, strangers)
        if again is not None and abs(again - billed) <= slack:
            return  # The same energy, counted once more by another schedule.
        if abs(registers.known_use(register, days)[0] - billed) >= 1:
            reason = text(
                "The meter counts zones that the tariff group lacks: {zones}.",
                zones=joined(register_name(register, zone) for zone in strangers),
            )
            raise Parked("zone_unknown", reason)

    def _whole_use(self, register: str, days: Period, zones: list[str]) -> Fraction | None:
        try:
            return sum((self._supply.registers.use(register, days, zone) for zone in zones), Fraction())
        except Parked:
            return None

    def _compare(self, channel: str) -> None:
        if not self._supply.registers.has(channel, self._period):
            return
        try:
            read = self._supply.registers.use(channel, self._period)
        except Parked:
            return
        summed = series.kwh(self._supply.profile.slots(channel, self._period))
        if abs(read - summed) > max(read, summed) * TOLERANCE:
            reason = text(
                "{channel}: the profile gives {profile} and the readings {readings}. The profile is billed.",
                channel=REGISTERS[channel],
                profile=rounded(summed, 0),
                readings=rounded(read, 0),
            )
            self._journal.warn("profile_differs", reason)

    def shown(self) -> list[dict[str, Any]]:
        """The readings and profiles that were used, as the invoice lists them."""
        rows: list[dict[str, Any]] = []
        runs = (
            (key, list(run))
            for key, by_days in self._spans.items()
            for _, run in groupby((by_days[days] for days in sorted(by_days)), lambda span: span.closing.multiplier)
        )
        for (register, meter, zone), spans in runs:
            opening, closing = spans[0].opening, spans[-1].closing
            rows.append(
                {
                    "meter": meter,
                    "register": register,
                    "zone": zone,
                    "opening_on": opening.day.isoformat(),
                    "opening": f"{opening.value:f}",
                    "closing_on": closing.day.isoformat(),
                    "closing": f"{closing.value:f}",
                    "multiplier": f"{closing.multiplier:f}",
                    "use": f"{trimmed(sum(span.use or 0 for span in spans), 3):f}",
                    "unit": unit_of(register),
                    "method": "estimated" if any(span.closing.is_estimate for span in spans) else closing.method,
                }
            )
        for channel in REGISTERS:
            if self._covered.get(channel):
                use = trimmed(series.kwh(self._supply.profile.slots(channel, self._period)), 3)
                method = "profile_estimated" if self._filled_hours(channel) else "profile"
                row = {"register": channel, "use": f"{use:f}", "unit": unit_of(channel), "method": method}
                serials = meters.in_service(self._supply, channel, self._period)
                rows.append(row | {"meter": ", ".join(serials)} if serials else row)
        order = list(REGISTERS)
        return sorted(rows, key=lambda row: (order.index(row["register"]), row.get("opening_on", "")))
