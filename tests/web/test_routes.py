import base64
import socket
from contextlib import ExitStack, suppress

import pytest
from structlog.testing import capture_logs

from coldshift.web import news_board, page, server
from coldshift.web.access import TOKEN_VARIABLE
from coldshift_config.schema.web import Web
from tests.web.sites import HOSTILE, page_alone, wait_for

PATHS = ("/", "/api/status", "/metrics", "/healthz", "/page/live", "/static/page.js")
TOKEN = "0123456789abcdef"


@pytest.fixture
def client(tmp_path, status):
    with page_alone(tmp_path, Web()) as (client, post):
        post(status, [])
        yield client


def dropped(connection):
    with suppress(ConnectionResetError):
        while connection.recv(65536):
            pass
    return True


def test_every_path_answers_get_and_head_and_nothing_else(client):
    for path in PATHS:
        got, head = client.ask(path), client.ask(path, "HEAD")
        assert (got.status, head.status, head.text) == (200, 200, "")
        assert "default-src 'none'" in got.headers["Content-Security-Policy"]
    for method in ("POST", "PUT", "DELETE", "PATCH", "OPTIONS", "TRACE"):
        for path in (*PATHS, "/nowhere"):
            refused = client.ask(path, method)
            assert (refused.status, refused.headers["Allow"]) == (405, "GET, HEAD")
    assert client.ask("/static/../routes.py").status == 404
    assert client.ask("/page/history?span=year").status == 400
    assert client.ask("/page/history?span=day").status == 503  # there is no journal


def test_names_stay_text(client):
    assert client.json("/api/status")["plant"] == HOSTILE
    html = client.ask("/").text
    assert "&lt;img src=x" in html
    assert "<img" not in html


def test_health_is_good_only_while_cycles_complete(tmp_path, status, monkeypatch):
    with page_alone(tmp_path, Web(), speed=1000) as (client, post):
        assert [client.ask(path).status for path in PATHS[:4]] == [200, 503, 200, 503]
        post(status, [])
        assert client.ask("/healthz").status == 200
        post(status | {"mode": "stopped"}, [])
        assert client.ask("/healthz").status == 503
        post(status | {"period_s": 100}, [])  # sped up, that is a tenth of a second
        monkeypatch.setattr(news_board, "STALE_MARGIN_S", 0.0)
        wait_for(lambda: client.ask("/healthz").status == 503)
        assert client.json("/api/status")["stale"] is True
        assert "coldshift_load_watts" not in client.ask("/metrics").text


def test_another_sites_name_is_refused(tmp_path):
    with page_alone(tmp_path, Web(hosts=["Plant.Example"])) as (client, _):
        for host in ("localhost:1", "127.0.0.1", "[::1]:80", "plant.example:443"):
            assert client.ask("/", Host=host).status == 200
        for host in ("other.example", "127.0.0.1.other.example", "192.0.2.1", "", "[::1"):
            assert client.ask("/", Host=host).status == 403


def test_a_token_guards_every_path_and_is_never_logged(tmp_path, status, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    basic = "Basic " + base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    with capture_logs() as logs, page_alone(tmp_path, Web()) as (client, post):
        post(status, [])
        for path in PATHS:
            assert client.ask(path).headers["WWW-Authenticate"].startswith("Basic")
            for good in (basic, f"Bearer {TOKEN}"):
                assert client.ask(path, Authorization=good).status == 200
        for bad in (
            TOKEN,
            f"Bearer {TOKEN[:-1]}",
            "Bearer",
            "Basic a",
            "Basic \xff",
            "Bearer \xff",
        ):
            assert client.ask("/metrics", Authorization=bad).status == 401
        with client.connect() as garbled:
            garbled.sendall(f"GET / HTTP/1.1\r\nAuthorization : Bearer {TOKEN}\r\n\r\n".encode())
            assert b" 400 " in garbled.recv(100)
    assert TOKEN not in str(logs)


def test_idle_clients_are_dropped_to_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "MOST_CONNECTIONS", 5)
    with page_alone(tmp_path, Web()) as (client, _), ExitStack() as stack:
        monkeypatch.setattr(server, "QUIET_S", 1e6)
        idle = [stack.enter_context(client.connect()) for _ in range(12)]
        assert client.ask("/").status == 200
        assert all(dropped(connection) for connection in idle[:8])


def test_a_request_that_never_ends_is_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "QUIET_S", 0.2)
    with page_alone(tmp_path, Web()) as (client, _), client.connect() as slow:
        slow.sendall(b"GET / HTTP/1.1\r\nHost: loc")
        assert dropped(slow)


def test_a_broken_section_is_logged_once_and_harms_no_other_path(client, monkeypatch):
    monkeypatch.setattr(page, "SECTIONS", ("lost",))
    with capture_logs() as logs:
        assert [client.ask("/").status for _ in range(3)] == [500] * 3
    assert ["lost.html" in entry["error"] for entry in logs] == [True]
    assert client.ask("/metrics").status == 200


def test_a_server_that_dies_is_logged_and_its_watcher_goes_on(tmp_path, status, monkeypatch):
    monkeypatch.setattr(server, "QUIET_S", None)
    with capture_logs() as logs, page_alone(tmp_path, Web()) as (_, post):
        wait_for(lambda: any("has failed" in entry["event"] for entry in logs))
        post(status, [])


def test_ipv6(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this computer has no IPv6 loopback")
    with capture_logs() as logs, page_alone(tmp_path, Web(), address="[::1]:0") as (client, _):
        assert client.ask("/").status == 200
    assert logs[-1]["url"] == f"http://[::1]:{client.port}/"
