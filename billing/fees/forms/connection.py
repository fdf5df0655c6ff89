"""A connection's quote or fee, its advances, and its final invoice."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from billing.fees import connecting
from billing.fees.forms.live import LiveForm
from billing.fees.forms.new import SETTLING, VOLTAGES, WHO, NewFeeForm
from billing.fees.models import Fee
from billing.fees.proposal import QUOTE, Proposal
from billing.rating.fees.connections import Advance, Connection, connection_advance, connection_fee
from billing.rating.lines import Line
from common import dating, magnitudes
from common.display import number
from common.numbers import money
from common.text import Refusal, Text, Value, joined, text
from tariffs import store
from tariffs.wording import LINE_KINDS, SUBJECTS

_WORKS = {
    "new": text("a new connection"),
    "increase": text("more power, without rebuilding"),
    "rebuild_more": text("a rebuild with more power"),
    "rebuild": text("a rebuild without more power"),
    "reserve": text("a reserve supply"),
}
# What may turn out otherwise than was quoted.
_ACTUAL = {
    "outlay": text("Outlay, net zł"),
    "increase_outlay": text("Outlay on the increase alone, net zł"),
    "length_m": text("Length of the connection, m"),
}
_ENDED = text("Day the work ended")
_SMALL_SOURCES = ("renewable", "cogeneration", "micro")
_USUAL_KW = {"nN": (0, 400), "SN": (0, 5000)}
_USUAL_LENGTH_M = (0, 999)
# The outlay for each kilowatt of connection power, and for work that has no power.
_USUAL_ZL_PER_KW, _USUAL_OUTLAY_ZL = (50, 2500), (0, 250_000)


class ConnectionForm(NewFeeForm):
    kind, day_label = Fee.Kind.CONNECTION, text("Day of the quote or agreement")
    reference_label, usual_whom = text("Application number"), "new"
    outline = (*WHO, ("work", text("The work")), ("size", text("Power and cost")), *SETTLING)

    def ways(self) -> dict[str, Text]:
        return {QUOTE: text("a quote now, invoices later")} | super().ways()

    def vat(self) -> dict[str, Any]:
        advances = self.way == QUOTE and self.asked["connection_group"] in self.tariff.connections.advance_groups
        return {"vat_rounding": "line" if advances else "total"}

    @property
    def _fuse_limit(self) -> Decimal | None:
        """A tariff that parts its tariff groups by the fuse parts connection groups IV and V by the same one."""
        return min((each.max_fuse_a for each in self.tariff.groups.values() if each.max_fuse_a), default=None)

    def details(self) -> None:
        rules, self.section = self.tariff.connections, "work"
        if not rules.rates:
            raise Refusal(
                text("Tariff {tariff} has no connection rates. URE must approve them first.", tariff=self.tariff.id)
            )
        groups = {
            "III": text("III: above 1 kV"),
            "IV": text("IV: up to 1 kV, above {kw} kW", kw=rules.group_v_max_kw),
            "V": text("V: up to 1 kV and {kw} kW", kw=rules.group_v_max_kw),
            "VI": text("VI: temporary"),
        }
        if fuse := self._fuse_limit:
            groups["IV"] = text(
                "IV: up to 1 kV, above {kw} kW or with a fuse above {amperes} A", kw=rules.group_v_max_kw, amperes=fuse
            )
        work = self.choice("work", text("Scope"), _WORKS, default="increase" if self.contract else "new")
        group = self.choice("group", text("Connection group"), groups)
        self.asked: dict[str, Any] = {
            "connection_group": group,
            "rebuild": work.startswith("rebuild"),
            "reserve": work == "reserve",
        }
        if work in ("rebuild", "reserve"):
            self.section = "size"
            self._outlay()
        elif group:
            self._for_power(work, group)

    def _for_power(self, work: str, group: str) -> None:
        rules, asked = self.tariff.connections, self.asked
        voltage = "SN" if group == "III" else "nN"
        if group == "VI":
            voltage = self.choice("voltage", text("Voltage"), VOLTAGES, default="nN")
        subjects: dict[str, Value] = {"customer": text("a consumer of energy")}
        subjects |= {each: SUBJECTS[each] for each in rules.subjects}
        subject = self.choice("subject", text("What is connected"), subjects, default="customer")
        by_rates = voltage == "nN" and subject in ("customer", "charging")
        asked |= {"voltage": voltage, "subject": subject}
        if by_rates:
            kinds = {each.line for each in rules.rates if each.group == group}
            offered = {code: name for code, name in LINE_KINDS.items() if code in kinds or not kinds}
            asked["line"] = self.choice("line", text("Kind of connection"), offered)
        self.section = "size"
        if work != "new":
            stored = self.contract.point.connection_kw if self.contract else None
            asked["previous_kw"] = self.stored_number("previous_kw", text("Connection power so far, kW"), stored)
        label = text("Connection power, kW")
        asked["kw"] = self.number("kw", label, usual=_USUAL_KW.get(voltage), expected=asked.get("previous_kw"))
        self.large_fuse = False
        if group == "IV" and (limit := self._fuse_limit) and asked["kw"] and asked["kw"] <= rules.group_v_max_kw:
            fuse = self.number("fuse_a", text("Fuse, A"))
            self.large_fuse = bool(fuse and fuse > limit)
        if subject in _SMALL_SOURCES:
            hint = text("Empty takes the connection power.")
            asked["installed_kw"] = self.number(
                "installed_kw", text("Installed power, kW"), required=False, hint=hint, expected=asked["kw"]
            )
        if by_rates and work == "new" and asked["line"] != "existing":
            hint = text("The first {metres} m are included.", metres=rules.included_m)
            asked["length_m"] = _length(self, hint=hint, usual=_USUAL_LENGTH_M)
        if work == "rebuild_more" or not (by_rates or subject == "micro"):
            self._outlay()
        if work == "rebuild_more" and not (by_rates or subject == "micro"):
            asked["increase_outlay"] = _increase_outlay(self)

    def _outlay(self) -> None:
        hint = text("For a quote, the estimate.")
        kw = self.asked.get("kw")
        usual = None if kw else _USUAL_OUTLAY_ZL
        outlay = self.asked["outlay"] = self.number("outlay", _ACTUAL["outlay"], places=2, hint=hint, usual=usual)
        if kw and outlay:
            magnitudes.usual(text("Outlay for each kW, zł"), money(outlay / kw), *_USUAL_ZL_PER_KW)

    def calculate(self) -> tuple[Connection, list[Line]]:
        request, most = Connection(**self.asked), self.tariff.connections.group_v_max_kw
        if request.kw and request.previous_kw and request.kw <= request.previous_kw:
            raise Refusal(text("The new connection power must be above the previous one."))
        if request.connection_group == "IV" and request.kw and request.kw <= most and not self.large_fuse:
            raise Refusal(text("Connection group IV is for more than {kw} kW.", kw=most))
        return request, connection_fee(self.tariff, request, self.when)


def _length(form: LiveForm, **how: Any) -> Decimal | int:
    return form.number("length_m", _ACTUAL["length_m"], zero=True, required=False, **how) or 0


def _increase_outlay(form: LiveForm) -> Decimal | None:
    hint = text("Empty takes the share of the outlay that falls on the added power.")
    return form.number("increase_outlay", _ACTUAL["increase_outlay"], places=2, zero=True, required=False, hint=hint)


class QuotedForm(LiveForm):
    """A step that follows a quote."""

    outline = (("only", ""),)

    def __init__(self, data: Mapping[str, str], fee: Fee) -> None:
        self.fee = fee
        super().__init__(data)


class AdvanceForm(QuotedForm):
    def questions(self) -> None:
        fee = self.fee
        connecting.check_open(fee)
        hint = text("Left after earlier advances: {left} zł.", left=fee.net - fee.advanced())
        statutory = not fee.advanced() and self._has_statutory_advance()
        if statutory:
            hint = text("Empty takes the statutory advance.")
        self.amount = self.number("amount", text("Advance, net zł"), places=2, required=not statutory, hint=hint)
        hint = text(
            "Book the payment first, or the invoice will ask for it. Leave this empty only if the money has not come."
        )
        self.received = self.day("received", connecting.RECEIVED, today=False, required=False, hint=hint, wide=True)
        self.issue_date = self.day("issue_date", text("Issue date"))

    def _has_statutory_advance(self) -> bool:
        try:
            return bool(connection_advance(store.load(self.fee.tariff), Advance(**self.fee.request), self.fee.day))
        except Refusal:
            return False

    def propose(self) -> Proposal:
        return connecting.advance(self.fee, self.amount, self.issue_date, self.received)


class FinalForm(QuotedForm):
    def questions(self) -> None:
        connecting.check_open(self.fee)
        quoted = Connection(**self.fee.request)
        self.actual: dict[str, Any] = {}
        if quoted.outlay is not None:
            hint = text("What was really spent. So far: {outlay} zł.", outlay=quoted.outlay)
            self.actual["outlay"] = self.number(
                "outlay", _ACTUAL["outlay"], places=2, hint=hint, expected=quoted.outlay
            )
        if quoted.rebuild and quoted.previous_kw and not quoted.line and quoted.subject != "micro":
            self.actual["increase_outlay"] = _increase_outlay(self)
        if quoted.line in ("overhead", "cable") and not quoted.previous_kw:
            self.typed.setdefault("length_m", number(quoted.length_m) if quoted.length_m else "")
            self.actual["length_m"] = _length(
                self, expected=quoted.length_m, usual=None if quoted.length_m else _USUAL_LENGTH_M
            )
        self.ended = self.day("day", _ENDED)
        self.issue_date = self.day("issue_date", text("Issue date"), fact=False)

    def propose(self) -> Proposal:
        if self.ended > self.issue_date:
            raise Refusal(text("A document cannot be issued before {day}, the day that it is for.", day=self.ended))
        dating.happened(_ENDED, self.ended)
        replaced = [joined([label]).dump() for label in (*_ACTUAL.values(), _ENDED)]
        facts = [each for each in self.fee.facts if each[0] not in replaced] + self.facts
        return connecting.final(self.fee, self.actual, facts, self.ended, self.issue_date)
