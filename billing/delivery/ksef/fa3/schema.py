"""The last check of an e-invoice: the Ministry's schema."""

import re
from functools import cache
from threading import Lock

from lxml import etree

from billing.delivery.ksef.fa3.elements import Element
from common import schemas
from common.text import Refusal, Text, text

# A schema keeps the errors of its last use, so threads take turns.
_TURN = Lock()
_MEANINGS = {
    "DataWytworzeniaFa": text("the time on this computer's clock"),
    "P_1": text("the issue date"),
    "Termin": text("the due date"),
    **dict.fromkeys(("P_6", "P_6_Od", "P_6_Do"), text("the date of the sale")),
    "P_8B": text("a quantity"),
    "P_9A": text("a unit price"),
    "NrKSeFFaKorygowanej": text("the KSeF number of the corrected invoice"),
    "NrKSeFFaZaliczkowej": text("the KSeF number of an advance invoice"),
}


@cache
def _schema() -> etree.XMLSchema:
    return etree.XMLSchema(schemas.parse("schemat_FA(3)_v1-0E.xsd"))


def validate(invoice: Element) -> None:
    with _TURN:
        if _schema().validate(invoice):
            return
        errors = list(_schema().error_log)
    by_place = {error.path: _explained(invoice, error.path, error.message) for error in errors}
    raise Refusal(*list(by_place.values())[:5])


def _explained(invoice: Element, path: str, message: str) -> Text:
    for element in invoice.xpath(path):
        if meaning := _MEANINGS.get(etree.QName(element).localname):
            return text("An e-invoice cannot have “{value}” as {what}.", value=element.text[:60], what=meaning)
    return text("The e-invoice would not fit the FA(3) schema: {cause}", cause=re.sub(r"\{http[^}]*\}", "", message))
