"""The letter that quotes a connection fee. It is Polish whatever the user's language."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils import translation
from django.utils.text import capfirst

from billing.fees import connecting
from billing.fees.proposal import Proposal
from billing.invoices import letters
from billing.invoices.models import Document
from billing.invoices.templatetags.wording import line_name, unit_name
from common.display import number, say


def issue(proposal: Proposal, user: str) -> Document:
    with translation.override("pl"):
        blocks = list(_blocks(proposal))
    subject = "kalkulacja opłaty za przyłączenie do sieci"
    return letters.issue(proposal.fee.customer, subject, blocks, issue_date=proposal.issue_date, user=user)


def _blocks(proposal: Proposal) -> Iterator[letters.Block]:
    fee, total = proposal.fee, proposal.total
    yield letters.paragraph("Szanowni Państwo,")
    yield letters.paragraph(
        f"przedstawiamy kalkulację opłaty za przyłączenie według taryfy „{fee.tariff.name}”, "
        f"obowiązującej w dniu {say(fee.day)}."
    )
    point = [("Punkt poboru (PPE)", fee.contract.point.ppe)] if fee.contract else []
    yield letters.facts(point + [(capfirst(say(label)), say(value)) for label, value in fee.facts])
    rows = [
        (
            line_name(line),
            f"{number(line['quantity'])} {unit_name(line['unit'])}",
            number(line["unit_price"]),
            number(line["net"]),
        )
        for line in fee.lines
    ]
    rows += [
        ("Razem netto", "", "", number(total.net)),
        (f"VAT {number(Decimal(proposal.sheet['vat_rate']))}%", "", "", number(total.vat)),
    ]
    head = ("Pozycja", "Ilość", "Cena netto, zł", "Wartość, zł")
    yield letters.table(head, rows, ("Razem brutto", "", "", number(total.gross)))
    yield letters.heading("Jak obliczono opłatę")
    for line in fee.lines:
        working = [f"{capfirst(say(line['formula'])).rstrip('.')}.", *map(say, line["inputs"])]
        clause = [f"Podstawa: pkt {line['clause']} taryfy."] if line["clause"] else []
        yield letters.paragraph(" ".join(working + clause))
    closing = []
    if fee.net and fee.request["outlay"] is not None:
        closing.append(
            "Nakłady przyjęto według szacunku; ostateczną opłatę ustalimy według nakładów rzeczywiście poniesionych."
        )
    if fee.net and connecting.allows_advances(fee):
        closing.append("Zaliczki na poczet opłaty odliczymy na fakturze końcowej.")
    yield letters.paragraph(" ".join([*closing, "To pismo nie jest fakturą ani wezwaniem do zapłaty."]))
