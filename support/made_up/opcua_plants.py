"""Plant files on OPC UA, and certificates for them."""

import ssl
from contextlib import asynccontextmanager
from datetime import UTC, datetime

from cryptography.hazmat.primitives import serialization as formats

from coldshift_drivers.opcua.certificates import new_certificate
from support.made_up.plants import plant_from, plant_tables

PASSWORD = "frost-Ünd-7-hoar"


def opcua_tables(port, *, device=None, **changes):
    """The paper's plant. Each machine has a namespace of its own, with the same names in it."""
    tables = plant_tables(**changes)
    tables["device"] = {
        "plc": {"url": f"opc.tcp://127.0.0.1:{port}", "security": "none", "timeout": "10 s"}
        | (device or {})
    }
    for name, owner in [("plant", tables), *((c["name"], c) for c in tables["compressor"])]:
        owner["points"] = {
            role: {"node": f"nsu=urn:{name};s={role}"}
            | {key: point[key] for key in ("unit",) if key in point}
            for role, point in owner["points"].items()
        }
    return tables


def opcua_plant(port, *, points=None, c1=None, **changes):
    """`points` and `c1` add keys to the plant's points and to C1's."""
    tables = opcua_tables(port, **changes)
    for owner, added in ((tables, points), (tables["compressor"][0], c1)):
        for role, keys in (added or {}).items():
            owner["points"][role] = owner["points"].get(role, {}) | keys
    return plant_from(tables)


def write_identity(folder, name, *, days=365, now=None):
    """Returns the certificate's file and the key's, both PEM."""
    made, key = new_certificate(f"urn:test:{name}", "localhost", now or datetime.now(UTC), days)
    certificate_file, key_file = folder / f"{name}.pem", folder / f"{name}.key"
    certificate_file.write_bytes(made.public_bytes(formats.Encoding.PEM))
    key_file.write_bytes(
        key.private_bytes(formats.Encoding.PEM, formats.PrivateFormat.PKCS8, formats.NoEncryption())
    )
    return certificate_file, key_file


def secure_device(folder, server_certificate, **identity):
    certificate, key = write_identity(folder, "client", **identity)
    (folder / "password").write_text(PASSWORD + "\n", encoding="utf-8")
    return {
        "security": "sign-and-encrypt",
        "server_certificate": str(server_certificate),
        "certificate": str(certificate),
        "private_key": str(key),
        "user": "agent",
        "password_file": str(folder / "password"),
    }


@asynccontextmanager
async def closing(io):
    try:
        yield io
    finally:
        await io.close()


def spelling_out_false(certificate_file):
    """The certificate as DER, with `critical FALSE` where it has `critical TRUE`."""
    der = ssl.PEM_cert_to_DER_cert(certificate_file.read_text())
    key_usage = bytes.fromhex("0603551d0f")
    assert key_usage + b"\x01\x01\xff" in der
    return der.replace(key_usage + b"\x01\x01\xff", key_usage + b"\x01\x01\x00")
