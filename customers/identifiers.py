"""NIP, PPE, accounts and addresses: each is returned in one spelling, or refused."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from stdnum import ean, iban
from stdnum.eu import vat as eu_vat
from stdnum.pl import nip as polish_nip

from common.tables import cells
from common.text import Refusal, Text, text
from customers import countries

PPE_HEADERS = "PPE|Numer PPE|Nr PPE|Kod PPE|Punkt poboru|Punkt poboru energii|delivery point"
TWO_KINDS = text("A customer is a local government or a VAT group, not both.")


def _whole(code: str) -> str:
    """Without the empty decimals of a code that was saved as a number."""
    return re.sub(r"^([0-9]{10,})[.,]0+$", r"\1", code)


def nip(written: str) -> str:
    digits = (
        re.sub(r"[\s.\-–]", "", _whole(cells.identifier(written)).upper())
        .removeprefix("NIP")
        .lstrip(":")
        .removeprefix("PL")
    )
    if not re.fullmatch(r"[0-9]{10}", digits):
        raise Refusal(text("“{value}” is not a NIP, which has 10 digits.", value=written[:60]))
    if not polish_nip.is_valid(digits):
        raise Refusal(text("The check digit of NIP {value} is wrong.", value=digits))
    return digits


def ksef_internal_id(written: str) -> str:
    """A unit's IDWew: a NIP, four digits, and a check digit over all fourteen with the weights 1 and 3 in turn."""
    digits = re.sub(r"[\s\-–]", "", _whole(cells.identifier(written)))
    if not re.fullmatch(r"[0-9]{15}", digits):
        reason = text("“{value}” is not an internal identifier: a NIP, a dash and five digits.", value=written[:60])
        raise Refusal(reason)
    spelt = f"{nip(digits[:10])}-{digits[10:]}"
    if sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate(digits[:14])) % 10 != int(digits[14]):
        raise Refusal(text("The check digit of internal identifier {value} is wrong.", value=spelt))
    return spelt


def country(written: str) -> str:
    code = written.strip().upper()
    known = countries.names()
    code = next((each for each, name in known.items() if name == code), "GR" if code == "EL" else code)
    if code not in known:
        raise Refusal(text("“{value}” is not a country's two-letter code, such as DE.", value=written[:60]))
    return code


def tax_id(written: str, country: str) -> str:
    """An EU VAT number is known by its country's prefix, and checked. Any other is free text."""
    if country == countries.HOME:
        raise Refusal(text("A foreign tax number needs a country other than Poland."))
    compact = re.sub(r"[\s.\-–]", "", written.upper())
    if not countries.is_eu_vat(country, compact):
        return written
    if not eu_vat.is_valid(compact):
        raise Refusal(text("“{value}” is not a valid EU VAT number.", value=written[:60]))
    return compact


def ppe(written: str) -> str:
    """A current code has 18 digits and a check digit. Older codes are free text."""
    code = cells.identifier(written)
    digits = re.sub(r"[\s\-.,]", "", _whole(code).removeprefix("PPE:"))
    if re.fullmatch(r"590[0-9]*[OoIl][0-9OoIl]*", digits) and len(digits) == 18:
        raise Refusal(text("PPE {value} has a letter in place of a digit.", value=digits))
    if not re.fullmatch(r"590[0-9]{12,18}", digits):
        if len(code) > 60:
            raise Refusal(text("The text is longer than {most} characters.", most=60))
        return code
    if len(digits) != 18:
        raise Refusal(text("PPE {value} has {count} digits, and should have 18.", value=digits, count=len(digits)))
    if ean.calc_check_digit(digits[:17]) != digits[17]:
        if digits.endswith("000"):
            raise Refusal(text("The check digit of PPE {value} is wrong. Excel may have zeroed its end.", value=digits))
        raise Refusal(text("The check digit of PPE {value} is wrong.", value=digits))
    return digits


def ppe_doubt(code: str) -> Text | None:
    """A slip in a code's first digits makes it look like an older one, which nothing can check."""
    if re.fullmatch(r"590[0-9]{15}", code):
        return None
    return text(
        "PPE {value} is not 18 digits beginning with 590, so it is taken as an older code, unchecked.", value=code
    )


def account(written: str) -> str:
    """A Polish account's 26 digits."""
    digits = re.sub(r"[\s\-]", "", written.upper()).removeprefix("PL")
    if not (re.fullmatch(r"[0-9]{26}", digits) and iban.is_valid(f"PL{digits}", check_country=False)):
        raise Refusal(text("“{value}” is not a Polish account number: check its 26 digits.", value=written[:60]))
    return digits


def emails(written: str) -> str:
    """One address or several, returned with commas between them."""
    addresses = [address for address in re.split(r"[,;\s]+", written) if address]
    for address in addresses:
        try:
            validate_email(address)
        except ValidationError:
            raise Refusal(text("“{value}” is not an email address.", value=address[:60])) from None
    return ", ".join(addresses)


def postal_code(written: str, country: str = countries.HOME) -> str:
    """Puts back the dash, and the leading zero that a spreadsheet drops. A foreign code is free text."""
    if country == countries.HOME and re.fullmatch(r"[0-9]{4,5}|[0-9]{2}[ –][0-9]{3}", written):
        digits = re.sub(r"\D", "", written).zfill(5)
        return f"{digits[:2]}-{digits[2:]}"
    return written
