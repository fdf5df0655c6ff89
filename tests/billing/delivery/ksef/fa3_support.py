"""Reading an e-invoice back, and what holds for every one."""

import re
from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal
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
                _with_sign_on_price(line) for line in record["lines"]
            ]
    _assert_rules_beyond_the_schema(root)
    return root


def _with_sign_on_price(line):
    quantity, price = line["quantity"], line["unit_price"]
    return [quantity[1:], f"-{price}", line["net"]] if quantity.startswith("-") else [quantity, price, line["net"]]


def _assert_rules_beyond_the_schema(root):
    """The rules of the Ministry's information sheet and of the ksefuj validator that our documents could break."""
    kind, rows = root.findtext("Fa/RodzajFaktury"), root.findall("Fa/FaWiersz")
    for flag, role in (("JST", "8"), ("GV", "10")):
        assert (root.findtext(f"Podmiot2/{flag}") == "1") == (role in texts(root, "Podmiot3/Rola"))
    assert not root.xpath("Podmiot3[not(Rola or OpisRoli)] | Fa[P_6]/FaWiersz/P_6A")
    assert bool(root.xpath("Fa/DaneFaKorygowanej")) == kind.startswith("KOR")
    if section := {"ZAL": "Zamowienie", "ROZ": "FakturaZaliczkowa"}.get(kind):
        assert root.find(f"Fa/{section}") is not None
    assert all(re.fullmatch(r"(PL)?[0-9]{26}", each) for each in texts(root, "//NrRB"))
    assert texts(root, "//NrWierszaFa") == [str(place + 1) for place in range(len(rows))]
    for row in rows:
        quantity, price, net = (Decimal(row.findtext(name)) for name in ("P_8B", "P_9A", "P_11"))
        assert _grosze(quantity * price) == net
        assert quantity >= 0 or kind.startswith("KOR")
    if kind in ("VAT", "ZAL"):
        by_rate = defaultdict(list)
        for row in rows:
            by_rate[Decimal(row.findtext("P_12").split()[0])].append(Decimal(row.findtext("P_11")))
        on_totals = sum(_grosze(sum(nets) * rate / 100) for rate, nets in by_rate.items())
        on_lines = [Decimal(each) for each in texts(root, "//P_11Vat")]
        vat = sum(map(Decimal, texts(root, "Fa/*[starts-with(name(), 'P_14_')]")))
        assert vat == (sum(on_lines) if on_lines else on_totals)


def _grosze(value):
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP)


def texts(root, path):
    return [each.text for each in root.xpath(path)]
