import pytest

from coldshift.cli.web_option import page_access
from coldshift.web.access import TOKEN_VARIABLE, access_for
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.schema.web import Web, parse_address
from support.made_up.plants import make_plant, write_plant

TOKEN = "0123456789abcdef"
EVERYWHERE = parse_address("0.0.0.0:8473")  # no test listens there


def test_the_page_is_off_by_default():
    assert page_access(None, make_plant().web) is None


@pytest.mark.parametrize(
    "text", ["", "8473", ":8473", "127.0.0.1", "::1:80", "plant:80", "127.1:80", "[::1]:65536"]
)
def test_a_bad_address_is_refused_with_its_place(text):
    with pytest.raises(InputError, match="--web"):
        page_access(text, Web())
    with pytest.raises(InputError, match=r"\[web\]: listen"):
        make_plant(web={"listen": text})


@pytest.mark.parametrize("text", ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"])
def test_beyond_loopback_it_takes_a_token_or_a_waiver(text):
    with pytest.raises(InputError, match="needs a token"):
        access_for(parse_address(text), Web())
    public = access_for(parse_address(text), Web(public=True))
    assert public.admits("")
    assert public.knows_host("192.0.2.1:1")
    assert not public.knows_host("other.example")


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_the_token_file_lies_beside_the_plant_file_and_wins(tmp_path, monkeypatch, encoding):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN[::-1])
    web = load_plant(write_plant(tmp_path, web={"token_file": "token", "public": True})).web
    with pytest.raises(InputError, match="cannot be read"):
        access_for(EVERYWHERE, web)
    (tmp_path / "token").write_text(f"{TOKEN}\r\n", encoding=encoding)
    access = access_for(EVERYWHERE, web)
    assert access.admits(f"Bearer {TOKEN}")
    assert not access.admits(f"Bearer {TOKEN[::-1]}")
    assert not access.admits("")
    assert access.knows_host("any.example")


@pytest.mark.parametrize("token", ["", "hunter2", "sixteen and more, with spaces"])
def test_a_poor_token_is_refused(token, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, token)
    with pytest.raises(InputError, match="holds no token"):
        access_for(EVERYWHERE, Web(public=True))


def test_a_token_in_the_plant_file_is_refused_and_not_repeated():
    with pytest.raises(InputError, match="token") as refusal:
        make_plant(web={"token": TOKEN})
    assert TOKEN not in str(refusal.value)
