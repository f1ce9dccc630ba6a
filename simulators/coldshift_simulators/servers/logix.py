"""A Logix controller that holds the user's own tags, after Rockwell's manual 1756-PM020."""

import math
import re
import struct
from collections.abc import Sequence
from itertools import accumulate, pairwise

from coldshift_config.wiring.points import HEARTBEATS, MappedPoint
from coldshift_drivers.enip.codec import BOOL, BOOL_ARRAY, DINT, REAL, Held, Kind, TagCodec
from coldshift_drivers.readings import WriteError
from coldshift_simulators.plant import SimulatedPlant

_BATCH, _READ, _WRITE, _MASK = 0x0A, 0x4C, 0x4D, 0x4E
_NO_SUCH_TAG, NOT_SUPPORTED, _BAD_VALUE, _READ_ONLY, _SOME_FAILED = 0x04, 0x08, 0x09, 0x0F, 0x1E
_WRONG_TYPE = 0xFF
_INDEX_FORMS = {0x28: "<xB", 0x29: "<xxH", 0x2A: "<xxI"}
_BOOLS = Kind("BOOL[]", BOOL_ARRAY, "i")


def reply_to(service: int, status: int = 0, data: bytes = b"") -> bytes:
    return bytes([service | 0x80, 0, status, 0]) + data


def _name_in(path: bytes) -> str:
    name = ""
    while path:
        if form := _INDEX_FORMS.get(path[0]):
            (index,), size = struct.unpack_from(form, path), struct.calcsize(form)
            name = f"{name[:-1]},{index}]" if name.endswith("]") else f"{name}[{index}]"
        else:
            name, size = f"{name}.{path[2 : 2 + path[1]].decode()}", 2 + path[1] + path[1] % 2
        path = path[size:]
    return name[1:].lower()


def _family(name: str) -> str:
    """The elements of an array have one type."""
    return re.sub(r"\[.*?\]", "", name.lower())


def _kind_for(codecs: Sequence[TagCodec]) -> Kind:
    """The plant file does not give a tag's type, so it gets the one that a programmer would use."""
    points = [codec.point for codec in codecs]
    if any(codec.tag.bit is not None for codec in codecs):
        return DINT
    if all(point.role.flag and point.spec.on is None for point in points):
        return _BOOLS if all(re.search(r"\[\d+\]$", c.tag.word) for c in codecs) else BOOL
    whole = all(p.role.flag or p.id.role in (*HEARTBEATS, "capacity_word") for p in points)
    return DINT if whole else REAL


class _Word:
    """What one request reads. Its value is taken from the plant when it is asked for."""

    def __init__(self, sim: SimulatedPlant, kind: Kind) -> None:
        self.kind = kind
        self.codecs: list[TagCodec] = []
        self._sim = sim
        self._number: float = 0

    def read(self) -> bytes:
        for codec in self.codecs:
            point, word = codec.point, Held(self._number, self.kind)
            self._sim.polled(point.device)
            value = self._sim.read(point.id)
            if point.role.flag and not math.isnan(value):
                value = bool(value) != point.spec.invert
            try:
                part = codec.encode(value, word)
            except WriteError:  # a broken sensor
                return struct.pack("<f", math.nan) if self.kind is REAL else b"\0\0\0\x80"
            self._number = codec.merged(part, word).number
        if self.kind is BOOL:
            return b"\xff" if self._number else b"\0"
        return struct.pack(f"<{self.kind.letter}", self._number)

    def write(self, data: bytes, touched: int = -1) -> int:
        """`touched` has the bits that the request sets or clears. Returns the status."""
        (number,) = struct.unpack(f"<{self.kind.letter}", data)
        arrived = []
        for codec in self.codecs:
            point = codec.point
            if point.role.output and (codec.tag.bit is None or touched >> codec.tag.bit & 1):
                if (value := codec.decode(Held(number, self.kind)).value) is None:
                    return _BAD_VALUE
                arrived.append((point.id, value != point.spec.invert if point.role.flag else value))
        self._number = number
        for point_id, value in arrived:
            self._sim.write(point_id, value)
        return 0 if arrived else _READ_ONLY


class Logix:
    def __init__(self, sim: SimulatedPlant, points: Sequence[MappedPoint]) -> None:
        self.writes = 0
        self._words: dict[str, _Word] = {}
        families: dict[str, list[TagCodec]] = {}
        for codec in map(TagCodec, sorted(points, key=lambda point: point.role.output)):
            families.setdefault(_family(codec.tag.word), []).append(codec)
        # What the file does not map of an array reads as 0. A client asks for it to learn the type.
        self._spare = {name: _Word(sim, _kind_for(codecs)) for name, codecs in families.items()}
        for family, codecs in families.items():
            kind = self._spare[family].kind
            for codec in codecs:
                if kind is _BOOLS:
                    array, _, index = codec.tag.word[:-1].rpartition("[")
                    word, bit = divmod(int(index), 32)
                    codec.tag = codec.tag._replace(word=f"{array}[{word}]", bit=bit)
                self._words.setdefault(codec.tag.word.lower(), _Word(sim, kind)).codecs.append(
                    codec
                )

    def answer(self, request: bytes) -> bytes:
        service, end = request[0], 2 + 2 * request[1]
        if service == _BATCH:
            return self._answer_all(request[end:])
        if service not in (_READ, _WRITE, _MASK):
            return reply_to(service, NOT_SUPPORTED)
        self.writes += service != _READ
        name, data = _name_in(request[2:end]), request[end:]
        word = self._words.get(name) or self._spare.get(_family(name))
        if word is None:
            return reply_to(service, _NO_SUCH_TAG)
        code = struct.pack("<H", word.kind.code)
        if service == _READ:
            return reply_to(service, data=code + word.read())
        if service == _WRITE:
            fits = data[:4] == code + b"\1\0"
            size = struct.calcsize(f"<{word.kind.letter}")
            return reply_to(service, word.write(data[4 : 4 + size]) if fits else _WRONG_TYPE)
        if not word.kind.bits or data[:2] != b"\4\0":
            return reply_to(service, _WRONG_TYPE)
        present, ones, kept = struct.unpack("<iii", word.read() + data[2:10])
        return reply_to(
            service, word.write(struct.pack("<i", (present | ones) & kept), ones | ~kept)
        )

    def _answer_all(self, data: bytes) -> bytes:
        (count,) = struct.unpack_from("<H", data)
        bounds = (*struct.unpack_from(f"<{count}H", data, 2), len(data))
        replies = [self.answer(data[start:end]) for start, end in pairwise(bounds)]
        starts = accumulate(map(len, replies[:-1]), initial=2 + 2 * count)
        status = _SOME_FAILED if any(reply[2] for reply in replies) else 0
        head = struct.pack(f"<{count + 1}H", count, *starts)
        return reply_to(_BATCH, status, head + b"".join(replies))
