"""Reactive energy beyond what the contract allows."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

from billing.rating.case import Case
from billing.rating.energy import ByZone, running_whole
from billing.rating.lines import Line, Price, grouped, measure, reach, shared_price, sum_of
from billing.rating.segments import Segment
from common.findings import Parked
from common.numbers import price as printed
from common.numbers import rounded, trimmed
from common.text import Text, text
from tariffs.spec import ALL_DAY, ClauseKey

_REACTIVE_UNITS = {"kWh": "kvarh", "MWh": "Mvarh"}


@dataclass(frozen=True, slots=True)
class Tangent:
    """A zone's totals. Where the meter counts only the excess, `q` is that excess."""

    a: int
    q: int
    tg0: Decimal
    is_excess: bool

    @property
    def tg(self) -> Fraction:
        return Fraction(self.q, self.a) + (Fraction(self.tg0) if self.is_excess else 0)

    def worked(self, kwh: int) -> Text:
        tg = "{q} ÷ {a} + {tg0}" if self.is_excess else "{q} ÷ {a}"
        wording = "{kwh} kWh × (√((1 + (" + tg + ")²) ÷ (1 + {tg0}²)) − 1)"
        return Text(wording, {"kwh": kwh, "q": self.q, "a": self.a, "tg0": trimmed(self.tg0)})

    def evidence(self) -> list[str]:
        """A in kWh, all the inductive energy in kvarh, tg φ and tg φ₀."""
        return [
            f"{each:f}" for each in (Decimal(self.a), trimmed(self.tg * self.a), rounded(self.tg, 4), trimmed(self.tg0))
        ]


@dataclass(frozen=True, slots=True)
class Share:
    segment: Segment
    zone: str | None
    amount: Fraction
    price: Price
    formula: Text
    inputs: tuple[Text, ...]
    is_reactive: bool
    clause: ClauseKey
    tangent: Tangent | None = None
    kwh: int = 0


def reactive_inductive(case: Case) -> Iterator[Line]:
    billed = [segment for segment in case.segments if segment.reactive != "none"]
    if not billed:
        return iter(())
    active = case.energy.whole("drawn")
    measured_excess = case.sources.exists("reactive_excess", case.period)
    inductive = running_whole({segment: _inductive(case, segment, measured_excess) for segment in billed})
    cells = [((zone, segment.tg_phi0), (segment, zone)) for segment in billed for zone in inductive[segment]]
    shares: list[Share] = []
    for group in grouped(cells):
        shares += _excess(case, [segment for segment, _ in group], group[0][1], active, inductive, measured_excess)
    return _lines("reactive_inductive", shares)


def _inductive(case: Case, segment: Segment, measured_excess: bool) -> dict[str, Fraction]:
    days, zoning = segment.days, segment.zoning if segment.reactive == "by_zone" else None
    if measured_excess:
        return case.sources.by_zone("reactive_excess", days, zoning)
    metered = case.sources.by_zone("reactive_inductive", days, zoning)
    if case.sources.exists("loss_reactive", days):
        lost, total = case.sources.total("loss_reactive", days), sum(metered.values())
        lost *= -1 if (segment.terms.loss_reactive_pct or 0) < 0 else 1
        case.journal.note(text("Inductive energy includes the losses that the meter counted."))
        return {
            z: max(q + lost * (q / total if total else Fraction(1, len(metered))), Fraction())
            for z, q in metered.items()
        }
    pct = segment.terms.loss_reactive_pct
    if not pct:
        return metered
    if segment.tariff.rules.reactive_loss_base == "active":
        base = case.sources.by_zone("active_import", days, segment.zoning)
        base = base if zoning else {ALL_DAY: sum(base.values(), Fraction())}
        case.journal.note(text("Inductive energy includes losses of {pct}% of the active energy.", pct=pct))
    else:
        base = metered
        case.journal.note(text("Inductive energy includes losses of {pct}%.", pct=pct))
    return {zone: max(q + base[zone] * Fraction(pct) / 100, Fraction()) for zone, q in metered.items()}


def _excess(
    case: Case, segments: list[Segment], zone: str, active: ByZone, inductive: ByZone, measured_excess: bool
) -> Iterator[Share]:
    """One zone, or the whole day, judged on the period's totals."""
    taken = {
        (segment, name): kwh for segment in segments for name, kwh in active[segment].items() if zone in (ALL_DAY, name)
    }
    a, q = sum(taken.values()), sum(inductive[segment][zone] for segment in segments)
    totals = text("Active energy A = {a} kWh; inductive energy Q = {q} kvarh.", a=a, q=q)
    if a == 0:
        formula = text("inductive energy taken without active energy × price")
        for segment in segments:
            if amount := Fraction(inductive[segment][zone]):
                for part, price in _spread(case, segment, zone, amount, active):
                    yield Share(segment, zone, part, price, formula, (totals,), True, "reactive_capacitive")
        return
    tg0 = segments[0].tg_phi0
    tangent = Tangent(a, q, tg0, measured_excess)
    tg = tangent.tg
    if tg <= tg0:
        return
    if measured_excess:
        totals = text("Active energy A = {a} kWh; excess ΔE = {q} kvarh; tg φ = ΔE ÷ A + tg φ₀.", a=a, q=q)
    inputs = (totals, text("tg φ = {tg}; tg φ₀ = {tg0}.", tg=rounded(tg, 4), tg0=trimmed(tg0)))
    formula = text("A × (√((1 + tg²φ) ÷ (1 + tg²φ₀)) − 1) × price")
    factor = _root((1 + tg**2) / (1 + Fraction(tg0) ** 2)) - 1
    for (segment, name), kwh in taken.items():
        price = _price(case, segment, name)
        yield Share(segment, zone, kwh * factor, price, formula, inputs, False, "reactive_inductive", tangent, kwh)


