"""A TCP relay on loopback, which a test can make as bad as a network."""

import asyncio
from contextlib import suppress


class Relay:
    def __init__(self, far_port):
        self.far_port = far_port
        self.requests = []  # all that clients sent, passed on or not
        self.on_request = self.on_reply = lambda data: data  # gives what is passed on
        self._writers, self._tasks = set(), set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._accept, "127.0.0.1", 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.hang_up()
        await asyncio.gather(*self._tasks)

    def hang_up(self):
        for writer in self._writers:
            writer.close()

    async def _accept(self, reader, writer):
        self._tasks.add(asyncio.current_task())
        self._writers.add(writer)
        with suppress(OSError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.far_port)
            await asyncio.gather(
                self._pass(reader, far_writer, self._request),
                self._pass(far_reader, writer, self._reply),
            )
        writer.close()

    def _request(self, data):
        self.requests.append(data)
        return self.on_request(data)

    def _reply(self, data):
        return self.on_reply(data)

    async def _pass(self, reader, writer, change):
        with suppress(OSError):
            while data := await reader.read(65536):
                writer.write(change(data))
        writer.close()
