"""The countries that an e-invoice can name."""

from functools import cache

from common import schemas

HOME = "PL"
_UNION = "AT BE BG CY CZ DE DK EE ES FI FR HR HU IE IT LT LU LV MT NL PT RO SE SI SK"
# What an EU VAT number begins with, by the country of the address. Britain's is Northern Ireland's.
_VAT_PREFIXES = {code: code for code in _UNION.split()} | {"GR": "EL", "GB": "XI", "XI": "XI"}


@cache
def names() -> dict[str, str]:
    """Polish names in capitals, by two-letter code."""
    listed = schemas.parse("KodyKrajow_v10-0E.xsd").iterfind(".//{*}enumeration")
    return {each.attrib["value"]: " ".join(each.findtext(".//{*}documentation", "").split()) for each in listed}


def is_eu_vat(country: str, tax_id: str) -> bool:
    return tax_id[:2] == _VAT_PREFIXES.get(country)