def _root(value: Fraction) -> Fraction:
    with localcontext(prec=40):
        return Fraction((Decimal(value.numerator) / value.denominator).sqrt())


def reactive_capacitive(case: Case) -> Iterator[Line]:
    billed = [segment for segment in case.segments if segment.reactive != "none"]
    if not billed or not case.sources.expected("reactive_capacitive"):
        return iter(())
    exact = {segment: case.sources.by_zone("reactive_capacitive", segment.days, None) for segment in billed}
    amounts = running_whole(exact)
    total = text("Capacitive energy: {q} kvarh.", q=sum(each[ALL_DAY] for each in amounts.values()))
    formula = text("capacitive energy × price")
    shares = [
        Share(segment, None, part, price, formula, (total,), True, "reactive_capacitive")
        for segment, amount in amounts.items()
        if amount[ALL_DAY]
        for part, price in _spread(case, segment, ALL_DAY, Fraction(amount[ALL_DAY]), case.energy.whole("drawn"))
    ]
    return _lines("reactive_capacitive", shares)


def _spread(case: Case, segment: Segment, zone: str, amount: Fraction, active: ByZone) -> list[tuple[Fraction, Price]]:
    """Where the price differs by zone, a whole-day amount follows the active energy, or else goes in equal parts."""
    weights = active[segment] if zone == ALL_DAY else {zone: 1}
    if not any(weights.values()):
        weights = dict.fromkeys(weights, 1)
    total = sum(weights.values())
    return [(amount * Fraction(weight, total), _price(case, segment, name)) for name, weight in weights.items()]


def _price(case: Case, segment: Segment, zone: str) -> Price:
    rules = segment.tariff.rules
    if rules.reactive_price == "variable_rate":
        rate = case.prices.variable(segment, zone)
        if rate is None:
            raise Parked("rate_missing", text("Reactive energy needs a variable network rate in the tariff."))
        return rate.times(
            rules.reactive_rate_times, text("Reactive energy pays that × {x}.", x=rules.reactive_rate_times)
        )
    if segment not in case.reactive_prices:
        case.reactive_prices[segment] = _by_reference(case, segment)
    return case.reactive_prices[segment]


def _by_reference(case: Case, segment: Segment) -> Price:
    tariff, rules = segment.tariff, segment.tariff.rules
    if rules.reference_price is None:
        reference = case.prices.national("reference_price", tariff.approved_on or tariff.valid_from, "MWh")
        assert reference is not None
    else:
        value = printed(rules.reference_price)
        origin = text(
            "Reference price C_rk when tariff {tariff} was approved: {value} zł/MWh.",
            tariff=tariff.id,
            value=value,
            tariff_code=tariff.id,
        )
        reference = Price(value, "MWh", (origin,))
    k = rules.k(segment.voltage)
    return reference.times(k, text("At {voltage}, k = {k}.", voltage=segment.voltage, k=k))


def _lines(charge: str, shares: list[Share]) -> Iterator[Line]:
    for group in grouped(((share.zone, share.price.key, share.is_reactive), share) for share in shares):
        first, price = group[0], shared_price([share.price for share in group])
        inputs: list[Text] = []
        for share in group:
            inputs += [each for each in share.inputs if each not in inputs]
        amount = sum(share.amount for share in group)
        taken: Counter[Tangent] = Counter()
        for share in group:
            if share.tangent:
                taken[share.tangent] += share.kwh
        addends = [tangent.worked(kwh) for tangent, kwh in taken.items()] or [measure(amount, "kvarh")]
        if quantity := price.quantity(amount):
            yield Line(
                charge=charge,
                zone=first.zone,
                days=reach(share.segment.days for share in group),
                quantity=quantity,
                unit=_REACTIVE_UNITS[price.per] if first.is_reactive else price.per,
                price=price,
                formula=first.formula,
                worked=price.worked_quantity(sum_of(addends)) if taken or price.per != "kWh" else None,
                inputs=tuple(inputs),
                clause=first.segment.clause(first.clause),
                evidence={"tangents": [tangent.evidence() for tangent in taken]} if taken else {},
            )
