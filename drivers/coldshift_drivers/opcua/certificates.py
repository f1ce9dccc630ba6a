"""Makes and reads certificates, and warns before they expire."""

import base64
import hashlib
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.asymmetric.types import CertificatePublicKeyTypes
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant

WARNING_DAYS = 30
KEY_BITS = 2048  # every security policy takes this size, and small PLCs take no more
_PEM = re.compile(rb"-----BEGIN (?:X509 )?CERTIFICATE-----([^-]*)-----END")
_CONSTRUCTED, _DEEPEST = 0x20, 8
# `critical FALSE` and `cA FALSE`. DER leaves a default out, but PLCs spell them out.
_SPELT_DEFAULTS = {b"\x01\x01\x00": b"", b"\x04\x05\x30\x03\x01\x01\x00": b"\x04\x02\x30\x00"}
REMEDIES = {
    "certificate": "Make one with `coldshift certificate`, and have the server trust it.",
    "server_certificate": "Export the server's present certificate to this file.",
}


@dataclass(frozen=True)
class Certificate:
    """Its own bytes are what is pinned and sent. It has the two methods that asyncua calls."""

    der: bytes
    fields: x509.Certificate = field(compare=False)  # read from a tidied copy

    def public_key(self) -> CertificatePublicKeyTypes:
        return self.fields.public_key()

    def public_bytes(self, _der: Encoding) -> bytes:
        return self.der


def new_certificate(
    uri: str, host: str, now: datetime, days: float
) -> tuple[x509.Certificate, rsa.RSAPrivateKey]:
    """A self-signed application certificate, as OPC UA Part 6 lays it out."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=KEY_BITS)
    public = key.public_key()
    name = x509.Name(
        [
            x509.NameAttribute(NameOID.COMMON_NAME, f"coldshift@{host}"[:64]),
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "coldshift"),
        ]
    )
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    purposes = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    names = [x509.UniformResourceIdentifier(uri), x509.DNSName(host)]
    builder = (
        x509.CertificateBuilder(name, name, public, x509.random_serial_number())
        .not_valid_before(now - timedelta(days=2))  # a PLC's clock may be slow, or on local time
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.ExtendedKeyUsage(purposes), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(public), critical=False)
    )
    return builder.sign(key, hashes.SHA256()), key


def parse_certificate(content: bytes) -> Certificate:
    """The first certificate of a DER or PEM chain. Raises ValueError."""
    if pem := _PEM.search(content):
        content = base64.b64decode(pem[1])
    der, _ = _first_item(content)
    return Certificate(der, x509.load_der_x509_certificate(_tidied(der, _DEEPEST)))


def _first_item(data: bytes) -> tuple[bytes, bytes]:
    """The first DER item, whole, and its content."""
    size, start = int.from_bytes(data[1:2]), 2
    if size > 0x7F:
        start += size & 0x7F
        size = int.from_bytes(data[2:start])
    if start + size > len(data):
        raise ValueError("it is cut short")
    return data[: start + size], data[start : start + size]


def _tidied(data: bytes, depth: int) -> bytes:
    tidy = b""
    while data:
        item, content = _first_item(data)
        data = data[len(item) :]
        if item[0] & _CONSTRUCTED and depth:
            content = _tidied(content, depth - 1)
            size = len(content).to_bytes(max(1, (len(content).bit_length() + 7) // 8))
            long_form = bytes([0x80 | len(size)]) if len(content) > 0x7F else b""
            item = item[:1] + long_form + size + content
        tidy += _SPELT_DEFAULTS.get(item, item)
    return tidy


def read_file(device: str, key: str, path: Path | None, remedy: str) -> bytes:
    if path is None:
        raise InputError(f'device "{device}": {key} is missing. {remedy}')
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f'device "{device}": {key} {path} cannot be read: {error.strerror}. {remedy}'
        ) from None


def read_certificate(device: str, key: str, path: Path | None) -> Certificate:
    content = read_file(device, key, path, REMEDIES[key])
    try:
        return parse_certificate(content)
    except (ValueError, x509.InvalidVersion):
        raise InputError(
            f'device "{device}": {key} {path} is not a certificate in DER or PEM. {REMEDIES[key]}'
        ) from None


def application_uri(certificate: x509.Certificate) -> str | None:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
    except x509.ExtensionNotFound:
        return None
    return next(iter(names.value.get_values_for_type(x509.UniformResourceIdentifier)), None)


def thumbprint(certificate: Certificate | x509.Certificate) -> str:
    """What servers show for a certificate. It is for the eye: pinning compares every byte."""
    return hashlib.sha1(certificate.public_bytes(Encoding.DER)).hexdigest().upper()  # noqa: S324


def expiry_warnings(plant: Plant, utc_s: float) -> list[str]:
    """A line for each certificate that is out of date, soon will be, or cannot be read."""
    now = datetime.fromtimestamp(utc_s, UTC)
    warnings = []
    for name, device in plant.devices.items():
        if device.security != "sign-and-encrypt":
            continue
        for key, remedy in REMEDIES.items():
            path = getattr(device, key)
            try:
                certificate = read_certificate(name, key, path).fields
            except InputError as error:
                warnings.append(str(error))
                continue
            place = f'device "{name}": {key} {path}'
            first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
            if now < first:
                warnings.append(f"{place} is not valid until {first:%Y-%m-%d}. Check the clocks.")
            elif last - now <= timedelta(days=WARNING_DAYS):
                verb = "expired" if last < now else "expires"
                renew = "Renew it on the server. " if key == "server_certificate" else ""
                warnings.append(f"{place} {verb} on {last:%Y-%m-%d}. {renew}{remedy}")
    return warnings
