"""Certificates, decryption and signature checks."""

import base64
import hashlib
from datetime import UTC, datetime
from functools import cache

import xmlsec
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.padding import PKCS7
from cryptography.hazmat.primitives.serialization import Encoding

FOR_TOKENS, FOR_KEYS = "KsefTokenEncryption", "SymmetricKeyEncryption"


def digest(content):
    return base64.b64encode(hashlib.sha256(content).digest()).decode()


@cache
def _pair(name, elliptic=False):
    key = ec.generate_private_key(ec.SECP256R1()) if elliptic else rsa.generate_private_key(65537, 2048)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    since, until = datetime(2020, 1, 1, tzinfo=UTC), datetime(2090, 1, 1, tzinfo=UTC)
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number(), since, until)
    return key, builder.sign(key, hashes.SHA256())


def _reissued(key, certificate, use, until):
    """With the key usage of KSeF's own certificates, or of a qualified seal."""
    ends = datetime.fromisoformat(f"{until or '2090-01-01'}T12:00Z")
    subject, since = certificate.subject, certificate.not_valid_before_utc
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 0x01F20A5D352AE590, since, ends)
    logs_in = use in (None, "login")
    builder = builder.add_extension(x509.KeyUsage(logs_in, not logs_in, *[False] * 7), critical=True)
    if use == "qualified":
        statements = x509.UnrecognizedExtension(x509.ObjectIdentifier("1.3.6.1.5.5.7.1.3"), b"0\0")
        builder = builder.add_extension(statements, critical=False)
    return builder.sign(key, hashes.SHA256())


def signer(name="Operator", *, elliptic=False, password=None, use=None, until=None):
    """A certificate and its private key, both in PEM. Only the name “Operator” has rights at the stand-in."""
    key, certificate = _pair(name, elliptic)
    if use or until:
        certificate = _reissued(key, certificate, use, until)
    lock = serialization.BestAvailableEncryption(password.encode()) if password else serialization.NoEncryption()
    private = key.private_bytes(Encoding.PEM, serialization.PrivateFormat.PKCS8, lock)
    return certificate.public_bytes(Encoding.PEM).decode(), private.decode()


def has_rights(certificate):
    return certificate in (_pair("Operator", False)[1], _pair("Operator", True)[1])


def published(usage):
    certificate = _pair(usage)[1]
    der = certificate.public_bytes(Encoding.DER)
    public = certificate.public_key().public_bytes(Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
    return {
        "certificate": base64.b64encode(der).decode(),
        "certificateId": digest(der),
        "publicKeyId": digest(public),
        "validFrom": certificate.not_valid_before_utc,
        "validTo": certificate.not_valid_after_utc,
        "usage": [usage],
    }


def unwrap(usage, encoded):
    """Undoes RSA-OAEP. Returns None for what was encrypted to another key."""
    scheme = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
    try:
        return _pair(usage)[0].decrypt(base64.b64decode(encoded), scheme)
    except ValueError:
        return None


def decrypt(content, key, vector):
    """Undoes AES-256-CBC. The vector comes with the session, so the first block is already ciphertext."""
    try:
        cipher, padded = Cipher(algorithms.AES256(key), modes.CBC(vector)).decryptor(), PKCS7(128).unpadder()
        return padded.update(cipher.update(content) + cipher.finalize()) + padded.finalize()
    except ValueError:
        return None


def signed_by(root):
    """The certificate whose XAdES signature covers the whole document, or None."""
    signature = root.find("{*}Signature")
    if signature is None or signature.find(".//{*}SignedProperties") is None:
        return None
    targets = {each.get("URI") for each in signature.iterfind("{*}SignedInfo/{*}Reference")}
    if targets != {"", "#" + signature.find(".//{*}SignedProperties").get("Id", "")}:
        return None
    der = base64.b64decode(signature.findtext(".//{*}X509Certificate", ""))
    try:
        xmlsec.tree.add_ids(root, ["Id"])
        context = xmlsec.SignatureContext()
        context.key = xmlsec.Key.from_memory(der, xmlsec.KeyFormat.CERT_DER)
        context.verify(signature)
    except xmlsec.Error:
        return None
    named = signature.findtext(".//{*}CertDigest/{*}DigestValue") == digest(der)
    return x509.load_der_x509_certificate(der) if named else None
