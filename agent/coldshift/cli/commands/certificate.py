"""`certificate`: makes the certificate and key by which an OPC UA server knows the agent."""

import json
import os
import re
import socket
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from coldshift.cli.text.output import say
from coldshift_config.errors import InputError

_KEY_MODE, _CERTIFICATE_MODE = 0o600, 0o644


def certificate(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to put the two files.")
    ] = Path("pki"),
    uri: Annotated[
        str | None,
        typer.Option(
            "--uri", metavar="URI", help="The application URI. Default: urn:HOST:coldshift."
        ),
    ] = None,
    years: Annotated[
        int, typer.Option(metavar="N", min=1, max=50, help="How long it is valid.")
    ] = 10,
) -> None:
    """Make the agent's OPC UA certificate and private key. Never replaces a file."""
    # Imported here, so that a plant without OPC UA does not carry them in memory.
    from cryptography.hazmat.primitives import serialization as formats

    from coldshift_drivers.opcua.certificates import new_certificate, thumbprint

    host = re.sub(r"[^A-Za-z0-9.-]", "-", socket.gethostname()) or "localhost"
    uri = f"urn:{host}:coldshift" if uri is None else uri
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*:[!-~]+", uri):
        raise InputError(f'--uri "{uri}" is not a URI. Write it like urn:{host}:coldshift.')
    made, key = new_certificate(uri, host, datetime.now(UTC), 365.25 * years)
    secret = key.private_bytes(
        formats.Encoding.PEM, formats.PrivateFormat.PKCS8, formats.NoEncryption()
    )
    folder = folder.absolute()
    certificate_file, key_file = folder / "coldshift.der", folder / "coldshift.key.pem"
    _create_all(
        folder,
        (key_file, secret, _KEY_MODE),
        (certificate_file, made.public_bytes(formats.Encoding.DER), _CERTIFICATE_MODE),
    )
    say(f"Made a certificate for {uri}, valid until {made.not_valid_after_utc:%Y-%m-%d}.")
    say(f"Its thumbprint is {thumbprint(made)}.")
    say("\n1. Put these lines in the plant file, in the OPC UA device's table:\n")
    say('security = "sign-and-encrypt"')
    for setting, path in (
        ("certificate", certificate_file),
        ("private_key", key_file),
        ("server_certificate", folder / "server.der"),
    ):
        say(f"{setting} = {json.dumps(str(path), ensure_ascii=False)}")
    say(f"\n2. Add {certificate_file.name} to the server's trusted clients. The key stays here.")
    say(f"3. Export the server's own certificate to {folder / 'server.der'}.")
    say("4. Run `coldshift check PLANT --connect`, as the user that will run the agent.")


def _create_all(folder: Path, *files: tuple[Path, bytes, int]) -> None:
    """All of them or none. Each has its mode from the moment that it exists."""
    created: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content, mode in files:
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
            created.append(path)
            with os.fdopen(descriptor, "wb") as file:
                file.write(content)
    except OSError as error:
        for path in created:
            path.unlink()
        place = error.filename or folder
        if isinstance(error, FileExistsError):
            raise InputError(
                f"{place}: exists already, and is never replaced. Name another folder."
            ) from None
        raise InputError(
            f"{place}: cannot be written: {error.strerror}. Name a folder that you can write to."
        ) from None
