"""Certificates, keys and passwords: made, checked at start, and watched for expiry."""

import subprocess
import sys
import tomllib
from datetime import UTC, datetime

import pytest

from coldshift.cli.commands.certificate import certificate
from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError
from coldshift_drivers.opcua.certificates import expiry_warnings
from coldshift_drivers.opcua.credentials import load_credentials
from coldshift_drivers.plant_io import PlantIO
from support.made_up.opcua_plants import PASSWORD, opcua_plant, secure_device, write_identity

NEW_YEAR = datetime(2030, 1, 1, tzinfo=UTC)


@pytest.fixture
def device(tmp_path):
    server, _ = write_identity(tmp_path, "server", now=NEW_YEAR, days=200)
    return secure_device(tmp_path, server, now=NEW_YEAR, days=100)


def credentials_of(device):
    return load_credentials("plc", opcua_plant(4840, device=device).devices["plc"])


@pytest.mark.parametrize(
    "key", ["server_certificate", "certificate", "private_key", "password_file"]
)
def test_a_missing_or_garbled_file_is_refused_before_anything_connects(device, tmp_path, key):
    (tmp_path / "garbled").write_bytes(b"\xff" + PASSWORD.encode())
    for name in ("missing", "garbled"):
        plant = opcua_plant(4840, device=device | {key: str(tmp_path / name)})
        with pytest.raises(InputError, match=f'device "plc": {key} .*{name}') as caught:
            PlantIO(plant)
        assert PASSWORD[:5] not in str(caught.value)


def test_another_certificates_key_is_refused(device, tmp_path):
    with pytest.raises(InputError, match="is not the RSA key of"):
        credentials_of(device | {"private_key": str(tmp_path / "server.key")})


def test_a_password_comes_from_a_file_or_the_environment(device, monkeypatch):
    assert credentials_of(device).password == PASSWORD
    del device["password_file"]
    device["password_env"] = "COLDSHIFT_TEST_PASSWORD"
    with pytest.raises(InputError, match="holds no password"):
        credentials_of(device)
    monkeypatch.setenv("COLDSHIFT_TEST_PASSWORD", " spaces count ")
    assert credentials_of(device).password == " spaces count "


def test_both_certificates_are_warned_of_thirty_days_ahead(device):
    plant = opcua_plant(4840, device=device)

    def on_day(day):
        return expiry_warnings(plant, NEW_YEAR.timestamp() + day * DAY_S)

    assert on_day(69.9) == []
    (own,) = on_day(70.1)
    assert "client.pem expires on 2030-04-11" in own
    own, server = on_day(170.1)
    assert "client.pem expired on 2030-04-11" in own
    assert "server.pem expires on 2030-07-20" in server
    assert "not valid until" in on_day(-10)[0]


def test_the_warnings_do_not_load_asyncua():
    code = "import sys, coldshift_drivers.opcua.certificates; sys.exit('asyncua' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_command_prints_settings_that_work_and_keeps_the_key_private(device, tmp_path, capsys):
    folder = tmp_path / 'odd "name"'
    certificate(folder, uri="urn:site:coldshift")
    pasted = [line for line in capsys.readouterr().out.splitlines() if " = " in line]
    settings = tomllib.loads("\n".join(pasted))
    made = credentials_of(settings | {"server_certificate": device["server_certificate"]})
    assert made.application_uri == "urn:site:coldshift"
    assert (made.certificate.fields.not_valid_after_utc - datetime.now(UTC)).days >= 3650
    assert (folder / "coldshift.key.pem").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["coldshift.der", "coldshift.key.pem"])
def test_the_command_never_overwrites_and_leaves_no_half(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        certificate(tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_the_command_refuses_what_is_not_a_uri(tmp_path):
    with pytest.raises(InputError, match="is not a URI"):
        certificate(tmp_path, uri="engine room")
