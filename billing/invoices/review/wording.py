"""A stored comparison in words."""

from datetime import date
from decimal import Decimal
from typing import Any

from billing.invoices.review.summary import EXTRA
from billing.rating.lines import CHARGES
from common.text import Text, joined, text

_NAMES = CHARGES | {EXTRA[0]: text("Extra lines")}


def charge(row: dict[str, str]) -> Text:
    return _NAMES[row["charge"]]


def movement(row: dict[str, str]) -> Text | str:
    rose = Decimal(row["change"]) > 0
    return {
        "quantity": text("larger quantity") if rose else text("smaller quantity"),
        "price": text("higher price") if rose else text("lower price"),
        "new": text("not usually billed"),
        "gone": text("not billed this time"),
    }.get(row["moved"], "")


def cause(comparison: dict[str, Any]) -> Text:
    if comparison["basis"] == "none":
        return text("First invoice in this program: no history to compare with")
    if comparison["cause"] is None:
        return text("As usual")
    row = comparison["rows"][comparison["cause"]]
    return joined([charge(row), movement(row)], ": ")


def basis(comparison: dict[str, Any]) -> Text:
    days = {"first": date.fromisoformat(comparison["from"]), "last": date.fromisoformat(comparison["to"])}
    said = [
        {
            "recent": text("Usual is the median daily quantity of the latest invoices, {first} – {last}.", **days),
            "last_year": text("Usual is the daily quantity of the same time last year, {first} – {last}.", **days),
            "season": text(
                "Usual is the median daily quantity of the same season last year, {first} – {last}.", **days
            ),
        }[comparison["basis"]]
    ]
    if (trend := Decimal(comparison["trend"])) != 1:
        said.append(text("It is multiplied by {trend}, which is how use has lately stood to last year's.", trend=trend))
    said.append(text("It is priced as on the latest invoice. Deducted forecasts are left out."))
    return joined(said, " ")
