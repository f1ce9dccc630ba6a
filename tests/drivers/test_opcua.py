"""The driver against a server whose every answer the test sets."""

import asyncio
import logging
import math
import ssl
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest
import pytest_asyncio
from asyncua import Server, ua
from asyncua.common.callback import CallbackType
from asyncua.common.utils import ServiceError
from asyncua.server.internal_session import InternalSession

from coldshift.service.outputs import Outputs
from coldshift_config.wiring.points import PointId
from coldshift_drivers.opcua.driver import OpcUaDriver
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from support.made_up.opcua_plants import (
    PASSWORD,
    closing,
    opcua_plant,
    secure_device,
    spelling_out_false,
    write_identity,
)
from support.peers.opcua import Codes, Plc, Type

pytestmark = pytest.mark.asyncio(loop_scope="module")
LOAD, HEARTBEAT = PointId("load"), PointId("heartbeat")
RUN, SETPOINT = PointId("run", "C1"), PointId("slide_setpoint", "C1")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def running_plc(tmp_path_factory):
    server = Server()
    server.disable_clock()
    await server.init()
    server.set_endpoint("opc.tcp://127.0.0.1:0")
    certificate, key = write_identity(tmp_path_factory.mktemp("server"), "server")
    await server.load_certificate(certificate)
    await server.load_private_key(key, format="pem")
    async with server:
        plc = server.iserver.attribute_service = Plc(server.iserver.aspace)
        plc.server, plc.port, plc.certificate = server, server.bserver.port, certificate

        async def hang(*_):
            await plc.answering.wait()

        server.subscribe_server_callback(CallbackType.PreRead, hang)
        yield plc


@pytest.fixture
def plc(running_plc):
    running_plc.reset()
    return running_plc


def driver_at(port, *, read_only=False, now=lambda: 0.0, **changes):
    plant = opcua_plant(port, **changes)
    points = list(plant.point_map().values())
    return closing(OpcUaDriver("plc", plant, points, read_only=read_only, now=now))


@asynccontextmanager
async def connected(plc, **changes):
    async with driver_at(plc.port, **changes) as driver:
        assert (await driver.read())[LOAD].value is not None, driver.link_problems()
        plc.reads.clear()
        yield driver


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():
            await asyncio.sleep(0.01)


async def test_a_cycle_is_one_request_and_values_are_scaled(plc):
    plc.set("plant", "temperature", 100, Type.Int16)
    keys = {"temperature": {"scale": 0.1, "offset": 31, "unit": "degF"}}
    async with connected(plc, points=keys) as driver:
        reading = (await driver.read())[PointId("temperature")]
    assert reading == (pytest.approx(5), 100, "")
    assert len(plc.reads) == 1


@pytest.mark.parametrize("stated", [5, 0])
async def test_reads_keep_within_the_servers_limit_whether_it_is_stated_or_not(plc, stated):
    plc.limit, plc.stated_limit = 5, stated
    async with connected(plc) as driver:
        assert (await driver.read())[PointId("run", "C2")].value is False
    assert 1 < max(plc.reads) <= 5


@pytest.mark.parametrize(
    ("value", "kind", "status", "why"),
    [
        (5.0, Type.Float, Codes.UncertainLastUsableValue, "UncertainLastUsableValue"),
        (5.0, Type.Float, Codes.BadSensorFailure, "BadSensorFailure"),
        (math.nan, Type.Float, Codes.Good, "nan"),
        (math.inf, Type.Double, Codes.Good, "inf"),
        (-32768, Type.Int16, Codes.Good, "marks no value"),
        ("5", Type.String, Codes.Good, "not a number"),
        (True, Type.Boolean, Codes.Good, "not a number"),
        ([5.0], Type.Float, Codes.Good, "array"),
        (None, Type.Null, Codes.Good, "no value"),
    ],
)
async def test_what_is_not_a_good_number_is_bad_quality(plc, value, kind, status, why):
    async with connected(plc) as driver:
        plc.set("plant", "load", value, kind, status)
        readings = await driver.read()
    assert readings[LOAD].value is None
    assert why in readings[LOAD].problem
    assert readings[RUN].value is False


