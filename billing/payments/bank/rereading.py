"""Knowing a stored transfer again, when an earlier release or another mapping gave it other details.

It may have the operator's account as the counterparty's, a label or a date in its title, or details in each other's
places. The caller has found the day and the amount equal.
"""

import re
from collections.abc import Collection

from billing.payments.bank.models import Format, Transfer
from billing.payments.bank.readers import labels
from common.folding import key


def may_be(line: Transfer, stored: Transfer, ours: Collection[str]) -> bool:
    """Whether it was read otherwise, and no account in it belongs to someone else."""
    if stored.reading == line.reading or (stored.reading and stored.format != line.format):
        return False
    named = (line.other_account, line.collection, line.account, stored.account, *ours)
    for before, now in ((stored.other_account, line.other_account), (stored.collection, line.collection)):
        if now and (digits := _digits(before)) and not any(digits in each for each in named):
            return False
    tails = stored.collection, line.collection
    return bool(_digits(stored.collection)) or tails[0].endswith(tails[1]) or tails[1].endswith(tails[0])


def has_the_title(line: Transfer, stored: Transfer) -> bool:
    if not key(line.title) or not _names_agree(line, stored):
        return False
    # Subfields after a plus were once all taken for the title.
    pieces = [stored.title, stored.name, *re.split(r"\+[0-9]{2}", re.sub(r"\+2[1-5]", "", stored.title))]
    return any(re.search(f"{key(line.title)}(?:[0-9]{{8}})?(?![0-9])", key(each)) for each in pieces)


def lost_the_title(line: Transfer, stored: Transfer) -> bool:
    """A table's title was not mapped, or another of its labelled cells stood in that column."""
    lost = not stored.title or (labels.is_labelled(stored.title) and not key(stored.title).startswith("tytul"))
    # Of a debit, the stored party may be the operator. `may_be` has ruled out a stranger.
    return (
        stored.format == Format.TABLE
        and lost
        and (_has_the_party(line, stored) or (line.amount < 0 and bool(_digits(stored.other_account))))
    )


def is_doubtful(line: Transfer, stored: Transfer) -> bool:
    if key(line.title) and key(line.title) == key(stored.title):
        return True
    return _names_agree(line, stored) and (Format.TABLE in (line.format, stored.format) or line.format != stored.format)


def _digits(account: str) -> str:
    """With a label before it, an account has lost its last digit."""
    found = re.search("[0-9]{20,}", account)
    return found[0] if found else ""


def _has_the_party(line: Transfer, stored: Transfer) -> bool:
    told = key(f"{stored.other_account} {stored.name} {stored.title}")
    return any(each and each in told for each in (line.other_account[:20], key(line.name)))


def _names_agree(line: Transfer, stored: Transfer) -> bool:
    """On a debit the stored name may be the operator's own."""
    if line.amount < 0 or not (line.name and stored.name) or labels.is_labelled(stored.name):
        return True
    return _has_the_party(line, stored) or key(stored.name) in key(line.name)
