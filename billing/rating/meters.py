"""Which meter recorded a profile. A profile is stored for its point, so only the readings' dates can tell."""

from datetime import date

from billing.rating.inputs import Supply
from common.periods import Period

# A point's main meter records these. Any other channel may come from a meter of its own.
_MAIN = ("active_import", "active_export", "reactive_inductive", "reactive_capacitive")


def in_service(supply: Supply, channel: str, period: Period) -> list[str]:
    """The numbers of the meters, in the order in which they served. Empty where the records do not say."""
    fitted = {
        each.serial for each in supply.meters if not each.reserve and (each.removed_on or date.max) >= period.start
    }
    registers = _MAIN if channel in _MAIN else (channel,)
    # Each meter's first and last reading.
    lives: dict[str, tuple[date, date]] = {}
    for each in supply.registers.readings:
        if each.register in registers and each.meter.serial in fitted:
            lives[each.meter.serial] = lives.get(each.meter.serial, (each.day,))[0], each.day

    def replaced_earlier(life: tuple[date, date]) -> bool:
        return any(other != life and life[1] <= other[0] < period.start for other in lives.values())

    if served := [serial for serial, life in lives.items() if life[0] < period.last and not replaced_earlier(life)]:
        return served
    if lives:
        return list(lives)[:1]
    unread = fitted - {each.meter.serial for each in supply.registers.readings}
    return list(unread) if channel in _MAIN and len(unread) == 1 else []
