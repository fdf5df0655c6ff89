"""What a certificate is good for, and how long it and a token last."""

import re
from contextlib import suppress
from datetime import date, timedelta
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from django.utils import timezone

from billing.delivery.ksef.answers import Trouble
from billing.delivery.ksef.credentials import Credentials
from billing.delivery.ksef.models import Link
from common.text import Refusal, text

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

    from billing.delivery.ksef.adapter import Ksef

WARNING = timedelta(days=30)
# A token starts with its reference number, and that with the day on which it was made.
_TOKEN = re.compile(r"(20[0-9]{6})-[0-9A-Z-]{27}(?=\|)")
# As the Ministry has announced: the end of the tokens made before 2027, and the usual life of a later one.
_OLD_TOKENS_END, _TOKEN_LIFE = date(2027, 11, 30), timedelta(days=90)
_QUALIFIED = "1.3.6.1.5.5.7.1.3"


def certificate_of(found: Credentials) -> "Certificate":
    from cryptography import x509

    try:
        return x509.load_pem_x509_certificate(found.certificate.encode())
    except ValueError:
        raise Refusal(text("The certificate cannot be read. It must be a PEM or DER file.")) from None


def check_login(found: Credentials) -> None:
    """KSeF itself judges a token."""
    if found.token:
        return
    certificate = certificate_of(found)
    _check_dates(certificate)
    if _is_for_offline(certificate):
        raise Refusal(text("This certificate is for offline invoices, and cannot log in. Use one for authentication."))


def check_new_token(found: Credentials) -> None:
    """Refuses a token whose last day KSeF has told, once that has passed. An estimate refuses nothing."""
    day, certain = last_day(found, Link.current())
    if certain and day and day < timezone.localdate():
        raise Refusal(text("The token expired on {day}. Get a new one from KSeF.", day=day))


def check_offline(found: Credentials) -> None:
    from cryptography.hazmat.primitives.asymmetric import ec, rsa

    certificate = certificate_of(found)
    _check_dates(certificate)
    key = certificate.public_key()
    elliptic = isinstance(key, ec.EllipticCurvePublicKey) and isinstance(key.curve, ec.SECP256R1)
    if not (
        _is_for_offline(certificate) and (elliptic or (isinstance(key, rsa.RSAPublicKey) and key.key_size >= 2048))
    ):
        raise Refusal(text("This is not a KSeF certificate of the offline type."))


def _check_dates(certificate: "Certificate") -> None:
    since, until = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if until <= timezone.now():
        raise Refusal(text("The certificate expired on {day}. Get a new one from KSeF.", day=timezone.localdate(until)))
    if since > timezone.now():
        raise Refusal(text("The certificate is not valid until {day}.", day=timezone.localdate(since)))


def _is_for_offline(certificate: "Certificate") -> bool:
    """KSeF marks one by non-repudiation alone. A qualified signature or seal is marked alike, but can log in."""
    from cryptography import x509

    if any(each.oid.dotted_string == _QUALIFIED for each in certificate.extensions):
        return False
    uses = [each.value for each in certificate.extensions if isinstance(each.value, x509.KeyUsage)]
    return any(use.content_commitment and not use.digital_signature for use in uses)


def last_day(found: Credentials, link: Link) -> tuple[date | None, bool]:
    """The day on which it ends, and whether that is certain."""
    if not found.token:
        return timezone.localdate(certificate_of(found).not_valid_after_utc), True
    if told := _known(found, link).get("ends"):
        return date.fromisoformat(told), True
    with suppress(ValueError):
        if parts := _TOKEN.match(found.token):
            made = date.fromisoformat(parts[1])
            return (_OLD_TOKENS_END if made.year < 2027 else made + _TOKEN_LIFE), False
    return None, False


def learn(ksef: "Ksef", found: Credentials, *, anew: bool = False) -> None:
    """Asks KSeF when the token ends, at most once a day. Nothing waits for the answer."""
    parts, today = _TOKEN.match(found.token), timezone.localdate().isoformat()
    known = _known(found, Link.current())
    if not parts or (known.get("asked") == today and not anew):
        return
    with suppress(Trouble, ValueError, TypeError, AttributeError):
        if ends := ksef.token_end(parts[0]):
            known["ends"] = timezone.localdate(ends).isoformat()
    Link.objects.update(token=known | {"mark": _mark(found), "asked": today})


def _known(found: Credentials, link: Link) -> dict[str, Any]:
    return dict(link.token) if link.token.get("mark") == _mark(found) else {}


def _mark(found: Credentials) -> str:
    """It tells one token from the next, and is made of no secret part."""
    return sha256(found.token.partition("|")[0].encode()).hexdigest()[:12]
