"""Illegal consumption: a lump or a proven period, and the fees for seals and meters."""

from decimal import Decimal
from typing import Any

from billing.fees import supply
from billing.fees.forms import proven
from billing.fees.forms.new import SETTLING, VOLTAGES, WHO, NewFeeForm
from billing.fees.models import Fee
from billing.fees.proposal import INVOICE, NEXT, NOTE
from billing.rating.fees.base import Request
from billing.rating.fees.ceilings import ceiling
from billing.rating.fees.illegal import IllegalUse, illegal_consumption, time_barred
from billing.rating.fees.illegal_fees import IllegalFees, illegal_fees
from billing.rating.fees.illegal_month import OFFENCES
from billing.rating.lines import Line
from common import doubts, magnitudes
from common.text import Text, Value, joined, text
from customers.models import Terms

_FEES_ONLY = "fees_only"
_BASES = {"lump": text("a lump: the period is not known"), "proven": text("a proven period")}
_METERING = {
    "direct": text("direct"),
    "semi_indirect": text("semi-indirect, with current transformers"),
    "indirect": text("indirect, with current and voltage transformers"),
}
_UTILISATION = {"low": text("low utilisation"), "high": text("high utilisation")}
_USUAL_DEVICE_ZL = (0, 3000)
_MONTH_HOURS = 31 * 24
_PHASE_KV = Decimal("0.23")