async def test_unknown_nodes_and_namespaces_spoil_only_themselves_and_are_tried_again(plc):
    slide, run = PointId("slide", "C1"), PointId("run", "C3")
    async with connected(plc) as driver:
        readings = await driver.read()
        assert "BadNodeIdUnknown for nsu=urn:C1;s=slide" in readings[slide].problem
        assert "no namespace urn:C3" in readings[run].problem
        for output in (run, HEARTBEAT):
            with pytest.raises(WriteError, match="not written"):
                await driver.write(output, True)
        assert driver.link_problems() == {"plc": ""}
        plc.namespaces.append("urn:C3")
        plc.set("C1", "slide", 40, Type.Byte)
        plc.set("C3", "run", True, Type.Boolean)
        readings = await driver.read()
        assert (readings[slide].value, readings[run].value) == (40, True)


async def test_namespaces_renumbered_within_a_session_are_resolved_again(plc):
    plc.set("C2", "slide_setpoint", 70, Type.Int16)
    async with connected(plc) as driver:
        plc.namespaces[2:] = ["urn:C2", "urn:C1"]
        assert (await driver.read())[SETPOINT].value == 0
        await driver.write(RUN, True)
    assert plc.writes == [("urn:C1", True)]


async def test_writes_are_rounded_to_the_nodes_type_and_sent_on_change_only(plc):
    async with connected(plc, c1={"slide_setpoint": {"scale": 0.1}}) as driver:
        await driver.write(SETPOINT, 42.46)
        await driver.write(SETPOINT, 42.54)
        await driver.write(RUN, False)
        assert plc.writes == [("urn:C1", 425)]
        plc.set("C1", "slide_setpoint", 0, Type.Int16)  # the device forgets
        await driver.read()
        await driver.write(SETPOINT, 42.5)
        await driver.write(SETPOINT, 42.5, force=True)
        assert plc.writes == [("urn:C1", 425)] * 3


async def test_a_vendors_own_data_type_is_written_as_what_the_node_holds(plc):
    plc.declared_type = ua.NodeId(3002, 3)
    async with connected(plc) as driver:
        await driver.write(SETPOINT, 41.6)
    assert plc.writes == [("urn:C1", 42)]


async def test_a_float_that_reads_back_with_fewer_digits_is_not_written_again(plc):
    plc.set("C1", "slide_setpoint", 0.0, Type.Float)
    async with connected(plc) as driver:
        for _ in range(2):
            await driver.write(SETPOINT, 33.3)
            await driver.read()
    assert len(plc.writes) == 1


@pytest.mark.parametrize(
    ("kind", "value"),
    [(Type.Byte, 256), (Type.UInt16, -1), (Type.Float, 1e39), (Type.Double, math.nan)],
)
async def test_a_value_that_does_not_fit_is_refused(plc, kind, value):
    plc.set("C1", "slide_setpoint", 0, kind)
    async with connected(plc) as driver:
        with pytest.raises(WriteError):
            await driver.write(SETPOINT, value)
    assert plc.writes == []


async def test_a_bit_keeps_the_neighbours_that_the_plc_has_just_set(plc):
    plc.set("C1", "run", 0, Type.Int16)
    async with connected(plc, c1={"run": {"bit": 15}}) as driver:
        plc.set("C1", "run", 5, Type.Int16)
        await driver.write(RUN, True)
        assert (await driver.read())[RUN].value is True
    assert plc.writes == [("urn:C1", -32768 + 5)]


async def test_on_and_off_codes(plc):
    plc.set("C1", "run", 7, Type.UInt16)
    async with connected(plc, c1={"run": {"on": 2, "off": 1}}) as driver:
        assert "neither on (2) nor off (1)" in (await driver.read())[RUN].problem
        await driver.write(RUN, False)
        assert (await driver.read())[RUN].value is False
    assert plc.writes == [("urn:C1", 1)]


async def test_a_counting_heartbeat_toggles_a_boolean(plc):
    plc.set("plant", "heartbeat", False, Type.Boolean)
    async with connected(plc) as driver:
        for beat in (99, 100, 1):
            await driver.write(HEARTBEAT, beat)
    assert [value for _, value in plc.writes] == [True, False, True]


async def test_a_write_that_times_out_is_never_sent_again(plc):
    async with connected(plc, device={"timeout": "1 s"}) as driver:
        await driver.write(SETPOINT, 10)
        plc.answering.clear()
        with pytest.raises(WriteError, match="not confirmed"):
            await driver.write(SETPOINT, 20)
        with pytest.raises(WriteError, match="not written"):
            await driver.write(SETPOINT, 30)
        await until(lambda: not plc.sessions)
        plc.answering.set()
        assert (await driver.read())[SETPOINT].value == 10
    assert [value for _, value in plc.writes] == [10, 20]


