"""What each contract at a point is owed for the point's interruptions, after what has been decided already."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from billing.bonuses import breaks, footing
from billing.bonuses.breaks import Span
from billing.bonuses.models import Bonus, Interruption, length, moment
from common.text import Refusal, Text, joined, text
from customers.models import Contract, DeliveryPoint


@dataclass
class Share:
    """One contract's part in one interruption."""

    contract: Contract
    interruption: Interruption
    # The time of the interruption that lies within the contract's days.
    span: Span
    excess: list[Span] = field(default_factory=list)
    # The part of the excess that is still to be decided.
    unpaid: list[Span] = field(default_factory=list)
    grounds: list[Text] = field(default_factory=list)
    obstacles: tuple[Text, ...] = ()

    @property
    def key(self) -> tuple[int, int]:
        return self.contract.pk, self.interruption.pk

    @property
    def day(self) -> date:
        return breaks.day_of(self.span[0])


@dataclass
class Account:
    contract: Contract
    shares: list[Share]
    # Seconds that were granted, are no longer owed, and have not been set against other time.
    overpaid: int


def accounts(point: DeliveryPoint) -> list[Account]:
    interruptions = list(point.interruptions.filter(withdrawn=False).order_by("start", "pk"))
    decided = list(Bonus.objects.filter(contract__point=point, kind=Bonus.Kind.OUTAGE).exclude(state__in=Bonus.OPEN))
    return [
        _account(contract, list(_shares(contract, interruptions)), decided)
        for contract in point.contracts.select_related("bonus_agreement", "customer").order_by("start")
    ]


def _shares(contract: Contract, interruptions: Sequence[Interruption]) -> Iterator[Share]:
    for each in interruptions:
        stop = breaks.midnight(contract.days.stop) if contract.end else each.span[1]
        for span in breaks.shared([each.span], [(breaks.midnight(contract.start), stop)]):
            share = Share(contract, each, span)
            try:
                _measure(share, interruptions)
            except Refusal as refusal:
                share.obstacles = refusal.reasons
            yield share


def _measure(share: Share, interruptions: Sequence[Interruption]) -> None:
    """Breaks are measured at the point, so a change of contract does not restart the clock."""
    basis, own = footing.on(share.contract, share.day), share.interruption
    notice = basis.rules.notice_days
    listed = [breaks.Break(each.pk, each.span, each.counts_as_planned(notice)) for each in interruptions]
    limits = {kind: basis.limit(planned=kind) for kind in {each.planned for each in listed}}
    count, planned = breaks.count(listed, limits)[own.pk], own.counts_as_planned(notice)
    share.excess = breaks.shared(count.excess, [share.span])

    kind = text("Planned break") if planned else text("Unplanned break")
    say = share.grounds.append
    say(text("{kind}: {time}.", kind=kind, time=_listed([own.span])))
    if own.planned and not planned:
        say(text("It was planned, but without notice {days} days ahead it counts as unplanned.", days=notice))
    if count.stretch != own.span:
        say(text("It is one break with those that overlap or adjoin it: {time}.", time=_listed([count.stretch])))
    if count.own != [own.span]:
        say(text("Time that it shares with an earlier break is counted there."))
    single, yearly = length(limits[planned].single), length(limits[planned].yearly)
    say(text("Permitted: {single} at a time, and {yearly} in a year.", single=single, yearly=yearly))
    for year, used in count.totals.items():
        say(text("Breaks of this kind in {year}, up to and with this one: {time}.", year=str(year), time=length(used)))
    if share.span != own.span:
        say(text("Within this contract: {time}.", time=_listed([share.span])))
    if share.excess:
        say(text("Beyond the permitted time: {time}.", time=_listed(share.excess)))
    else:
        say(text("The permitted time was not exceeded."))


def _account(contract: Contract, shares: list[Share], decided: Sequence[Bonus]) -> Account:
    """Time that was granted and is no longer owed, as after a mended date, is set against time that is."""
    closed = [span for bonus in decided for span in bonus.time]
    owed = [span for share in shares for span in (share.excess if not share.obstacles else [share.span])]
    granted = [each for each in decided if each.contract_id == contract.pk and each.state == Bonus.State.GRANTED]
    surplus = breaks.total(breaks.without((span for bonus in granted for span in bonus.time), owed))
    mended = {bonus.interruption_id for bonus in granted if breaks.without(bonus.time, owed)}
    for share in sorted(shares, key=lambda share: share.interruption.pk not in mended):
        left = breaks.without(share.excess, closed)
        share.unpaid = breaks.after_first(left, surplus)
        set_off = breaks.total(left) - breaks.total(share.unpaid)
        surplus -= set_off
        if done := breaks.total(share.excess) - breaks.total(left):
            share.grounds.append(text("Of this, already decided: {time}.", time=length(done)))
        if set_off:
            reason = text("Less time that was granted earlier and proved not to be owed: {time}.", time=length(set_off))
            share.grounds.append(reason)
    return Account(contract, shares, surplus)


def _listed(spans: Sequence[Span]) -> Text:
    return joined(
        text("{start} – {end} ({time})", start=moment(start), end=moment(end), time=length(end - start))
        for start, end in spans
    )
