"""What the columns of a bank's table hold: a guess for a new mapping, and what a saved one leaves unsaid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations, pairwise, permutations

from billing.payments.bank.readers import labels, shapes
from billing.payments.bank.readers.lines import account_number, is_account, money
from common.folding import key
from common.tables import cells

Rows = Sequence[Sequence[str]]

SIDES = cells.one_of(
    {
        "C": "CR|CT|CRDT|credit|kredyt|MA|uznanie|uznania|wpływ|wpływy|wpłata|przychód|przychodzący|przychodząca",
        "D": "DR|DT|DBIT|debit|debet|WN|winien|obciążenie|obciążenia|wydatek|wydatki|wypłata|rozchód|wychodzący"
        "|wychodząca|opłata|prowizja",
    }
)
_SIGNS = {"+": "C", "-": "D"}
_WAY = re.compile("(?:przy|wy)chodzac[ay]")
TOLD = ("title", "name", "other_account", "collection")
_AN_ACCOUNT = "(?:numer|nr)?(?:rachun(?:ek|ku)|kont[oa]|account|iban)"
_OWN = f"numerrachunkukarty|{_AN_ACCOUNT}(?:wlasn|klienta|posiadacza|firm)|mojrachunek|nazwa(?:rachunku|konta)|produkt$"
# The beginnings of headers, the likeliest first. A column goes to the first role that claims it.
_HEADERS = {
    "day": "dataksieg datazaksieg dataoperacji datatransakcji datarozliczenia bookingdate completeddate data date",
    "balance": "saldo balance",
    "debit": "(?:kwota)?(?:obciaz|debet|wyplat|rozchod) kwotawn wn$ winien$ wydatki debit(?!credit)",
    "amount": "kwota.*waluc?t?(?:ie|a)rachunku kwota(?!blokady|vat) uznani wplywy amount credit(?!debit) "
    "kredyt wplat przychod ma$",
    "currency": "walutarachunku waluta currency",
    "side": "strona",
    "collection": f"{_AN_ACCOUNT}(?:wirtualn|indywidualn) idiph swrk",
    "account": _OWN,
    "other_account": f"{_AN_ACCOUNT}(?:kontrahenta|strony|przeciwst) {_AN_ACCOUNT}(?:nadawcy|zrodlow|zleceniodawcy) "
    "nakonto zkonta zrachunku (?:numer|nr)(?:konta|rachunku) account",
    "name": "nadawca nazwanadawcy danenadawcy danekontrahenta kontrahent odbiorca zleceniodawca nazwa(?!banku) name "
    "strona",
    "title": "tytul title szczegolytransakcji opis description szczegoly daneoperacji tresc",
}
_SENDER = re.compile("nadawc|zleceniodawc|platnik|zrodlow|obciazan|zrachunku|zkonta|sender|payer|debtor")
_RECEIVER = re.compile(
    "odbiorc|beneficjent|adresat|docelow|uznawan|narachunek|nakonto|receiver|recipient|payee|creditor"
)
_OF_ACCOUNT, _OF_NEITHER = (
    re.compile("rachun|kont[oa]|account|iban"),
    re.compile("^adres(?!at)|bank|referenc|identyf|nip"),
)


@dataclass(frozen=True)
class Plan:
    places: dict[str, int]
    # For a role that has a column for each party: the sender's and the receiver's.
    pairs: dict[str, tuple[int, int]]
    # Columns whose cells say themselves what they hold.
    labelled: list[int]
    # Whether the column of the counterparty's account is only the sender's, which on a debit is the operator.
    sender_only: bool


def side(cell: str) -> str:
    """C for a credit and D for a debit, from a word, a sign, or the kind of transfer."""
    way = _WAY.search(key(cell))
    return _SIGNS.get(cell) or SIDES(way[0] if way else cell)


def guess(header: Sequence[str], rows: Rows, own: str) -> dict[str, int]:
    if not any(header):
        return _by_values(rows, own)
    keys, kinds = [key(title) for title in header], shapes.kinds_of(rows)
    columns: dict[str, int] = {}

    def can_be(role: str, at: int) -> bool:
        """“Obciążenie/Uznanie” may head the sides, and “Strona transakcji” the counterparties."""
        if at in columns.values():
            return False
        if role == "side" and keys[at].startswith(("stronatransakcji", "stronaoperacji")):
            return any(shapes.reads(side, row[at]) or len(row[at]) == 1 for row in rows)
        return role not in ("debit", "amount") or not _is_sides(rows, at)

    for role, starts in _HEADERS.items():
        fitting = (at for start in starts.split() for at, title in enumerate(keys) if re.match(start, title))
        if (place := next((at for at in fitting if can_be(role, at)), None)) is not None:
            columns[role] = place
    # Beside the counterparty's account, or with a name in it, a bare “Konto” is the operator's.
    for at, title in enumerate(keys):
        if at not in columns.values() and re.fullmatch(_AN_ACCOUNT, title):
            columns.setdefault(
                "account" if "other_account" in columns or kinds[at] == shapes.WORDS else "other_account", at
            )
    return plan(header, rows, columns, own).places


def _by_values(rows: Rows, own: str) -> dict[str, int]:
    kinds = shapes.kinds_of(rows)

    def of(kind: str) -> list[int]:
        return [at for at, each in enumerate(kinds) if each == kind]

    sums = [at for at in of(shapes.NUMBER) if any(shapes.has_decimals(row[at]) for row in rows)]
    columns = dict(zip(("day",), of(shapes.DAY), strict=False)) | dict(zip(("amount",), sums, strict=False))
    if running := next((pair for pair in permutations(sums[:6], 2) if _runs(rows, *pair)), None):
        columns["amount"], columns["balance"] = running
    else:
        columns |= _in_two_columns(rows, sums[:6])
    columns |= dict(zip(("currency",), of(shapes.CURRENCY), strict=False))
    for at in of(shapes.ACCOUNT):
        columns.setdefault("account" if _all_own(rows, at, own) else "other_account", at)
    words = [at for at in of(shapes.WORDS) if not _is_sides(rows, at)]
    beside = [at for at in words if abs(at - columns.get("other_account", -9)) == 1]
    if beside and len(words) > 1:
        columns["name"] = beside[0]
    if rest := [at for at in words if at != columns.get("name")]:
        # Titles have more figures in them than names and kinds of transfer have.
        columns["title"] = max(rest, key=lambda at: sum(letter.isdigit() for row in rows for letter in row[at]))
    return plan([""] * len(kinds), rows, columns, own).places


def _runs(rows: Rows, amount: int, balance: int) -> bool:
    """Whether one column is the balance after the other, the newest first or last."""
    if len(rows) < 2 or not all(shapes.reads(money, row[at]) for row in rows for at in (amount, balance)):
        return False
    return _add_up([(money(row[amount]), money(row[balance])) for row in rows])


def _add_up(figures: list[tuple[Decimal, Decimal]]) -> bool:
    return any(all(a[1] + b[0] == b[1] for a, b in pairwise(order)) for order in (figures, figures[::-1]))


def _in_two_columns(rows: Rows, sums: list[int]) -> dict[str, int]:
    """Debits and credits apart. The balance or a minus tells which is which, and otherwise the debits come first."""
    figures = {
        at: [money(row[at] or "0") for row in rows]
        for at in sums
        if all(shapes.reads(money, row[at] or "0") for row in rows)
    }
    for pair in combinations(figures, 2):
        if any(bool(a) == bool(b) for a, b in zip(*map(figures.__getitem__, pair), strict=True)):
            continue
        for debit, credit in (pair, pair[::-1]):
            moved = [a - abs(b) for a, b in zip(figures[credit], figures[debit], strict=True)]
            for balance in (at for at in figures if at not in pair):
                if _add_up(list(zip(moved, figures[balance], strict=True))):
                    return {"debit": debit, "amount": credit, "balance": balance}
        debit, credit = pair[::-1] if min(figures[pair[1]]) < 0 else pair
        return {"debit": debit, "amount": credit}
    return {}


def plan(header: Sequence[str], rows: Rows, chosen: dict[str, int], own: str) -> Plan:
    """A mapping has one column for each role, and the proposed ones are easily accepted without a second look."""
    keys, places = [key(title) for title in header], dict(chosen)
    free = [at for at in range(len(header)) if at not in places.values()]
    other = places.get("other_account")
    if other is not None and _is_ours(keys[other], rows, other, own) and places.setdefault("account", other) == other:
        del places["other_account"]
        holding = (at for at in free if any(is_account(row[at]) for row in rows) and not _all_own(rows, at, own))
        places |= dict(zip(("other_account",), holding, strict=False))
    if (
        not places.keys() & {"side", "debit"}
        and "amount" in places
        and not any("-" in row[places["amount"]] for row in rows)
    ):
        # Without its side, a debit that has no sign would be money received.
        places |= dict(zip(("side",), (at for at in free if _is_sides(rows, at)), strict=False))
    pairs = {role: pair for role in ("name", "other_account") if (pair := _pair(keys, places, role))}
    sender_only = "other_account" in places.keys() - pairs.keys() and _party(keys[places["other_account"]]) == 0
    return Plan(places, pairs, _labelled(keys, rows, places), sender_only)


def _all_own(rows: Rows, at: int, own: str) -> bool:
    return bool(own and rows) and all(account_number(row[at]) == own for row in rows)


def _is_ours(title: str, rows: Rows, at: int, own: str) -> bool:
    if re.match(_OWN, title):
        return True
    says_whose = _SENDER.search(title) or _RECEIVER.search(title) or "kontrahent" in title
    return not says_whose and _all_own(rows, at, own)


def _is_sides(rows: Rows, at: int) -> bool:
    """Among credits and debits, a word that is neither gets its row refused, and is not taken for money received."""
    written = {row[at] for row in rows}
    # Without a plus, a dash stands for an empty cell.
    known = {each for each in written if shapes.reads(side, each) and (each != "-" or "+" in written)}
    sides = set(map(side, known))
    return "D" in sides and (known == written or "C" in sides)


def _party(title: str) -> int | None:
    """0 for the sender and 1 for the receiver. A header that names both or neither is of the counterparty."""
    sender, receiver = bool(_SENDER.search(title)), bool(_RECEIVER.search(title))
    return None if sender == receiver or _OF_NEITHER.search(title) else int(receiver)


def _pair(keys: list[str], places: dict[str, int], role: str) -> tuple[int, int] | None:
    if role not in places or (party := _party(keys[places[role]])) is None:
        return None
    taken = {at for name, at in places.items() if name not in ("collection", "account")}
    for at, title in enumerate(keys):
        if at not in taken and _party(title) == 1 - party and bool(_OF_ACCOUNT.search(title)) == (role != "name"):
            return (at, places[role]) if party else (places[role], at)
    return None


def _labelled(keys: list[str], rows: Rows, places: dict[str, int]) -> list[int]:
    """A description, and the columns without a header into which it runs on."""
    told = {at for role, at in places.items() if role in TOLD}
    loose = [at for at, title in enumerate(keys) if at in told or (at not in places.values() and _may_describe(title))]
    known = [at for at in loose if any(labels.is_known(row[at]) for row in rows)]
    if not known:
        return []

    def mostly(at: int) -> bool:
        return 2 * sum(labels.is_labelled(row[at]) for row in rows) > sum(bool(row[at]) for row in rows)

    def runs_on(at: int) -> bool:
        return any(keys) and at + 1 in known and not keys[at + 1]

    if not any(mostly(at) or runs_on(at) or _names_party(rows, at) for at in known):
        return []
    return [
        at for at in loose if mostly(at) or runs_on(at) or (at in known and (not keys[at] or _names_party(rows, at)))
    ]


def _may_describe(title: str) -> bool:
    return not title or title.startswith(("opis", "szczegoly", "daneoperacji"))


def _names_party(rows: Rows, at: int) -> bool:
    """Fees have no labels, and may be most of a statement."""
    return any(re.match(r"(?:Rachunek|Nazwa) \w+ ?:.*Tytu[łl] ?:", row[at][:600]) for row in rows)
