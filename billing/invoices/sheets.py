"""What a draft shows and an invoice keeps, as data that JSON can hold. Amounts are strings."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeAlias

from billing.invoices.models import Operator
from billing.rating import vat
from billing.rating.inputs import Supply
from billing.rating.lines import Rating
from customers.models import Contract, Customer

Sheet: TypeAlias = dict[str, Any]

_PARTY = ("name", "nip", "street", "postal_code", "city", "email")


def sheet(contract: Contract, supply: Supply, rating: Rating) -> Sheet:
    """One contract's period. Messages are dumped `Text`s."""
    point = contract.point
    low_voltage = supply.terms_on(rating.period.last).voltage == "nN"
    return {
        "contract": contract.number,
        "ppe": point.ppe,
        "address": point.address,
        "from": rating.period.start.isoformat(),
        "to": rating.period.last.isoformat(),
        "kwh": rating.kwh,
        "terms": [each.dump() for each in rating.terms],
        "lines": [line.dump() | {"vat_rate": f"{rating.vat_rate:f}"} for line in rating.lines],
        "vat_rounding": rating.vat_rounding,
        "readings": list(rating.readings),
        "notes": [each.dump() for each in rating.notes],
        "history": [[month.isoformat(), kwh] for month, kwh in rating.history],
        # In connection groups IV and V the law sets the permitted interruptions; in the others, the contract.
        "statutory_breaks": point.connection_group in ("IV", "V") if point.connection_group else low_voltage,
    }


def parties(operator: Operator, contract: Contract) -> dict[str, Any]:
    def party(customer: Customer) -> dict[str, str]:
        return {name: getattr(customer, name) for name in ("code", *_PARTY)}

    seller = {name: getattr(operator, name) for name in (*_PARTY, "phone", "account", "bank", "footer", "made_up")}
    payer = contract.payer or contract.customer
    recipient = party(contract.customer) if payer != contract.customer else None
    return {"seller": seller, "buyer": party(payer), "recipient": recipient}


def totals(sheets: Iterable[Sheet]) -> dict[Decimal, vat.Total]:
    """By VAT rate, for sheets that share a way of rounding."""
    listed = list(sheets)
    lines = [(Decimal(line["net"]), Decimal(line["vat_rate"])) for each in listed for line in each["lines"]]
    return vat.by_rate(lines, listed[0]["vat_rounding"])


def total(sheets: Iterable[Sheet]) -> vat.Total:
    return sum(totals(sheets).values(), vat.Total())


def vat_rows(sheets: Iterable[Sheet]) -> list[dict[str, str]]:
    return [
        {"rate": f"{rate:f}", "net": f"{each.net:f}", "vat": f"{each.vat:f}", "gross": f"{each.gross:f}"}
        for rate, each in totals(sheets).items()
    ]
