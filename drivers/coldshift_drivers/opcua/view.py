"""A device's points as one session sees them. All that is known of a server dies with it."""

from collections.abc import Sequence

from asyncua import ua
from asyncua.ua.status_codes import StatusCodes

from coldshift_config.wiring.nodes import parse_node
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.opcua.codec import VariantCodec, element_of, is_good
from coldshift_drivers.opcua.faults import LinkError
from coldshift_drivers.opcua.nodes import resolve
from coldshift_drivers.opcua.session import NAMESPACES, Session, ask
from coldshift_drivers.readings import NOT_READ_BACK, Reading, WriteError

Cell = tuple[ua.NodeId, int | None]  # a node, and the element of its array


class View:
    """Its methods raise LinkError when the session fails."""

    def __init__(self, session: Session, points: Sequence[MappedPoint]) -> None:
        self.session = session
        self._codecs = {point.id: VariantCodec(point) for point in points}
        self._names = {point.id: parse_node(point.spec.node or "") for point in points}
        self._namespaces: list[str] | None = None
        self._nodes: dict[PointId, ua.NodeId] = {}
        self._asked = [ask(NAMESPACES)]
        self._places: dict[PointId, int] = {}  # in the answer
        self._types: dict[PointId, ua.VariantType] = {}
        self._held: dict[Cell, object] = {}
        self._readable: set[Cell] = set()

    async def read(self) -> dict[PointId, Reading]:
        """The namespaces are read with the values: a download can renumber them in mid-session."""
        answers = await self.session.read(self._asked)
        if self._renumber(answers[0]):
            answers = await self.session.read(self._asked)
            if self._renumber(answers[0]):
                raise LinkError("the server's namespaces are changing")
        readings = dict.fromkeys(self._codecs, NOT_READ_BACK)
        for point, codec in self._codecs.items():
            if point not in self._nodes:
                readings[point] = Reading(None, None, self._no_namespace(point))
            elif point in self._places:
                shown = answers[self._places[point]]
                readings[point] = codec.decode(shown)
                if codec.point.role.output:
                    self._note_read_back((self._nodes[point], codec.point.spec.element), shown)
        return readings

    async def write(self, point: PointId, value: float | bool, *, force: bool) -> None:
        if (node := self._nodes.get(point)) is None:
            raise WriteError(f"{point}: not written: {self._no_namespace(point)}.")
        codec, kind = self._codecs[point], await self._type(point, node)
        at = codec.point.spec.element
        held = self._held.get((node, at))
        variant = codec.encode(value, kind, held if isinstance(held, int) else 0)
        if variant.Value == held and not force:
            return
        if codec.point.spec.bit is not None:
            variant = codec.encode(value, kind, await self._neighbours(point, node))
        # Unknown until confirmed, so that a failure or a cancel never suppresses the next write.
        self._held.pop((node, at), None)
        if at is None:
            status = await self.session.write(node, variant)
        else:
            status = await self._write_element(point, (node, at), variant)
        if not status.is_good():
            del self._types[point]
            raise WriteError(f"{point}: the server refuses the write ({status.name}).")
        self._held[node, at] = variant.Value

    async def _write_element(
        self, point: PointId, cell: tuple[ua.NodeId, int], variant: ua.Variant
    ) -> ua.StatusCode:
        """Alone if the server can. One that ignores ranges would take it for the whole array."""
        (node, at), kind = cell, variant.VariantType
        ranged = ask(node)
        ranged.IndexRange = ua.String(at)
        part, whole = await self.session.read([ranged, ask(node)])
        values = whole.Value.Value if whole.Value and is_good(whole) else None
        if not isinstance(values, list) or at >= len(values):
            problem = self._codecs[point].decode(whole).problem
            raise WriteError(f"{point}: not written, as its array cannot be read: {problem}.")
        one = part.Value.Value if part.Value else None
        if isinstance(one, list) and len(one) == 1:
            status = await self.session.write(node, ua.Variant([variant.Value], kind), at)
            if status.value != StatusCodes.BadWriteNotSupported:
                return status
        values[at] = variant.Value
        return await self.session.write(node, ua.Variant(values, kind))

    def _renumber(self, shown: ua.DataValue) -> bool:
        """Resolves every node anew, if the namespaces are not those last seen."""
        namespaces = shown.Value.Value if shown.Value else None
        if not is_good(shown) or not isinstance(namespaces, list):
            raise LinkError("the server does not list its namespaces")
        if namespaces == self._namespaces:
            return False
        self._namespaces = namespaces
        resolved = {point: resolve(name, namespaces) for point, name in self._names.items()}
        self._nodes = {point: node for point, node in resolved.items() if node is not None}
        read = {p: n for p, n in self._nodes.items() if self._codecs[p].point.spec.read_back}
        places = {node: at for at, node in enumerate(dict.fromkeys([NAMESPACES, *read.values()]))}
        self._asked = [ask(node) for node in places]
        self._places = {point: places[node] for point, node in read.items()}
        self._types, self._held, self._readable = {}, {}, set()
        return True

    def _note_read_back(self, cell: Cell, shown: ua.DataValue) -> None:
        """A node that never reads is taken to hold what was last written to it."""
        if is_good(shown) and shown.Value:
            self._readable.add(cell)
            self._held[cell] = element_of(shown.Value.Value, cell[1])
        elif cell in self._readable:
            self._held.pop(cell, None)

    async def _type(self, point: PointId, node: ua.NodeId) -> ua.VariantType:
        if point not in self._types:
            found = await self.session.data_type(node)
            if isinstance(found, ua.StatusCode):
                name = self._codecs[point].point.spec.node
                raise WriteError(f"{point}: not written: the server gives {found.name} for {name}.")
            self._types[point] = found
        return self._types[point]

    async def _neighbours(self, point: PointId, node: ua.NodeId) -> int:
        """Read afresh, because the PLC may have changed its own bits since the cycle began."""
        (shown,) = await self.session.read([ask(node)])
        reading = self._codecs[point].decode(shown)
        if reading.value is None or not isinstance(reading.raw, int):
            raise WriteError(
                f"{point}: not written, as its word's other bits cannot be kept: {reading.problem}."
            )
        return reading.raw

    def _no_namespace(self, point: PointId) -> str:
        known = ", ".join(map(str, (self._namespaces or [])[1:]))
        return f"the server has no namespace {self._names[point].namespace} (it has {known})"
