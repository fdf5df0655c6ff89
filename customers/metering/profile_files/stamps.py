"""From a time as a file writes it to a slot of a month."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from common.calendar import WARSAW, first_hour, official_time
from common.periods import YEARS
from common.text import Refusal, Text, text
from customers.metering.profile_files.staging import Mark, place

WINTER = timezone(timedelta(hours=1))
ZONES: dict[str, tzinfo] = {"local": WARSAW, "winter": WINTER, "utc": UTC}
_QUARTER = timedelta(minutes=15)


class Skipped(Refusal):
    """A time that the spring change leaves out. Some files keep an empty row for it."""


def skipped(time: str) -> Text:
    return text(
        "{time} does not exist in local time: that night the clocks went from 02:00 to 03:00. "
        "If the meter keeps winter time, write the offset +01:00 or use a column mapping.",
        time=time,
    )


def place_of_quarter(quarter: int, marks: int = 0) -> int:
    """For a quarter-hour numbered from 1970-01-01 00:00 UTC."""
    local = official_time(quarter // 4)
    if local.year not in YEARS:
        raise Refusal(text("The year {year} cannot be right.", year=str(local.year)))
    month = date(local.year, local.month, 1)
    return place(month, quarter - first_hour(month) * 4, marks)


def written(month: date, slot: int) -> str:
    """A slot's start, for messages."""
    return official_time(first_hour(month) + slot // 4, slot % 4 * 15).isoformat(" ", "minutes")


@dataclass(frozen=True)
class Clock:
    # Of stamps without an offset.
    zone: tzinfo = WARSAW
    # Stamps mark an interval's end.
    end: bool = False
    # A stamp such as 00:59 marks an interval's last minute.
    last_minute: bool = False

    def place(self, stamp: datetime) -> int:
        if self.last_minute and stamp.minute % 15 == 14:
            return self._place(stamp.replace(second=0) - timedelta(minutes=14), Mark.END, stamp)
        if stamp.minute % 15 or stamp.second:
            raise Refusal(text("{time} is not on a quarter-hour.", time=stamp.isoformat(" ")))
        return self._place(stamp - _QUARTER, Mark.END, stamp) if self.end else self._place(stamp, 0, stamp)

    def _place(self, start: datetime, marks: int, stamp: datetime) -> int:
        if start.tzinfo is None:
            start = start.replace(tzinfo=self.zone)
            later = start.replace(fold=1).timestamp() - start.timestamp()
            if later > 0:
                marks |= Mark.TWICE
            elif later < 0 and self.end and not stamp.minute:
                start, marks = start.replace(fold=1), marks | Mark.JUMPED
            elif later < 0:
                raise Skipped(skipped(stamp.isoformat(" ", "minutes")))
        quarter, rest = divmod(int(start.timestamp()), 900)
        if rest:
            raise Refusal(text("{time} is not on a quarter-hour.", time=stamp.isoformat(" ")))
        return place_of_quarter(quarter, marks)
