"""The three questions put to one year, and the changes that pay."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from billing.advice import choice, compensation, power
from billing.advice.year import REACTIVE, Cost, Year
from common.text import Text, joined, text

_DEVICES = {
    "reactive_inductive": text("Compensate inductive reactive energy"),
    "reactive_capacitive": text("Compensate capacitive reactive energy"),
}


@dataclass(frozen=True)
class Tip:
    what: Text
    why: Text
    saving: Decimal


class Study:
    def __init__(self, year: Year) -> None:
        self.year = year
        self.groups = choice.compare(year)
        answer = power.advise(year)
        self.power = answer if isinstance(answer, power.Power) else None
        self.no_power = answer if isinstance(answer, Text) else None
        self.compensations = compensation.advise(year)

    @cached_property
    def elsewhere(self) -> power.Option | None:
        """Another group at another power, where that beats changing either alone."""
        option = self.power.elsewhere if self.power else None
        return option if option and option.total < self.groups.best.total else None

    @cached_property
    def options(self) -> list[power.Option]:
        return [each for each in (self.power.now if self.power else None, self.elsewhere) if each]

    @cached_property
    def tips(self) -> list[Tip]:
        present, best = self.year.present, self.groups.best
        tips = [self._power_tip(option) for option in self.options]
        if best is not present:
            what = text("Change the group from {old} to {new}", old=present.terms.group, new=best.terms.group)
            tips.append(Tip(what, text("At the same contracted power."), present.total - best.total))
        tips += [Tip(_DEVICES[each.charge], _device(each), each.saving) for each in self.compensations]
        if self.power and self.power.ahead and not self.power.now:
            what = text("Order {kw} kW for the next year", kw=self.power.ahead.kw)
            why = text("Lowering the power now would not pay, because of the surcharge for reduced power.")
            tips.append(Tip(what, why, self.ahead_saving))
        return sorted(tips, key=lambda tip: -tip.saving)

    @property
    def ahead_saving(self) -> Decimal:
        """Against the present power, itself without any surcharge."""
        assert self.power and self.power.ahead
        present = self.year.present
        return present.total - present.of(power.SURCHARGE) - self.power.ahead.total

    @cached_property
    def together(self) -> Decimal | None:
        """The best terms that can be had now, with reactive energy compensated. None unless that beats every tip."""
        costs: list[Cost] = [*self.groups.priced, *(option.cost for option in self.options)]
        compensated = REACTIVE if self.compensations else ()
        saving = self.year.present.total - min(cost.total - cost.of(*compensated) for cost in costs)
        return saving if self.tips and saving > self.tips[0].saving else None

    def _power_tip(self, option: power.Option) -> Tip:
        year, cost = self.year, option.cost
        if option.group != year.terms.group:
            what = text("Move to group {group} with {kw} kW", group=option.group, kw=option.kw)
        elif year.terms.monthly_kw:
            what = text("Order {kw} kW for every month", kw=option.kw)
        elif option.stretch.lowered:
            what = text("Lower the contracted power from {old} to {new} kW", old=year.kw.normalize(), new=option.kw)
        else:
            what = text("Raise the contracted power from {old} to {new} kW", old=year.kw.normalize(), new=option.kw)
        why = []
        if option.stretch.fuse_a:
            why.append(text("It needs a fuse of at most {amperes} A.", amperes=option.stretch.fuse_a.normalize()))
        if option.stretch.lowered and cost.of(power.SURCHARGE):
            pct = year.tariff.rules.reduction_pct.normalize()
            why.append(text("The {pct}% surcharge for reduced power is already counted.", pct=pct))
        before, after = year.present.of("overrun"), cost.of("overrun")
        if before or after:
            why.append(text("Overruns would cost {after} zł instead of {before} zł.", before=before, after=after))
        return Tip(what, joined(why, " "), year.present.total - cost.total)


def _device(each: compensation.Compensation) -> Text:
    if each.kvar is None:
        return text("The data is not enough to size the device. Its cost is not counted.")
    if each.ample_kvar and each.ample_kvar > each.kvar:
        return text(
            "An automatic capacitor bank of about {least} to {ample} kvar. Its cost is not counted.",
            least=each.kvar,
            ample=each.ample_kvar,
        )
    if each.charge == "reactive_inductive":
        return text(
            "An automatic capacitor bank of at least about {kvar} kvar. Its cost is not counted.", kvar=each.kvar
        )
    return text("A controlled shunt reactor of about {kvar} kvar. Its cost is not counted.", kvar=each.kvar)
