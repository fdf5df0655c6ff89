"""Reading an e-invoice back, and what holds for every one."""

from decimal import Decimal
from functools import cache
from pathlib import Path

from lxml import etree

from billing.delivery.ksef import fa3
from billing.invoices import exports
from billing.invoices.models import Document

OUTSIDE = Path(__file__).parents[5] / "shared/outside/ksef/xsd/FA3.xsd"


@cache
def _outside_schema():
    return etree.XMLSchema(file=str(OUTSIDE)) if OUTSIDE.exists() else None


def checked(document, **numbers):
    """The XML without its namespace, once it is shown to be valid and to have the export's amounts."""
    xml = fa3.build(document, **numbers)
    assert xml.startswith(b"<?xml") and xml == fa3.build(Document.objects.get(pk=document.pk), **numbers)
    root = etree.fromstring(xml)
    if schema := _outside_schema():
        schema.assertValid(root)
    for element in root.iter():
        element.tag = etree.QName(element).localname
    (record,) = exports.records(Document.objects.filter(pk=document.pk))
    for name, field in (("net", "P_13_"), ("vat", "P_14_"), ("gross", "P_15")):
        found = root.xpath(f"Fa/*[starts-with(name(), '{field}') and name() != 'P_15ZK']")
        assert sum(Decimal(each.text) for each in found) == Decimal(record[name])
    rows = root.findall("Fa/FaWiersz")
    if not document.content.get("settles"):
        signed = (Decimal(row.findtext("P_11")) * (-1 if row.findtext("StanPrzed") else 1) for row in rows)
        assert sum(signed) == Decimal(record["net"])
        if not document.corrects:
            assert [[row.findtext(name) for name in ("P_8B", "P_9A", "P_11")] for row in rows] == [
                [line[name] for name in ("quantity", "unit_price", "net")] for line in record["lines"]
            ]
    return root


def texts(root, path):
    return [each.text for each in root.xpath(path)]
