"""A device's certificates, key and password, read once and checked before anything connects."""

import os
from dataclasses import dataclass, field

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from coldshift_config.errors import InputError
from coldshift_config.wiring.devices import Device
from coldshift_drivers.opcua.certificates import (
    REMEDIES,
    Certificate,
    application_uri,
    read_certificate,
    read_file,
)

_KEY_REMEDY = "Name the key that was made with the certificate, and let the agent's user read it."


@dataclass(frozen=True)
class Credentials:
    server_certificate: Certificate
    certificate: Certificate
    application_uri: str
    private_key: rsa.RSAPrivateKey = field(repr=False)
    password: str | None = field(repr=False)


def load_credentials(name: str, device: Device) -> Credentials | None:
    """None where the file states that there is no security. Raises InputError."""
    if device.security == "none":
        return None
    server = read_certificate(name, "server_certificate", device.server_certificate)
    if not isinstance(server.public_key(), rsa.RSAPublicKey):
        raise InputError(
            f'device "{name}": server_certificate {device.server_certificate} has no RSA key, '
            f"which {device.security_policy} needs. Export the server's RSA certificate."
        )
    own = read_certificate(name, "certificate", device.certificate)
    if (uri := application_uri(own.fields)) is None:
        raise InputError(
            f'device "{name}": certificate {device.certificate} names no application URI. '
            + REMEDIES["certificate"]
        )
    password = None if device.user is None else _password(name, device)
    return Credentials(server, own, uri, _private_key(name, device, own), password)


def _private_key(name: str, device: Device, certificate: Certificate) -> rsa.RSAPrivateKey:
    content = read_file(name, "private_key", device.private_key, _KEY_REMEDY)
    place = f'device "{name}": private_key {device.private_key}'
    pem = b"-----BEGIN" in content
    load = serialization.load_pem_private_key if pem else serialization.load_der_private_key
    try:
        key = load(content, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise InputError(f"{place} is not a key without a pass phrase. {_KEY_REMEDY}") from None
    if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise InputError(f"{place} is not the RSA key of {device.certificate}. {_KEY_REMEDY}")
    return key


def _password(name: str, device: Device) -> str:
    if device.password_env is not None:
        # Not quoted: a user may have written the password itself in the name's place.
        source = "the variable that password_env names"
        remedy = "Set it to the password in the agent's environment."
        content = os.fsencode(os.environ.get(device.password_env, ""))
    else:
        source = f"password_file {device.password_file}"
        remedy = "Put the password alone in that file, and let the agent's user read it."
        content = read_file(name, "password_file", device.password_file, remedy)
    try:
        password = content.decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise InputError(f'device "{name}": {source} is not UTF-8 text. {remedy}') from None
    if not password:
        raise InputError(f'device "{name}": {source} holds no password. {remedy}')
    return password
