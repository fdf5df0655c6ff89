"""Energy that no connection could carry stops a document until a person confirms it with a reason.

A confirmation is a waiver that holds for one finding, with its days and figures, on every road to a document.
"""

from collections.abc import Iterable

from billing.invoices import sheets
from billing.invoices.models import Waiver
from billing.rating.lines import Rating
from billing.rating.plausibility import IMPLAUSIBLE_POWER
from common.findings import Finding, Parked
from common.text import Refusal, text
from customers.models import Contract


def key_of(finding: Finding) -> str:
    return sheets.digest(finding.dump())


class Confirmed:
    """What has been confirmed for a batch of contracts. It takes one query."""

    def __init__(self, contracts: Iterable[Contract]) -> None:
        given = Waiver.objects.filter(contract__in=list(contracts), confirms=True)
        self._keys = set(given.values_list("contract", "key"))

    def lacking(self, contract: Contract, rating: Rating) -> Finding | None:
        doubted = (each for each in rating.warnings if each.code == IMPLAUSIBLE_POWER)
        return next((each for each in doubted if (contract.pk, key_of(each)) not in self._keys), None)

    def require(self, contract: Contract, rating: Rating) -> None:
        if finding := self.lacking(contract, rating):
            raise Parked(finding.code, finding.reason)


def confirm(contract: int, finding: Finding, reason: str, user: str = "") -> None:
    """The caller has whatever the finding stopped rated again."""
    if finding.code != IMPLAUSIBLE_POWER:
        raise Refusal(text("This finding cannot be confirmed. Mend its data."))
    if not reason.strip():
        raise Refusal(text("A confirmation needs a reason."))
    given = {"reason": reason.strip()[:250], "given_by": user}
    Waiver.objects.update_or_create(contract_id=contract, key=key_of(finding), confirms=True, defaults=given)
