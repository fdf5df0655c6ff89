"""The flag with which `bill`, `correct` and `forecast` confirm implausible power."""

from collections.abc import Callable, Iterable
from typing import Any

from django.core.management.base import CommandParser

from billing.invoices import checks
from billing.rating.plausibility import IMPLAUSIBLE_POWER
from common.findings import Finding
from common.text import Text, text
from customers.models import Contract


def add_flag(parser: CommandParser) -> None:
    parser.add_argument(
        "--confirm-power",
        nargs=2,
        action="append",
        default=[],
        metavar=("CONTRACT", "REASON"),
        help="confirms this contract's implausible power; give it once for each contract",
    )


def confirm(given: Any, found: Iterable[tuple[str, Finding]], warn: Callable[[Text], None]) -> None:
    """`given` is the flag's value, and `found` pairs contracts' numbers with what stops them."""
    reasons, used = dict(given), set()
    for number, finding in list(found) if reasons else ():
        if finding.code == IMPLAUSIBLE_POWER and number in reasons:
            checks.confirm(Contract.objects.get(number=number), finding, reasons[number])
            used.add(number)
    for number in sorted(reasons.keys() - used):
        warn(text("Contract {contract} has no implausible power to confirm.", contract=number))
