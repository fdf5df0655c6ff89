"""Connection fees and their advances. Each function raises `Refusal` on input that makes no sense."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from pydantic import AliasChoices, Field

from billing.rating.fees.base import Amount, Money, Positive, Request, given, line, printed, total
from billing.rating.lines import Line
from common.numbers import money, price, trimmed
from common.text import Refusal, Text, joined, text
from tariffs.feespec import ConnectionGroup, ConnectionRate, LineKind, Subject
from tariffs.spec import Tariff, Voltage
from tariffs.wording import LINE_KINDS, SUBJECTS

# Whom a subject counts as under a tariff that has no rule for it.
_OTHERWISE = {
    "micro": "renewable",
    "renewable": "source",
    "cogeneration": "source",
    "charging": "customer",
    "storage": "customer",
}
_DEPOSITORS = ("source", "renewable", "cogeneration", "storage")


class Connection(Request):
    """A new connection; with `previous_kw` an increase; with `rebuild` a replacement, with or without more power."""

    connection_group: ConnectionGroup
    # The connection power after the work.
    kw: Positive | None = None
    # Group VI may be at any voltage. It is at nN unless this says otherwise, or only an outlay is given.
    voltage: Voltage | None = None
    line: LineKind | None = None
    length_m: Amount = Decimal(0)
    subject: Literal["customer"] | Subject = "customer"
    # A source's installed power, where it is not `kw`.
    installed_kw: Positive | None = None
    outlay: Money | None = None
    previous_kw: Positive | None = None
    rebuild: bool = False
    # Of a rebuild paid by outlay: what the increase itself cost. Otherwise it is the rest of `outlay`.
    increase_outlay: Money | None = None
    reserve: bool = Field(default=False, validation_alias=AliasChoices("reserve", "reserve_supply"))

    @property
    def low_voltage(self) -> bool:
        if self.voltage:
            return self.voltage == "nN"
        by_outlay = self.connection_group == "VI" and not self.line and self.outlay is not None and not self.rebuild
        return self.connection_group != "III" and not by_outlay


class Advance(Connection):
    """`amount` is what was agreed. Without it, a source or storage above 1 kV pays the statutory rate per kW."""

    amount: Money | None = None


def connection_fee(tariff: Tariff, request: Connection, day: date) -> list[Line]:
    """Rates at low voltage, a share of the real outlay elsewhere. A free connection is a line of 0 zł."""
    rules = tariff.connections
    _check(tariff, request)
    if request.reserve:
        return [_of_outlay(day, _outlay(request), Decimal(1), text("Reserve supply"), rules.reserve_clause)]
    if not request.rebuild:
        return _for_power(tariff, request, request.outlay, day)
    outlay, old, new = _outlay(request), request.previous_kw, request.kw
    if old is None or new is None or new <= old:
        return [_of_outlay(day, outlay, Decimal(1), text("Rebuilding the connection"), rules.rebuild_clause)]
    kept = money(Fraction(outlay) * Fraction(old) / Fraction(new))
    rebuilt = line(
        "connection",
        day,
        unit_price=kept,
        detail=text("Rebuilding the connection"),
        formula=text("Outlay {outlay} zł × {old} kW ÷ {new} kW", outlay=outlay, old=trimmed(old), new=trimmed(new)),
        clause=rules.rebuild_clause,
    )
    rest = outlay - kept if request.increase_outlay is None else request.increase_outlay
    return [rebuilt, *_for_power(tariff, request, rest, day)]


def connection_advance(tariff: Tariff, request: Advance, day: date) -> list[Line]:
    """An advance on the fee, in a group from which the tariff allows one, and never above the fee."""
    rules, fee = tariff.connections, total(connection_fee(tariff, request, day))
    if request.connection_group not in rules.advance_groups:
        group = request.connection_group
        raise Refusal(
            text("Tariff {tariff} allows no advance in connection group {group}.", tariff=tariff.id, group=group)
        )
    statutory = request.subject in _DEPOSITORS and not request.low_voltage
    if request.amount is None and statutory and rules.advance_per_kw is not None:
        kw, rate = _added_kw(request), price(rules.advance_per_kw)
        most = fee if rules.advance_max is None else min(fee, money(rules.advance_max))
        amount = min(money(Fraction(kw) * Fraction(rate)), most)
        formula = text("{kw} kW × {rate} zł/kW, at most {most} zł", kw=kw, rate=rate, most=most)
    else:
        amount = money(given(request.amount or None, text("the amount of the advance")))
        if amount > fee:
            raise Refusal(text("An advance cannot exceed the fee of {fee} zł.", fee=fee))
        formula = text("{amount} zł, as agreed", amount=amount)
    return [
        line(
            "advance",
            day,
            unit_price=amount,
            detail=text("Advance on the connection fee"),
            formula=formula,
            inputs=[text("Expected connection fee: {fee} zł.", fee=fee)],
            clause=rules.advance_clause,
        )
    ]


def _check(tariff: Tariff, request: Connection) -> None:
    rules, group = tariff.connections, request.connection_group
    if not rules.rates:
        reason = text("Tariff {tariff} has no connection rates. URE must approve them first.", tariff=tariff.id)
        raise Refusal(reason)
    if request.voltage and group != "VI" and request.voltage != ("SN" if group == "III" else "nN"):
        raise Refusal(text("Connection group {group} is not at {voltage}.", group=group, voltage=request.voltage))
    if group == "V" and request.kw and request.kw > rules.group_v_max_kw:
        raise Refusal(text("Connection group V is for up to {kw} kW.", kw=trimmed(rules.group_v_max_kw)))
    if request.previous_kw and not request.rebuild and _added_kw(request) <= 0:
        raise Refusal(text("The new connection power must be above the previous one."))


def _outlay(request: Connection) -> Decimal:
    return money(given(request.outlay, text("the real outlay")))


def _added_kw(request: Connection) -> Decimal:
    return trimmed(given(request.kw, text("the connection power")) - (request.previous_kw or 0))


def _subject(tariff: Tariff, request: Connection) -> tuple[str, list[Text]]:
    """The subject whose rule applies, and why if it is not the one asked for."""
    rules, notes = tariff.connections, []
    subject: str = request.subject
    while subject != "customer" and subject not in rules.subjects:
        missing = text("Tariff {tariff} has no rule for: {subject}.", tariff=tariff.id, subject=SUBJECTS[subject])
        if subject not in _OTHERWISE:
            raise Refusal(missing)
        notes.append(missing)
        subject = _OTHERWISE[subject]
    limits = {
        "micro": rules.micro_max_kw,
        "renewable": rules.renewable_max_kw,
        "cogeneration": rules.cogeneration_max_kw,
    }
    if subject in limits:
        kw, limit = given(request.installed_kw or request.kw, text("the connection power")), trimmed(limits[subject])
        if subject == "micro" and kw > limit:
            raise Refusal(text("A micro-installation has at most {kw} kW.", kw=limit))
        if kw > limit or (kw == limit and subject == "cogeneration" and not rules.cogeneration_max_included):
            return "source", [*notes, text("The lower fee of small sources ends at {kw} kW.", kw=limit)]
    return subject, notes


def _for_power(tariff: Tariff, request: Connection, outlay: Decimal | None, day: date) -> list[Line]:
    """The fee for a new connection, or for the added power."""
    rules = tariff.connections
    subject, notes = _subject(tariff, request)
    work = text("Increase of connection power") if request.previous_kw else text("New connection")
    detail = joined([work, text("group {group}", group=request.connection_group)])
    if request.subject != "customer":
        detail = joined([detail, SUBJECTS[request.subject]])
    if subject == "micro":
        free = text("A micro-installation is connected free of charge.")
        return [line("connection", day, unit_price=0, detail=detail, formula=free, clause=rules.source_clause)]
    if request.low_voltage and subject in ("customer", "charging"):
        return _by_rates(tariff, request, _rate(tariff, request, charging=subject == "charging"), detail, notes, day)
    share, clause = {
        "customer": (rules.high_voltage_share, rules.outlay_clause),
        "charging": (rules.charging_share, rules.charging_clause),
        "storage": (rules.storage_share, rules.storage_clause),
        "renewable": (rules.renewable_share, rules.source_clause),
        "cogeneration": (rules.renewable_share, rules.source_clause),
    }.get(subject, (rules.source_share, rules.source_clause))
    return [_of_outlay(day, money(given(outlay, text("the real outlay"))), share, detail, clause, *notes)]


def _of_outlay(day: date, outlay: Decimal, share: Decimal, detail: Text, clause: str, *notes: Text) -> Line:
    formula = text("{percent}% of the real outlay of {outlay} zł", percent=trimmed(share * 100), outlay=outlay)
    amount = money(Fraction(outlay) * Fraction(share))
    return line("connection", day, unit_price=amount, detail=detail, formula=formula, inputs=notes, clause=clause)


def _rate(tariff: Tariff, request: Connection, *, charging: bool) -> ConnectionRate:
    kind = given(request.line, text("the kind of connection: overhead, cable or to the existing network"))
    for rate in tariff.connections.rates:
        if (rate.group, rate.line, rate.charging) == (request.connection_group, kind, charging):
            return rate
    raise Refusal(
        text(
            "Tariff {tariff} has no connection rate for group {group}: {line}.",
            tariff=tariff.id,
            group=request.connection_group,
            line=LINE_KINDS[kind],
        )
    )


def _by_rates(
    tariff: Tariff, request: Connection, rate: ConnectionRate, detail: Text, notes: list[Text], day: date
) -> list[Line]:
    rules, kw, per_kw = tariff.connections, _added_kw(request), price(rate.per_kw)
    formula, clause = text("{kw} kW × {rate} zł/kW", kw=kw, rate=per_kw), rate.clause
    if request.previous_kw:
        old = trimmed(request.previous_kw)
        formula = text("({new} kW − {old} kW) × {rate} zł/kW", new=trimmed(old + kw), old=old, rate=per_kw)
        clause = ", ".join(filter(None, [clause, "" if request.rebuild else rules.increase_clause]))
    included = trimmed(rules.included_m)
    beyond = request.length_m - included
    built = not request.previous_kw and rate.line != "existing"
    if beyond > 0 and not built:
        notes = [*notes, text("Length is charged only where a new connection is built.")]
    lines = [
        line(
            "connection",
            day,
            quantity=kw,
            unit="kW",
            unit_price=per_kw,
            detail=joined([detail, LINE_KINDS[rate.line]]),
            formula=formula,
            inputs=notes,
            clause=clause,
        )
    ]
    if beyond > 0 and built:
        name = text("Length beyond {metres} m", metres=included)
        per_metre = printed(tariff, rate.per_metre, name)
        length = trimmed(request.length_m)
        lines.append(
            line(
                "connection",
                day,
                quantity=beyond,
                unit="m",
                unit_price=per_metre,
                detail=name,
                formula=text(
                    "({length} m − {included} m) × {rate} zł/m", length=length, included=included, rate=per_metre
                ),
                clause=rules.length_clause,
            )
        )
    return lines
