"""What a draft shows and an invoice keeps, as data that JSON can hold. Amounts are strings."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from django.conf import settings
from django.utils.module_loading import import_string

from billing.invoices.models import Extra, Operator
from billing.rating import vat
from billing.rating.lines import CHARGES, Rating
from common.numbers import trimmed
from common.text import Text, joined
from customers import countries
from customers.models import Contract, Customer
from tariffs.spec import ALL_DAY
from tariffs.wording import zone_name

Sheet: TypeAlias = dict[str, Any]
# The hours for which a contract itself permits supply to be interrupted, by the names of the tariff's own figures.
Breaks: TypeAlias = Mapping[str, Decimal]

_PARTY = ("name", "nip", "street", "postal_code", "city", "email")
_SELLER = (*_PARTY, "phone", "website", "account", "bank", "footer", "made_up")
_CUSTOMER = ("code", *_PARTY, "country", "foreign_tax_id", "local_government")
# These are left out when empty, so that the fingerprints of drafts stored without them still match.
_OF_SOME_CUSTOMERS = ("vat_group", "ksef_internal_id")


def agreed_breaks(contracts: Sequence[Contract]) -> Mapping[int, Breaks]:
    """By contract id, for those that have any. A higher room keeps them, so a setting names the function."""
    load: Callable[[Sequence[Contract]], Mapping[int, Breaks]] = import_string(settings.AGREED_BREAKS)
    return load(contracts)


def with_breaks(sheet: Sheet, breaks: Breaks | None) -> Sheet:
    if not breaks:
        return sheet
    return sheet | {"agreed_breaks": {name: f"{trimmed(hours):f}" for name, hours in breaks.items()}}


def sheet(contract: Contract, rating: Rating) -> Sheet:
    """One contract's period. Messages are dumped `Text`s."""
    point = contract.point
    low_voltage = rating.voltage == "nN"
    breaks = {name: f"{trimmed(hours):f}" for name, hours in rating.tariff_breaks.items()}
    return {
        "contract": contract.number,
        "ppe": point.ppe,
        "address": point.address,
        "from": rating.period.start.isoformat(),
        "to": rating.period.last.isoformat(),
        "kwh": rating.kwh,
        "terms": [each.dump() for each in rating.terms],
        "lines": [line.dump() | {"vat_rate": f"{rating.vat_rate:f}"} for line in rating.lines],
        "vat_rate": f"{rating.vat_rate:f}",
        "vat_rounding": rating.vat_rounding,
        "readings": list(rating.readings),
        "stretches": list(rating.stretches),
        "notes": [each.dump() for each in rating.notes],
        "history": [[month.isoformat(), kwh] for month, kwh in rating.history],
        # In connection groups IV and V the law sets the permitted interruptions; in the others, the contract.
        "statutory_breaks": point.connection_group in ("IV", "V") if point.connection_group else low_voltage,
        **({"tariff_breaks": breaks} if breaks else {}),
    }


def parties(operator: Operator, contract: Contract) -> dict[str, Any]:
    return {"seller": seller(operator), **customers(contract.customer, contract.payer or contract.customer)}


def seller(operator: Operator) -> dict[str, Any]:
    return {name: getattr(operator, name) for name in _SELLER}


def customers(customer: Customer, payer: Customer) -> dict[str, Any]:
    def party(one: Customer) -> dict[str, Any]:
        abroad = "" if one.country == countries.HOME else countries.names().get(one.country, one.country)
        names = (*_CUSTOMER, *(name for name in _OF_SOME_CUSTOMERS if getattr(one, name)))
        return {name: getattr(one, name) for name in names} | {"country_name": abroad}

    return {"buyer": party(payer), "recipient": party(customer) if payer != customer else None}


def totals(sheets: Iterable[Sheet]) -> dict[Decimal, vat.Total]:
    """By VAT rate, for sheets that share a way of rounding."""
    listed = list(sheets)
    lines = [(Decimal(line["net"]), Decimal(line["vat_rate"])) for each in listed for line in each["lines"]]
    return vat.by_rate(lines, listed[0]["vat_rounding"]) if listed else {}


def total(sheets: Iterable[Sheet]) -> vat.Total:
    return sum(totals(sheets).values(), vat.Total())


def change(before: Iterable[Sheet], after: Iterable[Sheet]) -> dict[Decimal, vat.Total]:
    """The new totals less the old, by VAT rate."""
    old, new = totals(before), totals(after)
    return {
        rate: new.get(rate, vat.Total()) - old.get(rate, vat.Total()) for rate in sorted({*old, *new}, reverse=True)
    }


def emptied(sheet: Sheet) -> Sheet:
    """The same period with nothing to pay."""
    return sheet | {"kwh": 0, "lines": [], "readings": [], "notes": [], "history": [], "stretches": []}


def with_extras(sheet: Sheet, extras: Iterable[Extra]) -> Sheet:
    """Each line is marked with its extra's id, and takes the VAT rate of the sheet."""
    rate = sheet["vat_rate"]
    lines = [line | {"extra": extra.pk, "vat_rate": rate} for extra in extras for line in extra.lines]
    return sheet | {"lines": sheet["lines"] + lines}


def settlement(extras: Iterable[Extra]) -> list[dict[str, Any]]:
    """Extras outside VAT, as a document's `settlement` lists them."""
    return [
        {"kind": "extra", "extra": extra.pk, "label": name_of(line).dump(), "amount": line["net"]}
        for extra in extras
        for line in extra.lines
    ]


def name_of(line: dict[str, Any]) -> Text:
    zone = zone_name(line["zone"]) if line["zone"] not in (None, ALL_DAY) else None
    detail = Text.load(line["detail"]) if line["detail"] else None
    if line["charge"] == "other" and detail:
        return detail
    rest = [each for each in (zone, detail) if each]
    return joined([CHARGES[line["charge"]], joined(rest)], " – ") if rest else CHARGES[line["charge"]]


def keeping_extras(sheet: Sheet, earlier: Sheet) -> Sheet:
    """A period that is rated again keeps its extras and deducted forecasts, so that none is repeated or lost."""
    kept = [line | {"vat_rate": sheet["vat_rate"]} for line in earlier["lines"] if "extra" in line]
    return sheet | {"lines": sheet["lines"] + kept + [line for line in earlier["lines"] if "forecast" in line]}


def changed_lines(before: Sheet, after: Sheet) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The lines of each that the other lacks."""

    def printed(line: dict[str, Any]) -> tuple[Any, ...]:
        return line["charge"], line["zone"], *(Decimal(line[name]) for name in ("quantity", "unit_price", "vat_rate"))

    gone, fresh = list(before["lines"]), []
    for line in after["lines"]:
        if twin := next((each for each in gone if printed(each) == printed(line)), None):
            gone.remove(twin)
        else:
            fresh.append(line)
    return gone, fresh


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def vat_rows(by_rate: dict[Decimal, vat.Total]) -> list[dict[str, str]]:
    return [
        {"rate": f"{rate:f}", "net": f"{each.net:f}", "vat": f"{each.vat:f}", "gross": f"{each.gross:f}"}
        for rate, each in by_rate.items()
    ]
