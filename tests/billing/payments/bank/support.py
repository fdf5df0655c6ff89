"""Made-up statements. No bank has the code 9999."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from stdnum import iban

from billing.payments import ledger


def account(serial):
    body = f"99990002{serial:016}"
    return iban.calc_check_digits(f"PL00{body}") + body


OWN = account(9000)


@dataclass
class Move:
    amount: str
    title: str = "za prąd"
    name: str = ""
    sender: str = ""
    day: str = "2026-06-10"
    to: str = ""
    reversal: bool = False


def comma(amount):
    return f"{abs(Decimal(amount)):.2f}".replace(".", ",")


def numbered(move, mark="~"):
    fields = {0: "TRF", 32: move.name[:27], 33: move.name[27:], 34: move.to, 38: move.sender and f"PL{move.sender}"}
    fields |= {20 + place: move.title[27 * place : 27 * place + 27] for place in range(6)}
    return "020" + "".join(f"{mark}{code:02}{fields[code]}" for code in sorted(fields))


def labelled(move):
    return f"911 PRZELEW; ID IPH: XX{move.to[-12:]}; Z RACH.: {move.sender}; OD: {move.name}; TYT.: {move.title};"


def closing_of(moves, opening):
    return Decimal(opening) + sum(Decimal(each.amount) for each in moves)


def mt940(*moves, opening=10000, closing=None, number=1, dialect=numbered, currency="PLN"):
    lines = [":20:ZMYSLONY", f":25:/PL{OWN}", f":28C:{number}", f":60F:C260601{currency}{comma(opening)}"]
    for move in moves:
        day, told = date.fromisoformat(move.day), ":86:" + dialect(move)
        mark = "R" * move.reversal + ("C" if (Decimal(move.amount) > 0) != move.reversal else "D")
        lines.append(f":61:{day:%y%m%d%m%d}{mark}{comma(move.amount)}NTRFNONREF")
        lines += [told[start : start + 65] for start in range(0, len(told), 65)]
    closing = closing or closing_of(moves, opening)
    return "\r\n".join([*lines, f":62F:C260630{currency}{comma(closing)}", "-", ""])


def _amount(amount):
    side = "CRDT" if Decimal(amount) > 0 else "DBIT"
    return f'<Amt Ccy="PLN">{abs(Decimal(amount))}</Amt><CdtDbtInd>{side}</CdtDbtInd>'


def camt_entry(*moves, status="BOOK"):
    parts = "".join(
        f"<TxDtls>{_amount(each.amount)}<RltdPties><Dbtr><Nm>{each.name}</Nm></Dbtr>"
        f"<DbtrAcct><Id><IBAN>PL{each.sender}</IBAN></Id></DbtrAcct></RltdPties>"
        f"<RmtInf><Ustrd>{each.title}</Ustrd></RmtInf></TxDtls>"
        for each in moves
    )
    return (
        f"<Ntry>{_amount(closing_of(moves, 0))}<RvslInd>{str(moves[0].reversal).lower()}</RvslInd><Sts>{status}</Sts>"
        f"<BookgDt><Dt>{moves[0].day}</Dt></BookgDt><NtryDtls>{parts}</NtryDtls></Ntry>"
    )


def camt(*moves, closing=None, more=""):
    balances = "".join(
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{_amount(amount)}<Dt><Dt>2026-06-30</Dt></Dt></Bal>"
        for code, amount in (("OPBD", 10000), ("CLBD", closing or closing_of(moves, 10000)))
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">'
        f"<BkToCstmrStmt><Stmt><Id>1</Id><Acct><Id><IBAN>PL{OWN}</IBAN></Id></Acct>"
        f"{balances}{''.join(map(camt_entry, moves))}{more}</Stmt></BkToCstmrStmt></Document>"
    )


HEADER = ["Data księgowania", "Kwota", "Nadawca", "Rachunek nadawcy", "Tytuł", "Saldo"]
COLUMNS = {"day": 0, "amount": 1, "name": 2, "other_account": 3, "title": 4, "balance": 5}


def table(*moves, closing=None):
    """The newest first, under a title."""
    after = [closing_of(moves[: place + 1], 10000) for place in range(len(moves))]
    after[-1] = closing or after[-1]
    rows = [
        [
            each.day,
            each.amount.replace(".", ","),
            each.name,
            each.sender and f"PL{each.sender}",
            each.title,
            comma(left),
        ]
        for each, left in zip(moves, after, strict=True)
    ]
    return "\r\n".join(";".join(row) for row in (["Historia zmyślonego rachunku"], [], HEADER, *rows[::-1]))


def balances(*customers):
    return [ledger.account_of(each).balance for each in customers]
