"""Each customer's own account at the operator's bank, by which a payment names its payer."""

import re

from stdnum import iban

from billing.payments.models import Account, Policy
from common.text import Refusal, text

# After the two check digits.
_DIGITS = 24
_BANK_DIGITS = 8
_LONGEST_PREFIX = 18


def checked_prefix(written: str) -> str:
    digits = re.sub(r"[\s-]", "", written)
    if not re.fullmatch(rf"[0-9]{{{_BANK_DIGITS},{_LONGEST_PREFIX}}}", digits):
        raise Refusal(text("A prefix has {least} to {most} digits.", least=_BANK_DIGITS, most=_LONGEST_PREFIX))
    return digits


def of(account: Account, policy: Policy) -> str:
    """Its collection account, which is given out now if it has none and the policy has a prefix."""
    if account.collection_account or not policy.collection_prefix:
        return account.collection_account
    prefix, serial = policy.collection_prefix, account.pk
    while Account.objects.filter(collection_account=(number := _numbered(prefix, serial))).exists():
        serial += 1
    account.collection_account = number
    account.save()
    return number


def _numbered(prefix: str, serial: int) -> str:
    body = prefix + str(serial).zfill(_DIGITS - len(prefix))
    if len(body) > _DIGITS:
        raise Refusal(text("The prefix of collection accounts leaves no number free."))
    return f"{iban.calc_check_digits(f'PL00{body}')}{body}"
