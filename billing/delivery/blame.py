"""Whose fault a mail server's refusal is: its own or the account's, the message's, or unclear.

Servers agree on little. The enhanced codes are those of RFC 3463, and the phrases are the ones that Microsoft 365,
Google, Postfix and Polish hosts use.
"""

import re
from enum import Enum, auto


class Blame(Enum):
    SERVER = auto()
    MESSAGE = auto()
    UNCLEAR = auto()


# Closing the channel, too many connections, and the faults of signing in.
_SERVER_CODES = {421, 432, 454, 530, 534, 535, 538}
_OF_MESSAGE = re.compile(
    r"\b[45]\.(1\.(0|1|2|3|4|6|10)|2\.[13]|3\.4|5\.3|6\.\d+)\b"
    r"|no such (user|mailbox)|user unknown|unknown (user|recipient)|does not exist|invalid ?recipient|gr[ae]ylist"
    r"|too (big|large)|size (limit|exceed)|too many recipients|nieznany|nie istnieje",
    re.IGNORECASE,
)
# Said of the sender in so many words, whatever code comes with it.
_OF_SENDER = re.compile(
    r"sender (address|throttled)|send ?as ?denied|submission ?quota|storedrv.*quota|rate.?limit|throttl"
    r"|too m(any|uch) (mail|e-?mail|message|connection)|(sending|daily|hourly|relay) (limit|quota)|limit wysy",
    re.IGNORECASE,
)
_FULL_MAILBOX = re.compile(r"\b[45]\.2\.2\b|mailbox|skrzynk", re.IGNORECASE)
_OF_SERVER = re.compile(
    r"\b[45]\.(1\.[78]|3\.[0-35]|4\.5|7\.(8|9|57|60|139|7\d\d))\b|quota|relay(ing)? (access )?(denied|not)"
    r"|authenticat|limit (is |was )?(exceeded|reached)|exceeded .*limit|przekroczon",
    re.IGNORECASE,
)
# An address may hold any of the words.
_ADDRESS = re.compile(r"\S+@\S+")


def of(code: int, reply: str, *, to_recipient: bool) -> Blame:
    """`to_recipient` says that it answers one address, and not the message itself."""
    words = _ADDRESS.sub("", reply)
    if code in _SERVER_CODES or _OF_SENDER.search(words):
        return Blame.SERVER
    if _OF_MESSAGE.search(words) or (to_recipient and _FULL_MAILBOX.search(words)):
        return Blame.MESSAGE
    return Blame.SERVER if _OF_SERVER.search(words) else Blame.UNCLEAR
