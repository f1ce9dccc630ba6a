"""Real Apprise, real processes, and a web hook on loopback."""

import asyncio
import json
from types import SimpleNamespace

import pytest

from coldshift.control.model.reasons import Alarm
from coldshift.service.messages.messenger import Messenger
from coldshift.service.report import Mode
from coldshift_config.errors import InputError
from coldshift_config.examples import example_text
from coldshift_config.loader import parse_plant
from support.made_up.plants import make_plant, write_plant
from support.peers.inbox import SECRET, open_inbox
from support.rigs.sockets import PanelPeer, command_process, until


def notifying(folder, *lines, **changes):
    (folder / "notify.txt").write_text("\r\n".join(lines), encoding="utf-8-sig")
    return write_plant(folder, notify={"urls_file": "notify.txt", "after": "0.3 s"}, **changes)


async def ended(*arguments):
    async with command_process(*arguments) as process:
        said = b"".join(await process.communicate()).decode()
    assert SECRET not in said
    return process.returncode, said


async def test_check_names_bad_lines_and_sends_only_when_asked(tmp_path):
    with open_inbox() as inbox, open_inbox(500) as broken:
        lines = "# on call", inbox.url + "?format=html", f"nonsense://{SECRET}", broken.url
        path = notifying(tmp_path, *lines, plant={"name": "<b>Dock</b>"})
        code, said = await ended("check", path)
        assert (code, inbox.taken, broken.refused) == (0, [], [])
        assert "line 3 of urls_file is no address" in said
        code, said = await ended("check", path, "--notify", "--json")
    assert (code, json.loads(said)["notify"]) == (1, {"ok": False, "sent": [2]})
    assert "line 4 of urls_file did not take" in said
    assert [message["title"] for message in inbox.taken] == ["<b>Dock</b>: test message"]


@pytest.mark.parametrize(
    "line",
    [
        'urls_file = "tgram://{}/1"',
        'urls_env = "tgram://{}/1"',
        'url = "tgram://{}/1"',
        'urls = ["tgram://{}/1"]',
        "\n\ntgram://{}/1",
        'after = "5 min"',
    ],
)
def test_an_address_in_the_plant_file_is_refused_and_not_repeated(line):
    with pytest.raises(InputError) as refusal:
        parse_plant(f"{example_text('starter')}\n[notify]\n{line.format(SECRET)}\n")
    assert SECRET not in str(refusal.value)


async def test_only_the_address_that_failed_is_tried_again_and_it_raises_an_alarm(monkeypatch):
    clock = SimpleNamespace(time_s=0, now=lambda: clock.time_s)
    messenger, plant = Messenger(clock), make_plant(notify={"urls_env": "ON_CALL", "after": "0 s"})
    alarms = [Alarm("tripped", "has tripped", "<i>C2")]

    def cycle():
        clock.time_s += 10
        messenger.after_cycle(plant, "live", SimpleNamespace(mode=Mode.CONTROL, alarms=alarms))
        return messenger.alarms

    with open_inbox() as good, open_inbox(500) as bad:
        monkeypatch.setenv("ON_CALL", f"{good.url}?format=html\n{bad.url}")
        await until(cycle)
        assert (len(bad.refused), messenger.alarms[0].kind) == (3, "notify")
        assert "line 2 of urls_env" in str(messenger.alarms[0])
        bad.status = 200
        await until(lambda: not cycle())
    assert (len(good.taken), len(bad.taken)) == (1, 1)
    assert "<i>C2 has tripped" in bad.taken[0]["message"]
    assert "&lt;i&gt;C2" in good.taken[0]["message"]


async def test_a_hand_back_is_told_and_a_hung_service_holds_up_nothing(tmp_path):
    with open_inbox(None) as inbox:
        async with PanelPeer(2000, {"C1": 100}) as plc:
            path = notifying(tmp_path, inbox.url, port=plc.port, control={"period": "0.1 s"})
            state = tmp_path / "state"
            async with command_process("run", path, "--live", "--state-dir", state) as process:
                await until(lambda: plc.coil[0])
                plc.set_float("input", 0, float("nan"))
                await until(lambda: inbox.refused and not plc.coil[0])
                process.terminate()
                log = (await asyncio.wait_for(process.communicate(), 10))[1]
    assert process.returncode == 0
    assert "What to do" in inbox.refused[0]["message"]
    lines = [json.loads(line) for line in log.splitlines()]
    assert "handed_back" in [line.get("alarm") for line in lines if line["level"] == "warning"]
    assert [line["level"] for line in lines if line.get("mode") == "waiting"][-1] == "warning"
    assert SECRET.encode() not in log + b"".join(file.read_bytes() for file in state.iterdir())


async def test_an_unreadable_file_is_an_alarm_and_control_goes_on(tmp_path):
    async with PanelPeer(2000, {"C1": 100}) as plc:
        changes = {"control": {"period": "0.1 s"}, "notify": {"urls_file": SECRET}}
        path = write_plant(tmp_path, port=plc.port, **changes)
        async with command_process("run", path, "--live") as process:
            while (line := json.loads(await process.stderr.readline())).get("alarm") != "notify":
                pass
            await until(lambda: plc.coil[0])
    assert "urls_file cannot be read" in line["event"]
    assert SECRET not in line["event"]


async def test_a_dry_run_tells_nobody(tmp_path):
    path = write_plant(tmp_path, notify={"urls_file": "missing"}, control={"period": "0.5 s"})
    code, said = await ended("run", path, "--for", "2s")
    assert (code, '"notify"' in said) == (0, False)
