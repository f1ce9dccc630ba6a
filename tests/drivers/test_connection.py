import asyncio
import socket
import sys

import pytest
from pymodbus.pdu.bit_message import WriteSingleCoilRequest

from coldshift_config.wiring.endpoint import Endpoint
from coldshift_drivers.modbus.connection import Connection, NoAnswerError
from coldshift_drivers.modbus.tcp import TcpFraming
from support.made_up.plants import write_plant

READ_TWICE = """
import asyncio, logging, pathlib, sys
from coldshift_config.loader import parse_plant
from coldshift_drivers.plant_io import PlantIO

async def main():
    io = PlantIO(parse_plant(pathlib.Path(sys.argv[1]).read_text()))
    for _ in range(2):
        await io.read()
        print(io.link_problems()["plc"])
    await io.close()

logging.basicConfig(level=logging.INFO)
asyncio.run(main())
"""


async def test_faults_print_nothing_to_stderr(plc, tmp_path):
    plc.misbehave("garbled", function=3)
    plc.misbehave("drop", function=4, times=2)
    path = write_plant(tmp_path, port=plc.port)
    pipe = asyncio.subprocess.PIPE
    agent = await asyncio.create_subprocess_exec(
        sys.executable, "-c", READ_TWICE, path, stdout=pipe, stderr=pipe
    )
    out, err = await agent.communicate()
    assert err == b""
    assert out.decode().splitlines() == ["the reply is garbled", "the device closed the connection"]


async def test_an_abort_resets_the_connection_so_that_nothing_is_delivered_later():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        connection = Connection(Endpoint("modbus-tcp", *listener.getsockname()), TcpFraming())
        await connection.open(5)
        with listener.accept()[0] as device:
            with pytest.raises(NoAnswerError):
                await connection.exchange(WriteSingleCoilRequest(bits=[True]), 0.01)
            device.recv(100)
            connection.abort()
            with pytest.raises(ConnectionResetError):
                await asyncio.to_thread(device.recv, 100)