async def test_a_hung_session_is_lost_without_a_second_try_in_that_cycle(plc):
    async with connected(plc, device={"timeout": "1 s"}) as driver:
        plc.answering.clear()
        assert "no answer from" in (await driver.read())[LOAD].problem
        assert len(plc.sessions) == 1
        plc.answering.set()
        await until(lambda: not plc.sessions)
        assert (await driver.read())[LOAD].value == 3100


async def test_a_silent_server_is_tried_once_a_cycle_at_most_and_for_ever():
    time_s, tried_at_s, writers = 0, [], []

    def accept(_, writer):
        tried_at_s.append(time_s)
        writers.append(writer)

    async with await asyncio.start_server(accept, "127.0.0.1", 0) as silent:
        port = silent.sockets[0].getsockname()[1]
        async with driver_at(port, now=lambda: time_s, device={"timeout": "0.2 s"}) as driver:
            for time_s in range(0, 110, 10):  # noqa: B007
                assert "no answer" in (await driver.read())[LOAD].problem
        for writer in writers:
            writer.close()
    assert tried_at_s == [0, 10, 20, 40, 70, 100]


async def test_a_session_is_short_lived_and_is_replaced_at_once_if_the_server_ends_it(plc):
    async with connected(plc) as driver:
        (session,) = plc.sessions
        assert session.session_timeout == 30
        await session.close_session()
        assert (await driver.read())[LOAD].value == 3100
    assert plc.sessions == []


async def test_a_session_is_closed_when_connecting_is_cancelled(plc):
    plc.answering.clear()
    async with driver_at(plc.port) as driver:
        reading = asyncio.create_task(driver.read())
        await until(lambda: plc.sessions)
        (session,) = plc.sessions
        reading.cancel()
        await asyncio.wait([reading])
        plc.answering.set()
    assert session.state.name == "Closed"


async def test_a_muted_device_gets_no_request(plc):
    async with connected(plc) as driver:
        driver.mute("plc", True)
        assert (await driver.read())[LOAD] == (None, None, "released")
        with pytest.raises(WriteError, match="released"):
            await driver.write(RUN, True)
        await until(lambda: not plc.sessions)
        assert (plc.reads, plc.writes, driver.link_problems()) == ([], [], {"plc": ""})
        driver.mute("plc", False)
        assert (await driver.read())[LOAD].value == 3100


async def test_an_encrypted_channels_keys_are_renewed_within_one_session(plc, tmp_path):
    async with connected(plc, device=secure_device(tmp_path, plc.certificate)) as driver:
        sessions, (link,) = plc.sessions, plc.server.bserver.clients[-1:]
        first = link.processor._connection.security_token.TokenId
        for _ in range(2):
            driver._view.session._keyed_at_s -= 3600
            assert (await driver.read())[LOAD].value == 3100
        assert link.processor._connection.security_token.TokenId == first + 2
        assert plc.sessions == sessions


async def test_the_pin_holds_even_if_the_server_shows_no_certificate_beforehand(
    plc, tmp_path, monkeypatch
):
    for endpoint in plc.server.iserver.endpoints:
        monkeypatch.setattr(endpoint, "ServerCertificate", None)
    device = secure_device(tmp_path, write_identity(tmp_path, "other")[0]) | {"timeout": "1 s"}
    async with driver_at(plc.port, device=device) as driver:
        assert (await driver.read())[LOAD].value is None
    assert plc.reads == []


