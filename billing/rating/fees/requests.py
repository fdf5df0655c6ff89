"""A JSON list of requests for bonuses and fees, and the answer to each."""

import json
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import Field

from billing.rating import bonuses
from billing.rating.fees import connections, illegal, illegal_fees, services
from billing.rating.fees.base import Request
from billing.rating.inputs import Law
from billing.rating.lines import Line
from common.text import Refusal, Text, joined, printable, text
from tariffs.spec import Day, Tariff

_Calculation = Callable[[Tariff, Any, Law, date], list[Line]]


def _plain(function: Callable[..., list[Line]]) -> _Calculation:
    return lambda tariff, request, _, day: function(tariff, request, day)


def _priced(function: Callable[..., list[Line]]) -> _Calculation:
    return lambda tariff, request, law, day: function(tariff, request, law.national, day)


def _illegal(tariff: Tariff, request: illegal.IllegalUse, law: Law, day: date) -> list[Line]:
    return illegal.illegal_consumption(tariff, request, law.national, day, law.tariffs.values())


KINDS: dict[str, tuple[type[Request], _Calculation]] = {
    "voltage_bonus": (bonuses.VoltageBonus, _priced(bonuses.voltage_bonus)),
    "outage_bonus": (bonuses.OutageBonus, _priced(bonuses.outage_bonus)),
    "service_bonus": (bonuses.ServiceBonus, _plain(bonuses.service_bonus)),
    "services": (services.Visit, _plain(services.ordered_services)),
    "restoring": (services.Restoring, _plain(services.restoring_supply)),
    "connection": (connections.Connection, _plain(connections.connection_fee)),
    "advance": (connections.Advance, _plain(connections.connection_advance)),
    "illegal": (illegal.IllegalUse, _illegal),
    "illegal_fees": (illegal_fees.IllegalFees, _priced(illegal_fees.illegal_fees)),
}
_HEADER = ("kind", "tariff", "date")


class _Header(Request):
    kind: str
    tariff: str
    day: Day | None = Field(default=None, validation_alias="date")


def read(written: str) -> list[Any]:
    """Numbers are read as exact decimals."""
    try:
        requests = json.loads(written, parse_float=Decimal, parse_constant=str)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise Refusal(text("The file is not valid JSON: {cause}", cause=str(error))) from None
    if not isinstance(requests, list):
        raise Refusal(text("The file must hold a list of requests."))
    return requests


def answer_all(requests: list[Any], law: Law) -> list[list[Line]]:
    """The lines of every request, or a refusal that names each bad one, counted from 1."""
    answers = []
    reasons: list[Text] = []
    for number, request in enumerate(requests, 1):
        try:
            answers.append(answer(request, law))
        except Refusal as refusal:
            reasons += (text("Request {number}: {cause}", number=number, cause=cause) for cause in refusal.reasons)
    if reasons:
        raise Refusal(*reasons)
    return answers


def cautions(requests: list[Any], law: Law) -> Iterator[Text]:
    """For requests that all have an answer."""
    for number, request in enumerate(requests, 1):
        _, _, asked, day = _understood(request, law)
        if isinstance(asked, illegal.IllegalUse) and (cause := illegal.time_barred(asked, day, day)):
            yield text("Request {number}: {cause}", number=number, cause=cause)


def answer(request: Any, law: Law) -> list[Line]:
    calculation, tariff, asked, day = _understood(request, law)
    return calculation(tariff, asked, law, day)


def _understood(request: Any, law: Law) -> tuple[_Calculation, Tariff, Request, date]:
    if not isinstance(request, Mapping):
        raise Refusal(text("A request is an object with a kind and a tariff."))
    values = {key: value for key, value in request.items() if value is not None}
    header = _Header(**{key: values.pop(key) for key in _HEADER if key in values})
    if header.kind not in KINDS:
        kind = printable(header.kind[:60])
        raise Refusal(text("“{value}” is not one of: {choices}.", value=kind, choices=joined(KINDS)))
    if header.tariff not in law.tariffs:
        raise Refusal(text("There is no tariff “{tariff}”. Load it first.", tariff=printable(header.tariff[:60])))
    tariff = law.tariffs[header.tariff]
    day = header.day or tariff.valid_from
    if day not in tariff.validity:
        reason = text(
            "No tariff covers {day}: {tariff} is valid from {first} to {last}.",
            day=day,
            tariff=tariff.id,
            first=tariff.valid_from,
            last=tariff.valid_to,
        )
        raise Refusal(reason)
    shape, calculation = KINDS[header.kind]
    return calculation, tariff, shape(**values), day