class IllegalForm(NewFeeForm):
    kind, day_label, reference_label = Fee.Kind.ILLEGAL, text("Day of the inspection"), text("Inspection report number")
    way_hint = text(
        "The EU Court of Justice treats illegally consumed electricity as a supply with VAT (C-677/21, 27 April 2023). "
        "Polish courts had treated the fee as outside VAT. Agree the choice with your accountant."
    )
    outline = (
        *WHO,
        ("found", text("What was found")),
        ("months", text("Use in a comparable period")),
        ("energy", text("Power and energy")),
        ("items", text("Seals and meters")),
        *SETTLING,
    )

    def ways(self) -> dict[str, Text]:
        ways = {NOTE: text("a debit note, without VAT"), INVOICE: text("an invoice with VAT")}
        # The next invoice of a contract with a payer goes to someone who is not to blame.
        if self.has_next_invoice and self.contract and not self.contract.payer:
            ways[NEXT] = text("the next invoice, outside VAT")
        return ways

    def vat(self) -> dict[str, Any]:
        return {"with_vat": self.way == INVOICE}

    def details(self) -> None:
        self.section = "found"
        offences = {code: name for code, name in OFFENCES.items() if (code == "no_contract") != bool(self.contract)}
        if self.contract:
            offences[_FEES_ONLY] = text("only damaged seals or a damaged meter")
        self.offence = self.choice("offence", text("Finding"), offences)
        self.asked: dict[str, Any] = {}
        if not self.offence:
            return
        if self.terms is None:
            self._without_contract()
        else:
            self._under(self.terms)
        if self.offence != _FEES_ONLY:
            self._rates()
        self._works()

    def _without_contract(self) -> None:
        tariff, asked = self.tariff, self.asked
        asked["voltage"] = self.choice("voltage", text("Voltage"), VOLTAGES, default="nN")
        if tariff.areas:
            asked["area"] = self.choice(
                "area", text("Area"), {code: each.name or code for code, each in tariff.areas.items()}
            )
        groups: dict[str, Value] = {"": text("by the voltage and the power")}
        groups |= {code: code for code, each in tariff.groups.items() if not each.schedule}
        hint = text("The single-zone group that would apply. Choose it for a household.")
        asked["group"] = self.choice("group", text("Tariff group"), groups, hint=hint) or None
        self.section = "energy"
        asked["kw"] = self.number("kw", text("Power of the installed appliances, kW"))
        self._lump()

    def _under(self, terms: Terms) -> None:
        assert self.contract
        asked, basis = self.asked, ""
        if self.offence != _FEES_ONLY:
            basis = self.choice("basis", text("Energy is charged as"), _BASES, default="lump")
        kw = terms.powers[self.when.month - 1] if terms.powers else terms.contracted_kw
        if basis == "proven":
            if not (found := proven.ask(self, self.contract, self.when, self.tariff)):
                return
            terms, kw = found.terms, found.kw
            asked |= found.asked
        self.note(text("Tariff group"), terms.group)
        if basis != "proven":
            self.note(text("Contracted power, kW"), kw)
        asked |= {"group": terms.group, "area": terms.area, "voltage": terms.voltage or None}
        asked |= {"kw": kw, "phases": terms.phases}
        if basis == "lump":
            self.section = "energy"
            self._lump()

    def _lump(self) -> None:
        asked = self.asked
        metering = ""
        if self.offence == "tampering":
            metering = asked["metering"] = self.choice("metering", text("Metering system"), _METERING, default="direct")
        if metering in ("", "direct"):
            # A meter has the phases of its contract; a bypass may use fewer.
            known = asked.get("phases")
            counts = ((known,) if known else (1, 3)) if metering else range(1, (known or 3) + 1)
            asked["phases"] = self.choice("phases", text("Phases"), {str(each): each for each in counts})
        if not metering:
            self._fuse()
        elif metering != "direct":
            asked["current_a"] = self.number("primary_a", text("Primary current of the transformer, A"))
        elif asked["phases"] == "3":
            asked["current_a"] = self.number("meter_a", text("Rated current of the meter, A"))
        if metering == "indirect":
            asked["voltage_kv"] = self.number("voltage_kv", text("Upper voltage of the transformer, kV"))
            asked["load_current_a"] = self.number("load_a", text("Rated current of the load, A"))
        hint = text("Empty takes the tariff's ceiling. Enter less if the appliances could not have drawn that much.")
        asked["kwh"] = self.number("kwh", text("Energy charged, kWh"), places=0, required=False, hint=hint, wide=True)

    def _fuse(self) -> None:
        if self.tick("no_fuse", text("There was no fuse")):
            hint = text("At least {amperes} A is taken.", amperes=self.tariff.illegal.least_fuse_a)
            label = text("The fuse that should be there, A")
            self.asked["due_fuse_a"] = self.number("due_fuse_a", label, required=False, hint=hint)
            return
        stored = self.contract.point.fuse_a if self.contract else None
        self.asked["fuse_a"] = self.stored_number("fuse_a", text("Fuse, A"), stored)

    def _rates(self) -> None:
        """What some groups' rates depend on."""
        self.section, group = "energy", self.asked.get("group")
        rates = [each for each in self.tariff.rates if group in each.groups and each.charge != "subscription"]
        if any(each.annual_kwh for each in rates):
            self.asked["annual_kwh"] = self.number("annual_kwh", text("Use in a year, kWh"), places=0, zero=True)
        if any(each.utilisation for each in rates):
            self.asked["utilisation"] = self.choice("utilisation", text("Rates for"), _UTILISATION)
        hint = text("Empty takes the price that the tariff names.")
        label = text("Price of energy, zł/MWh")
        self.asked["price_per_mwh"] = self.number(
            "price", label, places=2, required=False, hint=hint, usual=magnitudes.USUAL_PRICES
        )

    def _works(self) -> None:
        self.section, works = "items", []
        for fee in self.tariff.illegal.fees:
            item = fee.item
            if (fee.power_pct and not self.contract) or not self.tick(f"item_{item}", joined([item, fee.name], ". ")):
                continue
            count = self.count(f"count_{item}", text("How many (item {item})", item=item), beneath=True)
            works.append({"item": item, "count": count})
            if fee.plus_device:
                label = text("Value of the new device, zł (item {item})", item=item)
                works[-1]["device_value"] = self.number(
                    f"device_{item}", label, places=2, fact=False, beneath=True, usual=_USUAL_DEVICE_ZL
                )
        self.asked["fees"] = works
        if self.offence == _FEES_ONLY and not works:
            self.awaited = text("Tick at least one item.")

    def calculate(self) -> tuple[Request, list[Line]]:
        national = self.law.national
        if self.offence == _FEES_ONLY:
            works = IllegalFees(**self.asked)
            return works, illegal_fees(self.tariff, works, national, self.when)
        request = IllegalUse(offence=self.offence, **self.asked)
        others = [each for each in self.law.tariffs.values() if each.id != self.tariff.id]
        lines = illegal_consumption(self.tariff, request, national, self.when, others)
        if caution := time_barred(request, self.when, self.issue_date):
            doubts.ask(caution)
        if not request.start:
            self._doubt_lump(request)
        return request, lines

    def _doubt_lump(self, request: IllegalUse) -> None:
        """A tenfold current shows as more energy than the power gives in a month, and a tenfold power by the fuse."""
        kwh = ceiling(self.tariff.illegal, request)[0] if request.kwh is None else request.kwh
        kw = supply.most_kw(self.contract, [self.terms]) if self.contract and self.terms else request.kw
        magnitudes.drawable(text("Energy charged, kWh"), kwh, _MONTH_HOURS, kw)
        if not self.contract and request.voltage == "nN" and request.fuse_a and request.phases:
            carried = _PHASE_KV * request.fuse_a * request.phases
            magnitudes.usual(text("Power of the installed appliances, kW"), request.kw, 0, magnitudes.TIMES * carried)
