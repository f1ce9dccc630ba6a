"""Two EtherNet/IP servers that share no code with pylogix, each on 127.0.0.1 and TCP alone.

python -m support.peers.enip cm-ethernetip PORT Name=REAL Name=INT[4] ...
"""

import asyncio
import socket
import sys
from contextlib import asynccontextmanager

SERVERS = ("cpppo", "cm-ethernetip")
CODES = {"BOOL": 0xC1, "SINT": 0xC2, "INT": 0xC3, "DINT": 0xC4, "REAL": 0xCA, "DWORD": 0xD3}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@asynccontextmanager
async def enip_server(name, port, tags):
    """`tags` gives each name's type. Yields the process, once it listens."""
    command = ["support.peers.enip", name, str(port)]
    if name == "cpppo":
        command = ["cpppo.server.enip", "--no-udp", "--no-config", "--address", f"127.0.0.1:{port}"]
    listed = (f"{tag}={kind}" for tag, kind in tags.items())
    process = await asyncio.create_subprocess_exec(sys.executable, "-m", *command, *listed)
    try:
        while True:
            assert process.returncode is None
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            await asyncio.sleep(0.05)
        yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()


async def serve_cm_ethernetip(port, *tags):
    from ethernetip.cip.identity_info import IdentityInfo
    from ethernetip.logix.logix_dispatcher import LogixDispatcher
    from ethernetip.protocol.eip_adapter import EipAdapter

    controller = LogixDispatcher()
    for tag in tags:
        name, _, kind = tag.partition("=")
        kind, _, count = kind.removesuffix("]").partition("[")
        controller.tags.add_tag(name, CODES[kind], int(count or 1))
    await EipAdapter(controller, IdentityInfo()).listen("127.0.0.1", int(port))
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve_cm_ethernetip(*sys.argv[2:]))
