"""A line's explanation as the annex prints it: one run of text, which is laid out much faster than a list."""

import re

from billing.invoices.explain import working
from billing.invoices.explain.working import Dumped
from common.display import day, number, say

# As many as a month has working days. A longer list is left to the line's page.
_MOST_LISTED = 23


def explanation(line: Dumped) -> str:
    formula = say(line["formula"])
    said = [f"{formula[:1].upper()}{formula[1:].removesuffix('.')}.", *map(say, line["inputs"]), _evidence(line)]
    # Turning kWh into MWh, or kW and a month into a product, would only lengthen every invoice.
    if (line["evidence"].keys() & {"maximum", "tangents"}) and (quantity := working.quantity(line)):
        said.append(f"Ilość: {say(quantity)}.")
    said += dict.fromkeys(map(say, line["origin"]))
    if price := working.price(line):
        said.append(f"Cena: {say(price)}.")
    if line["clause"]:
        said.append(f"Podstawa: pkt\N{NO-BREAK SPACE}{line['clause']}\N{NO-BREAK SPACE}taryfy.")
    elif not line["origin"]:
        said.append(say(working.ground(line)))
    return re.sub(r"(?<=\d) (?=zł|[kM]W|[kM]var)", "\N{NO-BREAK SPACE}", " ".join(filter(None, said)))


def _evidence(line: Dumped) -> str:
    hours, days = line["evidence"].get("hours"), working.class_days([line])
    if hours and len(hours) <= _MOST_LISTED:
        listed = (f"{day(when[:10])[:5]} {when[11:16]} +{number(kw)} kW" for when, kw, *_ in sorted(hours))
        return f"Nadwyżki: {'; '.join(listed)}."
    if days and len(days) <= _MOST_LISTED:
        listed = (day(each["day"])[:5] + (f" ({number(each['delta'])}%)" if each["delta"] else "") for each in days)
        return f"Dni, z różnicą średniego zużycia w szczycie i poza nim: {', '.join(listed)}."
    return ""
