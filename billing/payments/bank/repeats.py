"""Which lines of a statement are transfers that are stored already.

Each stored transfer stands for at most one line, so equal payments count as often as one statement lists them.
Most banks' references are no help: they are missing, or start again in each statement.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta
from decimal import Decimal

from billing.payments.bank.models import Format, Statement, Transfer
from common.folding import key

# Between a transfer's booking and its value date.
_SLACK = timedelta(days=7)


def find(statement: Statement, fresh: Sequence[Transfer]) -> dict[int, Transfer]:
    """Stored transfers by the places of the lines that repeat them. A doubtful line gets its `resembles`."""
    stored = Transfer.objects.filter(day__range=(statement.first - _SLACK, statement.last + _SLACK))
    free: dict[Decimal, list[Transfer]] = defaultdict(list)
    amounts = {each.amount for each in fresh}
    for each in stored.exclude(statements__in=_neighbours(statement)).order_by("pk").iterator(2000):
        if each.amount in amounts and _fit(each.account, statement.account):
            free[each.amount].append(each)
    found: dict[int, Transfer] = {}
    tests: tuple[Callable[[Transfer, Transfer], bool], ...] = (_identical, _same, _reworded, _doubtful)
    for test in tests:
        for place, line in enumerate(fresh):
            if place in found:
                continue
            twin = next((each for each in free[line.amount] if _may_be(line, each) and test(line, each)), None)
            if twin is None:
                continue
            free[line.amount].remove(twin)
            if test is _doubtful:
                line.resembles = twin
            else:
                found[place] = twin
    return found


def _neighbours(statement: Statement) -> list[int]:
    """Statements of the same days whose balances run into this one's, or on from it. They share no transfer."""
    if statement.opening == statement.closing:
        return []
    others = Statement.objects.filter(account=statement.account, first__lte=statement.last, last__gte=statement.first)
    spans = [each for each in others.values_list("pk", "opening", "closing") if each[1] != each[2]]
    found: list[int] = []
    backwards = [(pk, closing, opening) for pk, opening, closing in spans]
    for edge, links in ((statement.closing, spans), (statement.opening, backwards)):
        # Where another has the same edge, the balance may just have come back to an earlier figure.
        reached = set() if any(far == edge for _, _, far in links) else {edge}
        while step := [(pk, far) for pk, near, far in links if near in reached and pk not in found]:
            found += [pk for pk, _ in step]
            reached = {far for _, far in step}
    return found


def _fit(one: str, other: str) -> bool:
    """Either may be missing, or be only the number's end."""
    return one.endswith(other) or other.endswith(one)


def overlap(one: str, other: str) -> bool:
    one, other = key(one), key(other)
    return one in other or other in one


def same_parties(one: Transfer, other: Transfer) -> bool:
    """As far as both name them."""
    if not (_fit(one.other_account, other.other_account) and _fit(one.collection, other.collection)):
        return False
    return bool(one.other_account and other.other_account) or overlap(one.name, other.name)


def _may_be(line: Transfer, stored: Transfer) -> bool:
    if line.day != stored.day and not (
        _other_format(line, stored) and {line.day, line.value_day} & {stored.day, stored.value_day}
    ):
        return False
    return _fit(line.lasting_reference, stored.lasting_reference) and same_parties(line, stored)


def _identical(line: Transfer, stored: Transfer) -> bool:
    return all(getattr(line, name) == getattr(stored, name) for name in ("day", "title", "name", "other_account"))


def _same(line: Transfer, stored: Transfer) -> bool:
    return bool(line.lasting_reference and stored.lasting_reference) or key(line.title) == key(stored.title)


def _reworded(line: Transfer, stored: Transfer) -> bool:
    return _other_format(line, stored) and overlap(line.title, stored.title)


def _doubtful(line: Transfer, stored: Transfer) -> bool:
    """A table's title changes with its mapping."""
    return _other_format(line, stored) or line.format == Format.TABLE


def _other_format(line: Transfer, stored: Transfer) -> bool:
    """Two tables may come from different exports, unless they agree on which cells are filled."""
    if line.format == stored.format == Format.TABLE:
        return any(bool(getattr(line, name)) != bool(getattr(stored, name)) for name in ("title", "name", "account"))
    return line.format != stored.format
