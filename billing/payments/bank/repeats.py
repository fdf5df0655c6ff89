"""Which lines of a statement are transfers that are stored already.

Each stored transfer stands for at most one line, so equal payments count as often as one statement lists them.
Most banks' references are no help: they are missing, or start again in each statement.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from datetime import timedelta
from decimal import Decimal

from billing.payments.bank import rereading
from billing.payments.bank.models import Format, Statement, Transfer
from common.folding import key

# Between a transfer's booking and its value date.
_SLACK = timedelta(days=7)
# So many transfers of the same days and amounts are no chance.
_TELLING = 3
_Test = Callable[[Transfer, Transfer], bool]


def find(statement: Statement, fresh: Sequence[Transfer], ours: Collection[str] = ()) -> dict[int, Transfer]:
    """Stored transfers by the places of the lines that repeat them. A doubtful line gets its `resembles`.

    `ours` are the accounts on the operator's side, which an earlier reading may have taken for the counterparty's.
    """
    stored = Transfer.objects.filter(day__range=(statement.first - _SLACK, statement.last + _SLACK))
    free: dict[Decimal, list[Transfer]] = defaultdict(list)
    amounts = {each.amount for each in fresh}
    for each in stored.exclude(statements__in=_neighbours(statement)).order_by("pk").iterator(2000):
        if each.amount in amounts and _same_account(each.account, statement.account):
            free[each.amount].append(each)
    found: dict[int, Transfer] = {}

    def reread(line: Transfer, stored: Transfer) -> bool:
        return _of_one_day(line, stored) and rereading.may_be(line, stored, ours)

    tests: tuple[tuple[_Test, _Test], ...] = (
        (_may_be, _identical),
        (_may_be, _same),
        (_may_be, _reworded),
        (reread, rereading.has_the_title),
        (reread, rereading.lost_the_title),
        (_may_be, _doubtful),
        (reread, rereading.is_doubtful),
    )
    for possible, test in tests:
        for place, line in enumerate(fresh):
            if place in found:
                continue
            twin = next((each for each in free[line.amount] if possible(line, each) and test(line, each)), None)
            if twin is None:
                continue
            free[line.amount].remove(twin)
            if test in (_doubtful, rereading.is_doubtful):
                line.resembles = twin
            else:
                found[place] = twin
    return found


def read_otherwise(statement: Statement, fresh: Sequence[Transfer]) -> list[Transfer]:
    """The transfers of this very statement, if it is stored as an earlier release or another mapping read it."""
    if not fresh:
        return []
    moves = Counter((each.day, each.amount) for each in fresh)
    for other in Statement.objects.filter(format=statement.format, first=statement.first, last=statement.last):
        balanced = other.opening is not None and statement.opening is not None
        if balanced and (other.opening, other.closing) != (statement.opening, statement.closing):
            continue
        if not _same_account(other.account, statement.account) or other.added + other.known != len(fresh):
            continue
        stored = list(other.transfers.all())
        if any(each.reading == fresh[0].reading for each in stored):
            continue
        # A payment and its reversal leave the balance as it was, and may come twice in a day.
        telling = (balanced and other.opening != other.closing) or len(moves) >= _TELLING
        if telling and moves == Counter((each.day, each.amount) for each in stored):
            return stored
    return []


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


def is_named(account: str) -> bool:
    """Whether a table gave the account's name, or its number with most digits hidden."""
    return not account.isdigit() and sum(map(str.isdigit, account)) < 10


def _same_account(one: str, other: str) -> bool:
    """A name may stand for any number."""
    return _fit(one, other) or is_named(one) != is_named(other)


def overlap(one: str, other: str) -> bool:
    one, other = key(one), key(other)
    return one in other or other in one


def same_parties(one: Transfer, other: Transfer) -> bool:
    """As far as both name them."""
    if not (_fit(one.other_account, other.other_account) and _fit(one.collection, other.collection)):
        return False
    return bool(one.other_account and other.other_account) or overlap(one.name, other.name)


def _may_be(line: Transfer, stored: Transfer) -> bool:
    return _of_one_day(line, stored) and same_parties(line, stored)


def _of_one_day(line: Transfer, stored: Transfer) -> bool:
    if line.day != stored.day and not (
        _other_format(line, stored) and {line.day, line.value_day} & {stored.day, stored.value_day}
    ):
        return False
    return _fit(line.lasting_reference, stored.lasting_reference)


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
