"""The token, or the certificate with its key: in files that only this account can read, and nowhere else."""

import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from django.conf import settings

from common.text import Refusal, Text, text

_KEY_STARTS = "-----BEGIN PRIVATE KEY-----"


@dataclass(frozen=True)
class Credentials:
    token: str = field(default="", repr=False)
    # Both in PEM.
    certificate: str = field(default="", repr=False)
    key: str = field(default="", repr=False)


def from_token(token: str) -> Credentials:
    token = token.strip()
    # RSA encrypts it in one block, together with a time.
    if not (token and token.isascii() and token.isprintable() and " " not in token and len(token) <= 176):
        raise Refusal(text("This is not a KSeF token. Paste all of it, and nothing else."))
    return Credentials(token=token)


def from_certificate(certificate: bytes, key: bytes, password: str = "") -> Credentials:
    """Each may be PEM or DER."""
    from cryptography import x509
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives import serialization as forms

    read_certificate = (
        x509.load_pem_x509_certificate if b"-----BEGIN" in certificate else x509.load_der_x509_certificate
    )
    read_key = forms.load_pem_private_key if b"-----BEGIN" in key else forms.load_der_private_key
    try:
        public = read_certificate(certificate)
    except ValueError:
        raise Refusal(text("The certificate cannot be read. It must be a PEM or DER file.")) from None
    try:
        try:
            private = read_key(key, None)
        except TypeError:
            private = read_key(key, password.encode())
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise Refusal(text("The private key cannot be read. Check the file and its password.")) from None
    if private.public_key() != public.public_key():
        raise Refusal(text("The private key does not belong to this certificate."))
    plain = private.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption())
    return Credentials(certificate=public.public_bytes(forms.Encoding.PEM).decode(), key=plain.decode())


def named_by_variables() -> bool:
    return bool(settings.KSEF_TOKEN_FILE or settings.KSEF_CERTIFICATE_FILE)


def store(environment: str, credentials: Credentials) -> None:
    """Replaces those of one environment. Each has its own, so a real token is never shown to a trial service."""
    _write(_path(environment), credentials)


def store_offline(environment: str, credentials: Credentials) -> None:
    _write(offline_path(environment), credentials)


def load_offline(environment: str) -> Credentials:
    """The certificate that signs the second QR code, with its key."""
    try:
        before, starts, rest = offline_path(environment).read_text(errors="replace").partition(_KEY_STARTS)
    except OSError:
        raise Refusal(text("No offline certificate is stored.")) from None
    return Credentials(certificate=before, key=starts + rest)


def offline_path(environment: str) -> Path:
    return _path(f"{environment}-offline")


def _write(path: Path, credentials: Credentials) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # It is made with mode 600, and renamed once it is whole.
    with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as fresh:
        fresh.write(credentials.token or credentials.certificate + credentials.key)
    os.replace(fresh.name, path)


def load(environment: str) -> Credentials:
    try:
        if settings.KSEF_CERTIFICATE_FILE:
            certificate = Path(settings.KSEF_CERTIFICATE_FILE)
            key = Path(settings.KSEF_KEY_FILE or certificate)
            return from_certificate(certificate.read_bytes(), key.read_bytes(), settings.KSEF_KEY_PASSWORD)
        stored = Path(settings.KSEF_TOKEN_FILE or _path(environment)).read_text(errors="replace")
    except OSError:
        if named_by_variables():
            raise Refusal(text("A file named by the KSEF_… variables cannot be read.")) from None
        raise Refusal(text("This environment has no token or certificate yet.")) from None
    before, starts, rest = stored.partition(_KEY_STARTS)
    return Credentials(certificate=before, key=starts + rest) if starts else from_token(stored)


def described(environment: str) -> Text:
    """What is there, in words that give nothing away."""
    from cryptography import x509

    try:
        found = load(environment)
    except Refusal as refusal:
        return refusal.reasons[0]
    if found.token:
        return text("A token is stored.")
    ends = x509.load_pem_x509_certificate(found.certificate.encode()).not_valid_after_utc
    return text("A certificate is stored, valid until {day}.", day=ends.date())


def _path(environment: str) -> Path:
    return Path(settings.KSEF_DIR) / f"{environment}.secret"
