"""`--web`, on real processes."""

import asyncio
import json
import socket

import pytest

from coldshift.cli.commands.init_and_check import check
from support.made_up.plants import write_plant
from support.rigs.sockets import PanelPeer, command_process, until
from tests.web.sites import Client, wait_for


async def client_of(process):
    while b'"url"' not in (line := await process.stderr.readline()):
        assert line
    client = Client(int(json.loads(line)["url"].strip("/").rpartition(":")[2]))
    await asyncio.to_thread(wait_for, lambda: client.ask("/healthz").status == 200)
    return client


async def test_the_plant_file_turns_the_page_on_in_a_live_run(tmp_path):
    async with PanelPeer(2000) as plc:
        path = write_plant(
            tmp_path, port=plc.port, web={"listen": "localhost:0"}, control={"period": "0.1 s"}
        )
        async with command_process("run", path, "--live") as process:
            client = await client_of(process)
            await until(lambda: client.json("/api/status")["mode"] == "control")
            process.terminate()
            assert await process.wait() == 0


async def test_a_taken_address_is_an_alarm_until_it_is_free_and_control_goes_on(tmp_path):
    async with PanelPeer(2000) as plc:
        taken = socket.create_server(("127.0.0.1", 0))
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        path = write_plant(tmp_path, port=plc.port, control={"period": "0.1 s"})
        async with command_process("run", path, "--live", "--web", address) as process:
            with taken:
                while (line := json.loads(await process.stderr.readline())).get("alarm") != "page":
                    pass
                await until(lambda: plc.coil[0])
            assert (line["kind"], line["level"]) == ("alarm", "warning")
            assert f"cannot listen on {address}" in line["event"]
            client = await client_of(process)
            await until(lambda: "cannot listen" not in str(client.json("/api/status")["alarms"]))


@pytest.mark.parametrize("public", [False, True])
def test_check_warns_of_a_page_that_run_would_refuse(tmp_path, capsys, public):
    check(write_plant(tmp_path, web={"listen": "0.0.0.0:8473", "public": public}), as_json=True)
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    assert any("needs a token" in warning for warning in warnings) != public


async def test_without_a_page_its_libraries_are_not_loaded(tmp_path):
    async with PanelPeer(2000) as plc:
        arguments = "run", write_plant(tmp_path, port=plc.port), "--live", "--for", "0.1s"
        async with command_process(*arguments, python_flags=["-Ximporttime"]) as process:
            log = (await process.communicate())[1].decode()
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "coldshift.service.agent" in imported
    assert not imported & {"aiohttp", "jinja2", "prometheus_client", "apprise"}


async def test_the_demo_serves_the_page_until_it_is_stopped():
    async with command_process("demo", "--web", "127.0.0.1:0", "--json") as process:
        client = await client_of(process)
        assert "Simulated plant" in client.ask("/").text
        process.terminate()
        out, _ = await process.communicate()
    assert (process.returncode, json.loads(out)["trips"]) == (0, 0)
