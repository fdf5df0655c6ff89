"""What moving a contract's first or last billed day does, in words that a clerk reads before it is saved."""

from collections.abc import Iterator
from datetime import date

from common.periods import DAY, Period
from common.text import Text, text
from customers.models import Contract


def adjoin(one: Contract, other: Contract) -> bool:
    return one.days.stop == other.start or other.days.stop == one.start


def first_changed(new: Contract, old: Contract) -> date:
    """The first day whose billing may differ. `date.max` stands for none."""
    pairs = ((new.start, old.start), (new.billed_from, old.billed_from), (new.days.stop, old.days.stop))
    return min((min(pair) for pair in pairs if pair[0] != pair[1]), default=date.max)


def consequences(new: Contract, old: Contract) -> Iterator[Text]:
    """For a contract that has invoices."""
    if not old.has_invoices:
        return
    now, before = (Period(each.billed_from, each.days.stop) for each in (new, old))
    invoiced = Period(date.min, old.invoiced_until + DAY if old.invoiced_until else date.min)
    for days in before.gaps([now]):
        if billed := days & invoiced:
            yield text(
                "Contract {contract} gives up {first} to {last}, which it has been invoiced for. "
                "A correction will take those days back.",
                contract=new.number,
                first=billed.start,
                last=billed.last,
            )
        if (skipped := Period(max(days.start, invoiced.stop), days.stop)) and days.stop <= now.start:
            yield text(
                "Contract {contract} will not be billed here for {first} to {last}.",
                contract=new.number,
                first=skipped.start,
                last=skipped.last,
            )
    for days in now.gaps([before]):
        passed = days & invoiced
        if passed and any(terms.prepaid for terms in old.terms_within(Period.through(passed.last, passed.stop))):
            yield text(
                "Contract {contract} gains {first} to {last}, next to days with a prepaid meter. The next purchase "
                "collects the fixed charges of prepaid days. Bill any other days with an extra line.",
                contract=new.number,
                first=passed.start,
                last=passed.last,
            )
        elif passed:
            yield text(
                "Contract {contract} gains {first} to {last}. A correction will add those days to its invoice.",
                contract=new.number,
                first=passed.start,
                last=passed.last,
            )
        if days.stop > invoiced.stop and before.stop <= invoiced.stop:
            day = max(days.start, invoiced.stop)
            yield text(
                "Contract {contract} will get a further invoice, for the days from {day}. "
                "Draft the run of that month again.",
                contract=new.number,
                day=day,
            )


def vacancies(new: Contract, old: Contract) -> Iterator[Text]:
    """Days that open between this contract and one that it used to adjoin."""
    for other in old.point.contracts.exclude(pk=old.pk):
        gap = Period(new.days.stop, other.start) if other.start > old.start else Period(other.days.stop, new.start)
        if gap and adjoin(old, other) and new.point_id == old.point_id:
            yield text(
                "Nobody will be billed for {first} to {last}. If those days belong to contract {other}, use "
                "“Mend the handover day” on the contract's page instead.",
                first=gap.start,
                last=gap.last,
                other=other.number,
            )
