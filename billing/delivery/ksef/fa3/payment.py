"""What is left to pay, by when, and to which account."""

from datetime import date
from decimal import Decimal

from billing.delivery.ksef.fa3.elements import Element, add, amount, fill, loose
from billing.invoices.models import Document
from common.display import say

_TRANSFER = "6"
# The schema takes no earlier due date, so an older one is given as a number of days.
_EARLIEST_DUE_DATE = date(2016, 7, 1)
_MOST_ENTRIES = 100


def write_settlement(sale: Element, document: Document) -> None:
    if not document.settlement:
        return
    element = add(sale, "Rozliczenie")
    entries = [(Decimal(each["amount"]), loose(say(each["label"]))[:256]) for each in document.settlement]
    for name, total, sign in (("Obciazenia", "SumaObciazen", 1), ("Odliczenia", "SumaOdliczen", -1)):
        own = [(abs(value), label) for value, label in entries if value * sign > 0]
        if len(own) > _MOST_ENTRIES:
            own[_MOST_ENTRIES - 1 :] = [(_sum(own[_MOST_ENTRIES - 1 :]), "Pozostałe pozycje łącznie")]
        for value, label in own:
            add(element, name, Kwota=amount(value), Powod=label)
        if own:
            fill(element, **{total: amount(_sum(own))})
    fill(element, **{"DoRozliczenia" if document.to_pay < 0 else "DoZaplaty": amount(abs(document.to_pay))})


def write_terms(sale: Element, document: Document) -> None:
    if document.to_pay <= 0:
        return
    element, seller = add(sale, "Platnosc"), document.parties["seller"]
    term = add(element, "TerminPlatnosci")
    if document.due_date >= _EARLIEST_DUE_DATE:
        fill(term, Termin=document.due_date.isoformat())
    else:
        days = (document.due_date - document.issue_date).days
        add(term, "TerminOpis", Ilosc=str(days), Jednostka="dni", ZdarzeniePoczatkowe="od daty wystawienia faktury")
    fill(element, FormaPlatnosci=_TRANSFER)
    if account := loose(seller["account"]).replace(" ", ""):
        add(element, "RachunekBankowy", NrRB=account, NazwaBanku=loose(seller["bank"]))


def _sum(entries: list[tuple[Decimal, str]]) -> Decimal:
    return sum((value for value, _ in entries), Decimal(0))
