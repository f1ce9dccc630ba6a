"""A controller's tags over one connection. Everything here blocks."""

import math
import struct
from collections.abc import Sequence

from pylogix import PLC
from pylogix.lgx_response import Response

from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.tags import Tag
from coldshift_drivers.enip.codec import BOOL, BOOL_ARRAY, DINT, KINDS, Held, TagCodec
from coldshift_drivers.enip.line import Line
from coldshift_drivers.readings import WriteError

Answer = Held | str  # or why there is no number
_KIND_OF_CODE = {kind.code: kind for kind in KINDS} | {BOOL_ARRAY: BOOL}
_GUESS = (DINT.code, 8)  # a type, and the room to leave in a reply
# What pylogix raises on a reply that it cannot take apart.
_UNREADABLE = (struct.error, LookupError, ValueError, TypeError)
_SIGNED = {0xC6: 0xC2, 0xC7: 0xC3, 0xC8: 0xC4}  # pylogix can pack a mask only for a signed type
_NO_SUCH_TAG = ("Path segment error", "Path destination unknown")


def _base(tag: str) -> str:
    """The name under which pylogix keeps a tag's type."""
    return tag.rpartition("[")[0] if tag.endswith("]") else tag


class Controller:
    """Its methods raise LinkError. All that it knows of types ends with its connection."""

    def __init__(self, device: Device) -> None:
        at = device.endpoint
        self._plc = PLC(at.host, device.slot, device.timeout_s, port=at.port)
        self._plc.conn.Socket.close()
        self._plc.conn.msg_socket.close()
        self.line = self._plc.conn = Line(self._plc, str(at))
        self._types = self._plc.KnownTags
        self._troubled: set[str] = set()  # asked for alone, so that they spoil no batch

    def read(self, tags: Sequence[str]) -> dict[str, Answer]:
        # A reply states its type, so a guess saves pylogix's look-up of each tag. But an array
        # must be known: the index of a BOOL array counts words, and pylogix sends 0 if in doubt.
        found: dict[str, Answer] = {}
        for tag in sorted(tags, key=lambda tag: not tag.endswith("]")):
            if tag in self._troubled or (tag.endswith("]") and _base(tag) not in self._types):
                found[tag] = self._read_alone(tag)
            else:
                self._types.setdefault(_base(tag), _GUESS)
        batch = [tag for tag in tags if tag not in found]
        good = self._read_together(batch) if batch else {}
        return found | {tag: good.get(tag) or self._read_alone(tag) for tag in batch}

    def write(self, codec: TagCodec, value: float | bool, send_by_s: float) -> Held:
        """Returns what the tag holds now. Raises WriteError.

        The tag is read first. That gives its type, and keeps the command out of the buffers
        of a controller that has stalled, which would act on it when it woke.
        """
        point, tag = codec.point.id, codec.tag
        self.line.send_by_s = send_by_s
        try:
            word = self.read([tag.word])[tag.word]
            if isinstance(word, str):
                raise WriteError(f"{point}: not written: {word}.")
            number = codec.encode(value, word)
            status = self._send(tag, number)
        except _UNREADABLE as error:
            raise WriteError(f"{point}: {tag} cannot be written: {error}.") from error
        finally:
            self.line.send_by_s = math.inf
        if status != "Success":
            raise WriteError(f"{point}: the controller refuses the write to {tag} ({status}).")
        return codec.merged(number, word)

    def _send(self, tag: Tag, number: float) -> object:
        """A bit goes as a mask, which the controller applies: its neighbours are never sent."""
        base = _base(tag.word)
        known = self._types[base]
        if tag.bit is not None:
            self._types[base] = (_SIGNED.get(known[0], known[0]), known[1])
        try:
            return self._plc.Write(str(tag), number).Status
        finally:
            self._types[base] = known

    def _read_together(self, tags: list[str]) -> dict[str, Held]:
        """Those that give a number. pylogix fills as many packets as it takes."""
        asked = tags * 2 if len(tags) == 1 else tags  # it heeds a reply's type only in a batch
        try:
            answers = {
                t: self._answer(t, r) for t, r in zip(asked, self._plc.Read(asked), strict=True)
            }
        except _UNREADABLE:
            return {}
        return {tag: answer for tag, answer in answers.items() if isinstance(answer, Held)}

    def _read_alone(self, tag: str) -> Answer:
        if not tag.endswith("]"):
            self._types.pop(tag, None)
        try:
            answer = self._answer(tag, self._plc.Read(tag))
        except _UNREADABLE:
            answer = f"the reply for {tag} is not a number"
        (self._troubled.add if isinstance(answer, str) else self._troubled.discard)(tag)
        return answer

    def _answer(self, tag: str, response: Response) -> Answer:
        if response.Status in _NO_SUCH_TAG:
            return f"the controller has no tag {tag}. Check its name, scope and External Access"
        if response.Status != "Success":
            return f"the controller refuses {tag} ({response.Status})"
        code = self._types[_base(tag)][0]
        whole_array = code == BOOL_ARRAY and not tag.endswith("]")
        if whole_array or code not in _KIND_OF_CODE or not isinstance(response.Value, int | float):
            return f"{tag} is not one number. Name a member or an element of it"
        return Held(response.Value, _KIND_OF_CODE[code])
