"""Use over longer spans than the period: annual bands, utilisation, and the chart on the invoice."""

from datetime import date
from fractions import Fraction

from billing.rating.inputs import Supply, Terms
from common.findings import Parked
from common.numbers import whole
from common.periods import DAY, Period, add_months
from common.text import text
from customers.metering import series
from tariffs.spec import Metering, Rules


def metered(supply: Supply, period: Period) -> tuple[Fraction, date | None]:
    """Metered import over the days that have data, and the first such day."""
    profile = supply.profile
    period = Period(max(period.start, supply.customer_since or period.start), period.stop)
    if period and profile.covers("active_import", period):
        return series.kwh(profile.slots("active_import", period)), period.start
    total, covered = supply.registers.known_use("active_import", period)
    starts = [part.start for part in covered]
    if "active_import" in profile.channels:
        for gap in period.gaps(covered):
            slots = profile.slots("active_import", gap)
            present = slots != series.MISSING
            if present.any():
                total += series.kwh(slots)
                starts.append(series.slot_time(gap, int(present.argmax())).date())
    return total, min(starts, default=None)


def unmetered(supply: Supply, days: Period, terms: Terms, metering: Metering, rules: Rules) -> Fraction:
    """The agreed energy of some days of one month."""
    if metering == "agreed":
        month = Period.month_of(days.start)
        if month.start not in supply.agreed_kwh:
            reason = text("No agreed energy is entered for the month that begins on {day}.", day=month.start)
            raise Parked("agreed_energy_missing", reason)
        return Fraction(supply.agreed_kwh[month.start]) * days.days / (month & supply.days).days
    if terms.siren and rules.siren_energy == "lump":
        return Fraction(rules.siren_kwh) * days.months()
    if terms.hours_per_month is None:
        raise Parked("terms_incomplete", text("A supply without a meter needs its agreed hours of use per month."))
    return Fraction(terms.kw(days.start)) * Fraction(terms.hours_per_month) * days.months()


def known_use(supply: Supply, period: Period, metering: Metering, rules: Rules) -> Fraction | None:
    """Metered or agreed energy as far as it is known, without scaling up."""
    if metering == "meter":
        total, since = metered(supply, period)
        return total if since else None
    parts = [
        unmetered(supply, days, terms, metering, rules)
        for days, terms in supply.eras(period & supply.days)
        if (days.start.replace(day=1) in supply.agreed_kwh if metering == "agreed" else _has_hours(terms, rules))
    ]
    return sum(parts, Fraction()) if parts else None


def _has_hours(terms: Terms, rules: Rules) -> bool:
    return terms.hours_per_month is not None or (terms.siren and rules.siren_energy == "lump")


def has_full_year(supply: Supply, year: Period) -> bool:
    since = metered(supply, Period(year.start - DAY, year.stop))[1]
    return since is not None and since <= year.start


def unknown_days(supply: Supply, year: Period) -> Period | None:
    """The days of the year that a previous system billed, and that lie before all meter data."""
    if supply.billed_until is None:
        return None
    earlier = Period(year.start, supply.billed_until + DAY) & supply.days
    if not earlier:
        return None
    return (Period(earlier.start, metered(supply, year)[1] or year.stop) & earlier) or None


def kw_hours(supply: Supply, year: Period) -> Fraction:
    """Mean contracted power × days × 24."""
    return sum((Fraction(terms.kw(days.start)) * days.days * 24 for days, terms in supply.eras(year)), Fraction())


def twelve_months(
    supply: Supply, period: Period, metering: Metering, rules: Rules
) -> tuple[tuple[date, int | None], ...]:
    """This customer's use in each month up to the period's end. Earlier occupants' use is not theirs to see."""
    since = add_months(period.last.replace(day=1), -11)
    months = []
    for month in Period(since, period.stop).by_month():
        try:
            use = known_use(supply, days, metering, rules) if (days := month & supply.days) else None
        except Parked:
            use = None
        months.append((month.start, None if use is None else whole(use)))
    return tuple(months)
