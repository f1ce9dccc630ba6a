"""Modbus RTU's frames, on a serial port or through a terminal server."""

from collections.abc import Iterator

from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU

from coldshift_drivers.modbus.connection import EXCEPTION_BIT, decoded, from_another_unit, in_hex

REPEATED_IN_REPLY = (5, 6)  # the functions whose reply is the request, byte for byte
_EXCEPTION_SIZES = (5, 4, 6, 7, 8)  # the right one first


def frame_gap_s(baud: int) -> float:
    """The silence between frames: Modbus over Serial Line V1.02, 2.5.1.1."""
    return max(3.5 * 11 / baud, 0.00175)


class RtuFraming:
    """Some RS-485 adapters hear their own requests. Each read shows whether this one does."""

    def __init__(self, *, parity_is_assumed: bool) -> None:
        self.echoes: bool | None = None
        self._parity_is_assumed = parity_is_assumed
        self._framer = FramerRTU(DecodePDU(is_server=False))
        self._sent = b""

    def frame(self, request: ModbusPDU) -> bytes:
        self._sent = self._framer.buildFrame(request)
        return self._sent

    def reply_in(self, data: bytes, request: ModbusPDU) -> ModbusPDU | None:
        """The first sound frame of this unit and function, among noise and others' late replies."""
        telling = request.function_code not in REPEATED_IN_REPLY
        if telling and self._sent in data:
            self.echoes = True
        if self.echoes and self._sent.startswith(data):
            return None
        for frame in self._frames(self._without_echo(data), request):
            if frame[0] == request.dev_id:
                # An echo that noise has garbled still stands before the reply.
                if telling and self._sent not in data:
                    self.echoes = bool(self.echoes) and not data.startswith(frame)
                return decoded(frame[1:-2], frame)
        return None

    def fault_in(self, data: bytes, request: ModbusPDU, timeout_s: float) -> str:
        rest, silence = self._without_echo(data), f"no answer within {timeout_s:g} s"
        for frame in self._frames(rest, request):
            return from_another_unit(frame[0], request, frame)
        if rest:
            noise = f"only bytes that are no reply, {in_hex(rest)}"
            silence += f" ({noise}: check baud, parity and wiring)"
        elif data:
            silence += " (only the adapter's echo)"
        if self._parity_is_assumed:
            silence += '. No parity is stated, and many devices need parity = "even"'
        return silence

    def _without_echo(self, data: bytes) -> bytes:
        return data.replace(self._sent, b"", 1) if self.echoes else data

    def _frames(self, data: bytes, request: ModbusPDU) -> Iterator[bytes]:
        """Those of any unit that have the request's function, and a true checksum."""
        for at in range(len(data) - 3):
            if data[at + 1] & ~EXCEPTION_BIT != request.function_code:
                continue
            refuses = data[at + 1] & EXCEPTION_BIT
            measure = self._framer.decoder.calculateRtuFrameSize
            for size in _EXCEPTION_SIZES if refuses else (measure(data[at:]),):
                frame = data[at : at + size]
                check = int.from_bytes(frame[-2:])
                if len(frame) == size and FramerRTU.check_CRC(frame[:-2], check):
                    yield frame