async def test_the_password_reaches_no_log_or_repr(plc, tmp_path, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    async with connected(plc, device=secure_device(tmp_path, plc.certificate)) as driver:
        shown = repr(vars(driver))
    assert PASSWORD[:5] not in shown
    assert [record for record in caplog.records if record.name.startswith("asyncua")] == []
    assert capfd.readouterr() == ("", "")


async def test_a_boolean_heartbeat_is_timed_as_a_bit_and_a_number_as_a_counter(plc):
    async def polls_until_stale(value, kind):
        plc.set("plant", "beat", value, kind)
        plant = opcua_plant(plc.port, points={"plc_heartbeat": {"node": "nsu=urn:plant;s=beat"}})
        polls = 0
        async with closing(PlantIO(plant, now=lambda: polls * plant.control.period_s)) as io:
            while polls < 30 and (await io.read())[LOAD].value is not None:
                polls += 1
        return polls

    assert await polls_until_stale(7, Type.Int16) == 4
    assert await polls_until_stale(True, Type.Boolean) == 16


async def test_the_agent_toggles_a_boolean_heartbeat_and_knows_it_for_its_own(plc):
    plc.set("plant", "heartbeat", True, Type.Boolean)
    plant = opcua_plant(plc.port)
    async with closing(PlantIO(plant)) as io:
        outputs = Outputs(plant, io, SimpleNamespace(now=lambda: 0.0, utc=lambda: 0.0))
        for expected in (False, True, False):
            beat = outputs._next_beat((await io.read())[HEARTBEAT].value)
            await io.write(HEARTBEAT, beat)
            assert (await io.read())[HEARTBEAT].value == beat == expected


async def test_a_refused_password_rests_for_15_minutes(plc, tmp_path, monkeypatch):
    tries, time_s = [], 0

    def refuse(*_):
        tries.append(time_s)
        raise ServiceError(Codes.BadUserAccessDenied)

    monkeypatch.setattr(InternalSession, "activate_session", refuse)
    device = secure_device(tmp_path, plc.certificate)
    async with driver_at(plc.port, device=device, now=lambda: time_s) as driver:
        while time_s < 1000:
            await driver.read()
            time_s += 10
        assert "15 min" in driver.link_problems()["plc"]
    assert tries == [0, 900]


async def test_a_short_session_is_kept_between_slow_polls(plc, monkeypatch):
    create = InternalSession.create_session

    async def grant_little(self, *given, **named):
        result = await create(self, *given, **named)
        result.RevisedSessionTimeout = 300
        return result

    monkeypatch.setattr(InternalSession, "create_session", grant_little)
    async with connected(plc) as driver:
        async with asyncio.timeout(3):  # it asked for 20 s
            await until(lambda: len(plc.reads) >= 3)
        driver.mute("plc", True)
        await until(lambda: not plc.sessions)
        plc.reads.clear()
        await asyncio.sleep(0.25)
        assert plc.reads == []


async def test_a_certificate_that_spells_out_a_default_is_pinned_as_it_is(
    plc, tmp_path, monkeypatch
):
    der = spelling_out_false(plc.certificate)
    pin = tmp_path / "server.pem"
    pin.write_text(ssl.DER_cert_to_PEM_cert(der))
    ssl.create_default_context().load_verify_locations(pin)  # OpenSSL reads it
    device, server = secure_device(tmp_path, pin), plc.server.iserver
    async with driver_at(plc.port, device=device) as driver:
        await driver.read()
        assert "not the pinned one" in driver.link_problems()["plc"]
    for endpoint in server.endpoints:
        monkeypatch.setattr(endpoint, "ServerCertificate", der)
    shown = SimpleNamespace(public_bytes=lambda _: der)
    monkeypatch.setattr(server, "certificate", shown)
    for factory in plc.server._policies:
        monkeypatch.setattr(factory, "certificate", shown)
    async with connected(plc, device=device):
        pass


@pytest.mark.parametrize("ranges", [True, False])
async def test_an_element_of_an_array_is_read_and_written_alone(plc, ranges):
    plc.ranges = ranges
    plc.set("plant", "load", [1.0, 3100.0], Type.Float)
    plc.set("plant", "temperature", [1.0], Type.Float)
    plc.set("C1", "slide_setpoint", [7, 0, 9], Type.Int16)
    points = {"load": {"element": 1}, "temperature": {"element": 1}}
    async with connected(plc, points=points, c1={"slide_setpoint": {"element": 1}}) as driver:
        plc.set("C1", "slide_setpoint", [8, 0, 9], Type.Int16)
        await driver.write(SETPOINT, 40)
        readings = await driver.read()
        await driver.write(SETPOINT, 40)
    assert (readings[LOAD].value, readings[SETPOINT].value) == (3100, 40)
    assert "no element 1" in readings[PointId("temperature")].problem
    assert plc.values["urn:C1", "slide_setpoint"].Value.Value == [8, 40, 9]
    assert plc.writes == [("urn:C1", [40] if ranges else [8, 40, 9])]
