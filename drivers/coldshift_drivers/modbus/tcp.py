"""Modbus TCP's frames: Modbus Messaging on TCP/IP V1.0b, 3.1.3."""

import struct

from pymodbus.pdu import ModbusPDU

from coldshift_drivers.modbus.connection import (
    EXCEPTION_BIT,
    NoAnswerError,
    decoded,
    from_another_unit,
    in_hex,
)

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, the length that follows it, unit


class TcpFraming:
    def __init__(self) -> None:
        self._transaction = 0

    def frame(self, request: ModbusPDU) -> bytes:
        self._transaction = self._transaction % 0xFFFF + 1
        message = bytes([request.function_code]) + request.x_encode()
        return _HEADER.pack(self._transaction, 0, len(message) + 1, request.dev_id) + message

    def reply_in(self, data: bytes, request: ModbusPDU) -> ModbusPDU | None:
        while len(data) > _HEADER.size:
            transaction, protocol, length, unit = _HEADER.unpack_from(data)
            if protocol:
                raise NoAnswerError(f"the reply is not Modbus TCP: {in_hex(data)}. Check the url")
            size, message = _HEADER.size - 1 + length, data[_HEADER.size :]
            if transaction not in (self._transaction, 0):  # some devices never fill it in
                data = data[size:]
                continue
            if request.dev_id and unit != request.dev_id:
                raise NoAnswerError(from_another_unit(unit, request, data))
            if message[0] & ~EXCEPTION_BIT != request.function_code:
                raise NoAnswerError(f"the reply answers another request: {in_hex(data)}")
            if message[0] & EXCEPTION_BIT and len(message) > 1:
                return decoded(message[:2], data, sized=length == 3)
            return decoded(message[: max(length - 1, 1)], data) if len(data) >= size else None
        return None

    def fault_in(self, data: bytes, request: ModbusPDU, timeout_s: float) -> str:
        if not data:
            return f"no answer within {timeout_s:g} s"
        if int.from_bytes(data[:2]) not in (self._transaction, 0):
            return f"the reply answers another request: {in_hex(data)}"
        return f"the reply is shorter than its header says: {in_hex(data)}"
