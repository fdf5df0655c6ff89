"""What the letters say: the facts, the clause and the calculation, in Polish whatever the clerk's language."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import translation

from billing.bonuses import footing, owing, wording, working
from billing.bonuses.models import Bonus, Complaint, Policy
from billing.invoices import extras, letters, sheets
from billing.invoices.letters import Block, facts, heading, paragraph, table
from billing.invoices.models import Document
from common.display import say
from customers.models import Contract

_MATTERS: dict[str, str] = {
    Complaint.Kind.BILLING: "rozliczeń",
    Complaint.Kind.METER: "sprawdzenia układu pomiarowo-rozliczeniowego",
    Complaint.Kind.LABORATORY: "laboratoryjnego sprawdzenia układu pomiarowo-rozliczeniowego",
    Complaint.Kind.VOLTAGE: "odchyleń napięcia",
    Complaint.Kind.INTERRUPTION: "przerwy w dostarczaniu energii elektrycznej",
    Complaint.Kind.SERVICE: "standardów jakościowych obsługi",
}


@dataclass(frozen=True)
class Letter:
    contract: Contract
    subject: str
    blocks: list[Block]

    @property
    def mark(self) -> str:
        return working.mark(self.contract.pk, self.subject, self.blocks)

    def issue(self, day: date, user: str) -> Document:
        return letters.issue(self.contract.customer, self.subject, self.blocks, issue_date=day, user=user)


class _Writer:
    def __init__(self, contract: Contract, bonuses: Sequence[Bonus], complaint: Complaint | None = None) -> None:
        self.contract, self.bonuses, self.policy = contract, bonuses, Policy.current()
        self.total = sum((bonus.net or Decimal(0) for bonus in bonuses), Decimal("0.00"))
        self.values = {
            "odbiorca": contract.customer.name,
            "umowa": contract.number,
            "ppe": contract.point.ppe,
            "kwota": say(self.total),
            "data_reklamacji": say(complaint.received_on) if complaint else "",
        }

    def passage(self, name: str) -> Block:
        return paragraph(wording.fill(name, self.policy.wording, self.values))

    def opening(self, name: str, *more: tuple[str, str]) -> list[Block]:
        point = self.contract.point
        own = [("Umowa", self.contract.number), ("Punkt poboru (PPE)", f"{point.ppe}\n{point.address}".strip())]
        return [self.passage("greeting"), self.passage(name), facts([*own, *more])]

    def granted(self) -> Iterator[Block]:
        rows = []
        for bonus in self.bonuses:
            for line in bonus.lines:
                name, net = say(sheets.name_of(line)), say(Decimal(line["net"]))
                formula = say(line["formula"])
                rows.append([name, net])
                yield heading(name)
                yield facts(
                    [
                        ("Dzień zdarzenia", say(bonus.day)),
                        ("Ustalenia", "\n".join(map(say, line["inputs"])) or "Standard nie został dotrzymany."),
                        ("Podstawa", _basis(self.contract, date.fromisoformat(line["from"]), line["clause"])),
                        ("Obliczenie", formula if formula.endswith(f" {net} zł") else f"{formula} = {net} zł"),
                    ]
                )
        if not rows:
            return
        yield heading("Rozliczenie")
        if len(rows) > 1:
            yield table(["Tytuł", "Kwota, zł"], rows, ["Razem", say(self.total)])
        settled = self.passage("next_invoice" if extras.has_next_invoice(self.contract) else "apart")["paragraph"]
        if self.policy.outside_vat:
            yield paragraph(f"{settled} Bonifikata obniża kwotę do zapłaty i nie zmienia podatku VAT.")
        else:
            yield paragraph(f"{settled} Podana kwota jest kwotą netto.")


def _basis(contract: Contract, day: date, clause: str) -> str:
    name = footing.on(contract, day).tariff.name
    return f"pkt {clause} taryfy „{name}”" if clause else f"taryfa „{name}”"


def grant(contract: Contract, bonuses: Sequence[Bonus]) -> Letter:
    with translation.override("pl"):
        writer = _Writer(contract, bonuses)
        return Letter(contract, "udzielenie bonifikaty", [*writer.opening("bonus"), *writer.granted()])


def withdrawal(bonus: Bonus, reason: str) -> Letter:
    assert bonus.letter
    with translation.override("pl"):
        names = "\n".join(say(sheets.name_of(line)) for line in bonus.lines)
        blocks = _Writer(bonus.contract, [bonus]).opening(
            "withdrawn", ("Pismo", _reference(bonus.letter)), ("Tytuł", names)
        )
        return Letter(bonus.contract, "cofnięcie bonifikaty", [*blocks, heading("Uzasadnienie"), paragraph(reason)])


def answer(
    complaint: Complaint, granted: Sequence[Bonus], declined: Sequence[Bonus], earlier: Sequence[Bonus]
) -> Letter:
    """`complaint` holds the decision. `earlier` are bonuses for the same matter that are granted already."""
    with translation.override("pl"):
        writer = _Writer(complaint.contract, granted, complaint)
        known = [("Data wpływu reklamacji", say(complaint.received_on)), ("Treść reklamacji", complaint.description)]
        if complaint.checked_on:
            known.append(("Data sprawdzenia układu", say(complaint.checked_on)))
        if not any(bonus.kind == Bonus.Kind.OUTAGE for bonus in granted):
            known += _break_facts(complaint, declined=any(bonus.kind == Bonus.Kind.OUTAGE for bonus in declined))
        known += [
            ("Bonifikata już udzielona", f"{say(each.net)} zł, pismo {_reference(each.letter)}")
            for each in earlier
            if each.letter and each.net
        ]
        if declined:
            known.append(("Nie udzielamy bonifikaty za", "\n".join(map(_declined, declined))))
        if complaint.decision != Complaint.Decision.GRANTED or not granted:
            known.append(("Podstawa", _answer_basis(complaint)))
        blocks = writer.opening(complaint.decision, *known)
        if complaint.reasons:
            blocks += [heading("Uzasadnienie"), paragraph(complaint.reasons)]
        blocks += writer.granted()
        if complaint.decision != Complaint.Decision.GRANTED:
            blocks += [heading("Pouczenie"), writer.passage("appeal")]
        matter = f" w sprawie {_MATTERS[complaint.kind]}" if complaint.kind in _MATTERS else ""
        return Letter(complaint.contract, f"odpowiedź na reklamację {complaint}{matter}", blocks)


def _reference(letter: Document) -> str:
    return f"nr {letter.number} z {say(letter.issue_date)} r."


def _declined(bonus: Bonus) -> str:
    """Names it as a claim and without figures, which would read as the operator's own findings."""
    day = say(bonus.day)
    if bonus.kind == Bonus.Kind.SERVICE:
        standard = f" ({say(bonus.lines[0]['detail'])})" if bonus.lines else ""
        return f"zgłaszane niedotrzymanie standardu obsługi w dniu {day}{standard}"
    return (
        f"zgłaszane odchylenie napięcia w dniu {day}" if bonus.kind == Bonus.Kind.VOLTAGE else f"przerwę z dnia {day}"
    )


def _break_facts(complaint: Complaint, *, declined: bool) -> list[tuple[str, str]]:
    """Where the bonus is declined, only the break itself is stated, and no time is said to be beyond a limit."""
    if not complaint.interruption_id:
        return []
    return [
        ("Ustalenia", "\n".join(map(say, share.grounds[:1] if declined else share.grounds)))
        for account in owing.accounts(complaint.contract.point)
        for share in account.shares
        if share.interruption.pk == complaint.interruption_id
        and share.contract.customer_id == complaint.contract.customer_id
        and share.grounds
    ]


def _answer_basis(complaint: Complaint) -> str:
    day = complaint.interruption.day if complaint.interruption else complaint.received_on
    rules = footing.on(complaint.contract, day).rules
    clauses: dict[str, str] = {
        Complaint.Kind.VOLTAGE: rules.voltage_clause,
        Complaint.Kind.INTERRUPTION: rules.outage_clause,
        Complaint.Kind.SERVICE: rules.service_clause,
    }
    return f"{_basis(complaint.contract, day, clauses.get(complaint.kind, ''))} oraz umowa"
