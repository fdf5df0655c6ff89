"""What a copied tariff still has from its original, besides the rates. Each may be right, or forgotten."""

from collections.abc import Iterator

from common.text import Text, text
from tariffs.spec import Tariff
from tariffs.wording import CHARGES

_SUBJECTS = CHARGES | {
    "oze": text("OZE fee"),
    "cogeneration": text("Cogeneration fee"),
    "capacity": text("Capacity fee"),
    "capacity_flat": text("Flat capacity fee"),
    "reduction_surcharge": text("Surcharge for reduced power"),
    "direct_line": text("Energy from a direct line"),
    "overrun": text("Exceeding contracted power"),
    "reactive_inductive": text("Inductive reactive energy"),
    "reactive_capacitive": text("Capacitive reactive energy"),
    "losses": text("Losses"),
    "unmetered": text("Supply without a meter"),
    "siren": text("Alarm siren"),
    "storage": text("Energy storage"),
    "prosumer": text("Prosumer"),
    "cluster": text("Energy cluster"),
    "security": text("Extra security of supply"),
    "group_change": text("Change of group"),
    "corrections": text("Corrections"),
    "faulty_meter": text("Faulty meter"),
}
_CHAPTERS = {
    "bonuses": text("Bonuses"),
    "services": text("Services"),
    "connections": text("Connections"),
    "illegal": text("Illegal consumption"),
}


def clauses(tariff: Tariff, original: Tariff) -> list[tuple[Text, str]]:
    """Each subject, with the clause that both tariffs cite for it."""
    old = _cited(original)
    return [each for each in _cited(tariff) if each in old]


def _cited(tariff: Tariff) -> list[tuple[Text, str]]:
    found = [(_SUBJECTS[key], clause) for key, clause in tariff.clauses.items()]
    found += [(text("Group {group}", group=code), group.clause) for code, group in tariff.groups.items()]
    found += [(text("schedule {schedule}", schedule=code), each.clause) for code, each in tariff.schedules.items()]
    tables = dict.fromkeys(rate.clause for rate in tariff.rates)
    found += [(text("Table of rates"), clause) for clause in tables]
    return [(subject, clause) for subject, clause in found if clause]


def parts(tariff: Tariff, original: Tariff) -> Iterator[Text]:
    """Figures and whole tabs that nobody has changed."""
    if tariff.rules.reference_price is not None and tariff.rules.reference_price == original.rules.reference_price:
        yield text("Reference price C_rk")
    if tariff.schedules and tariff.schedules == original.schedules:
        yield text("Hours of the zones")
    for key, name in _CHAPTERS.items():
        if _figures(getattr(tariff, key).model_dump()) == _figures(getattr(original, key).model_dump()):
            yield name


def _figures(content: object) -> object:
    """Without the remarks on the print, which copying drops."""
    if isinstance(content, dict):
        return {key: _figures(value) for key, value in content.items() if key not in ("printed", "note")}
    return [_figures(each) for each in content] if isinstance(content, list | tuple) else content
