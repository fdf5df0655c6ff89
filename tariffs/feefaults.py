"""What makes a tariff's bonuses and one-off fees contradict themselves."""

from collections.abc import Hashable, Iterable, Iterator

from common.text import Text, text
from tariffs.spec import Tariff


def faults(tariff: Tariff) -> Iterator[tuple[str, Text]]:
    """Each with the key of its row, counted from 1."""
    standards, services = tariff.bonuses.standards, tariff.services.items
    rates, fees = tariff.connections.rates, tariff.illegal.fees
    yield from _repeated("bonuses.standards", (each.number for each in standards))
    yield from _repeated("services.items", (each.item.lower() for each in services))
    yield from _repeated("connections.rates", ((each.group, each.line, each.charging) for each in rates))
    yield from _repeated("illegal.fees", (each.item.lower() for each in fees))
    for number, standard in enumerate(standards, 1):
        if (standard.amount is None) == (standard.divisor is None):
            yield f"bonuses.standards[{number}]", text("Give either an amount or a divisor of the wage.")
    for number, service in enumerate(services, 1):
        if service.hourly and (service.further is not None or service.invoiced):
            yield f"services.items[{number}]", text("An hourly service has only its hourly amount.")
    for number, rate in enumerate(rates, 1):
        if rate.group == "III":
            yield f"connections.rates[{number}]", text("Group III pays a share of the outlay, not a rate.")


def _repeated(table: str, keys: Iterable[Hashable]) -> Iterator[tuple[str, Text]]:
    seen: dict[Hashable, int] = {}
    for number, key in enumerate(keys, 1):
        if (first := seen.setdefault(key, number)) != number:
            yield f"{table}[{number}]", text("This row is for the same thing as row {number}.", number=first)
