"""Ordered services, and restoring supply."""

from decimal import Decimal
from typing import Any

from billing.fees.forms.new import SETTLING, VOLTAGES, WHO, NewFeeForm
from billing.fees.models import Fee
from billing.rating.fees.services import Ordered, Restoring, Visit, ordered_services, restoring_supply
from billing.rating.lines import Line
from common.text import Refusal, joined, text
from tariffs.feespec import Service
from tariffs.wording import EXEMPTIONS

_USUAL_KM, _USUAL_HOURS, _USUAL_INVOICE_ZL = (0, 99), (0, 9), (0, 2000)


class ServiceForm(NewFeeForm):
    kind, day_label = Fee.Kind.SERVICE, text("Day of the visit")
    outline = (*WHO, ("items", text("Done on this visit")), *SETTLING)

    def details(self) -> None:
        table, self.section = self.tariff.services, "items"
        if not table.items:
            raise Refusal(text("Tariff {tariff} lists no ordered services.", tariff=self.tariff.id))
        self.items = [
            self._ordered(each)
            for each in table.items
            if self.tick(f"item_{each.item}", joined([each.item, each.name], ". "))
        ]
        self.km = Decimal(0)
        if table.per_km:
            hint = text("The first {km} km are included.", km=table.included_km)
            self.km = self.number(
                "km", text("Distance, km"), zero=True, required=False, hint=hint, usual=_USUAL_KM
            ) or Decimal(0)
        if not self.items:
            self.awaited = text("Tick at least one item.")

    def _ordered(self, service: Service) -> dict[str, Any]:
        item, ordered = service.item, dict[str, Any](item=service.item)
        if service.exemption:
            label = text("Free of charge: {reason}.", reason=EXEMPTIONS[service.exemption])
            if self.tick(f"exempt_{item}", label, beneath=True):
                return ordered | {"exempt": True}
        if service.hourly:
            ordered["hours"] = self.number(
                f"hours_{item}", text("Hours (item {item})", item=item), fact=False, beneath=True, usual=_USUAL_HOURS
            )
        elif service.amount is not None:
            ordered["count"] = self.count(f"count_{item}", text("How many (item {item})", item=item), beneath=True)
        if service.invoiced:
            ordered["invoice"] = self.number(
                f"invoice_{item}",
                text("Outside invoice, net zł (item {item})", item=item),
                places=2,
                usual=_USUAL_INVOICE_ZL,
                required=service.amount is None,
                hint="" if service.amount is None else text("Empty if the operator did the work itself."),
                fact=False,
                beneath=True,
            )
        return ordered

    def calculate(self) -> tuple[Visit, list[Line]]:
        request = Visit(items=tuple(Ordered(**each) for each in self.items), km=self.km)
        return request, ordered_services(self.tariff, request, self.when)


class RestoringForm(NewFeeForm):
    kind, day_label = Fee.Kind.RESTORING, text("Day of restoring")
    outline = (*WHO, *SETTLING)

    def details(self) -> None:
        known = self.contract_voltage
        self.voltage = self.choice(
            "voltage", text("Voltage"), {known: VOLTAGES.get(known, known)} if known else VOLTAGES
        )

    def calculate(self) -> tuple[Restoring, list[Line]]:
        request = Restoring(voltage=self.voltage)
        return request, restoring_supply(self.tariff, request, self.when)
