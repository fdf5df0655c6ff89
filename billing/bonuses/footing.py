"""The tariff, the voltage and the contract's own figures on which a bonus rests."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils import timezone

from billing.bonuses.breaks import Limit
from billing.bonuses.models import Agreement
from common.numbers import whole
from common.text import Refusal, text
from customers import qualification
from customers.models import Contract, Terms
from tariffs import groups
from tariffs.feespec import Bonuses
from tariffs.spec import Tariff, Voltage

_STATUTORY_GROUPS = ("IV", "V")


@dataclass(frozen=True)
class Footing:
    contract: Contract
    terms: Terms
    tariff: Tariff

    @property
    def rules(self) -> Bonuses:
        return self.tariff.bonuses

    @property
    def voltage(self) -> Voltage:
        if self.terms.voltage:
            return self.terms.voltage  # type: ignore[return-value]
        if self.terms.group not in self.tariff.groups:
            raise Refusal(text("Tariff {tariff} has no group {group}.", tariff=self.tariff.id, group=self.terms.group))
        return groups.usual_voltage(self.tariff, self.terms.group)

    @property
    def agreement(self) -> Agreement:
        return getattr(self.contract, "bonus_agreement", None) or Agreement()

    def pricing(self, price_per_mwh: Decimal | None) -> dict[str, Any]:
        terms = self.terms
        return {"group": terms.group, "area": terms.area, "voltage": self.voltage, "price_per_mwh": price_per_mwh}

    def agreed_amount(self, standard: int) -> Decimal | None:
        amount = self.agreement.amounts.get(str(standard))
        return None if amount is None else Decimal(amount)

    def limit(self, *, planned: bool) -> Limit:
        kind = "planned" if planned else "unplanned"
        return Limit(self._permitted(f"{kind}_break_hours"), self._permitted(f"{kind}_year_hours"))

    def _permitted(self, name: str) -> int:
        hours, group = getattr(self.agreement, name), self.contract.point.connection_group
        if hours is None and (group in _STATUTORY_GROUPS if group else self.voltage == "nN"):
            hours = getattr(self.rules, name)
        if hours is None:
            reason = text(
                "Outside connection groups IV and V the contract sets the permitted breaks. Enter those of {contract}.",
                contract=self.contract.number,
            )
            raise Refusal(reason)
        return whole(hours, 3600)


def on(contract: Contract, day: date) -> Footing:
    """Outside the contract's days, its nearest terms hold."""
    versions = list(contract.terms.current().select_related("tariff"))
    if not versions:
        raise Refusal(text("Contract {contract} has no terms.", contract=contract.number))
    terms = next((each for each in reversed(versions) if each.start <= day), versions[0])
    return Footing(contract, terms, qualification.in_force(terms.tariff, day))


def now(contract: Contract) -> Footing:
    return on(contract, min(timezone.localdate(), contract.days.last))
