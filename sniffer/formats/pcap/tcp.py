"""Puts TCP connections back in order. All connections from one client to one server are one stream.

Behind a hole, both directions of a connection wait, so that requests and replies keep their order.
The hole becomes a gap when too much is waiting, another connection takes over, or the file ends.
"""

import heapq
import ipaddress
from collections import Counter, OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sniffer.capture import HOST, READER, Chunk, Direction, Gap
from sniffer.formats.pcap.container import Packet, snap_cause
from sniffer.formats.pcap.lanes import Routed, Stream
from sniffer.formats.pcap.network import ACK, FIN, RST, SYN, Endpoint, Segment, tcp_segment

_MAX_CONNECTIONS = 16_384
_MAX_WAITING_SEGMENTS = 4096
_MAX_WAITING_BYTES = 32 * 2**20
_SEGMENT_OVERHEAD = 256
_HALF_RANGE = 2**31
# A bare acknowledgement further ahead than this is a stray, not the sign of a hole.
_PLAUSIBLE_HOLE = 2**17
_OLDEST_RETRANSMISSION = 2**24

_Lane = tuple[bytes, Endpoint]  # The client's address, and the server.


class _Waiting(NamedTuple):
    position: int
    arrival: int
    time: float | None
    segment: Segment


@dataclass(slots=True)
class _Side:
    """One direction of a connection. Positions are sequence numbers that do not wrap."""

    direction: Direction
    first_sequence: int | None = None
    # Unknown without a handshake, until the lowest of the first segments is taken for the start.
    expected: int | None = None
    latest: int | None = None
    waiting: list[_Waiting] = field(default_factory=list)

    def position(self, sequence: int) -> int:
        near = sequence if self.latest is None else self.latest
        return near + (sequence - near + _HALF_RANGE) % 2**32 - _HALF_RANGE


class _Connection:
    def __init__(self, client: Endpoint, server: Endpoint) -> None:
        self.lane: _Lane = (client[0], server)
        self.client = client
        self.sides = (_Side(HOST), _Side(READER))
        self.waiting_bytes = 0
        self._arrivals = 0
        self._time: float | None = None

    def add(self, time: float | None, segment: Segment) -> None:
        side = self.sides[segment.source != self.client]
        position = side.position(segment.sequence)
        if segment.flags & SYN:
            position += 1
            side.first_sequence = segment.sequence
            if side.expected is None:
                side.expected = side.latest = position
        if segment.length:
            side.latest = position
        else:
            plausible = side.latest is not None and 0 <= position - side.latest <= _PLAUSIBLE_HOLE
            if not plausible or (position == side.expected and not segment.flags & FIN):
                return
        self._arrivals += 1
        self.waiting_bytes += len(segment.data) + _SEGMENT_OVERHEAD
        heapq.heappush(side.waiting, _Waiting(position, self._arrivals, time, segment))

    def release(self, *, keep: int) -> Iterator[Chunk]:
        """Gives what is in order, and gives up on holes until at most `keep` segments wait."""
        while sides := [side for side in self.sides if side.waiting]:
            side = min(sides, key=lambda side: side.waiting[0].arrival)
            in_order = side.expected is not None and side.waiting[0].position <= side.expected
            if not in_order and sum(len(side.waiting) for side in sides) <= keep:
                return
            yield from self._deliver(side, heapq.heappop(side.waiting))

    def _deliver(self, side: _Side, waiting: _Waiting) -> Iterator[Chunk]:
        position, _, time, segment = waiting
        self.waiting_bytes -= len(segment.data) + _SEGMENT_OVERHEAD
        expected = position if side.expected is None else side.expected
        end = position + segment.length
        side.expected = max(expected, end + (segment.flags & FIN))
        if end <= expected:
            return
        # A segment that came early was of no use to its receiver until the hole was filled.
        if time is not None:
            time = self._time = max(time, self._time or time)
        if position > expected:
            cause = f"{position - expected:,} bytes of the TCP connection are not in the capture."
            yield Chunk(
                time, side.direction, b"", Gap(f"{cause} Capture again, with a filter for this port.")
            )
        if data := segment.data[max(expected - position, 0) :]:
            yield Chunk(time, side.direction, data)
        if missing := end - max(expected, position + len(segment.data)):
            yield Chunk(time, side.direction, b"", Gap(snap_cause(missing)))


class TcpRouter:
    def __init__(self) -> None:
        self._connections: OrderedDict[frozenset[Endpoint], _Connection] = OrderedDict()
        self._speaking: dict[_Lane, _Connection] = {}
        self._waiting_bytes = 0

    def route(self, packet: Packet) -> Iterator[Routed]:
        interface, time, data, missing, _ = packet
        segment = tcp_segment(interface.link_type, data, missing)
        if segment is None or segment.flags & RST:
            return
        key = frozenset((segment.source, segment.destination))
        connection = self._connections.get(key)
        if connection is None or _reopens(connection, segment):
            if connection:
                yield from self._release(connection)
            connection = self._connections[key] = _Connection(*self._client_and_server(segment))
            if len(self._connections) > _MAX_CONNECTIONS:
                yield from self._release(self._connections.popitem(last=False)[1])
        self._connections.move_to_end(key)
        if segment.length and (previous := self._speaking.get(connection.lane)) is not connection:
            if previous:
                yield from self._release(previous)
            if previous or len(self._speaking) < _MAX_CONNECTIONS:
                self._speaking[connection.lane] = connection
        self._waiting_bytes -= connection.waiting_bytes
        connection.add(time, segment)
        self._waiting_bytes += connection.waiting_bytes
        yield from self._release(connection, keep=_MAX_WAITING_SEGMENTS)
        if self._waiting_bytes > _MAX_WAITING_BYTES:
            yield from self.finish()

    def finish(self) -> Iterator[Routed]:
        for connection in self._connections.values():
            yield from self._release(connection)

    def streams(self) -> Iterator[Stream]:
        clients = Counter(server for _, server in self._speaking)
        for client, server in self._speaking:
            name = f"tcp:{_address(server[0])}:{server[1]}"
            if clients[server] > 1:
                name += f"/{_address(client)}"
            # The client is usually the host, but a reader can be set up to call out.
            yield Stream(name, ((client, server),), sides_known=False)

    def _release(self, connection: _Connection, keep: int = 0) -> Iterator[Routed]:
        before = connection.waiting_bytes
        for chunk in connection.release(keep=keep):
            yield connection.lane, chunk
        self._waiting_bytes -= before - connection.waiting_bytes

    def _client_and_server(self, segment: Segment) -> tuple[Endpoint, Endpoint]:
        source, destination = segment.source, segment.destination
        if segment.flags & SYN:
            from_client = not segment.flags & ACK
        elif (source[0], destination) in self._speaking:
            from_client = True
        elif (destination[0], source) in self._speaking:
            from_client = False
        else:
            from_client = source[1] >= destination[1]
        return (source, destination) if from_client else (destination, source)


def _reopens(connection: _Connection, segment: Segment) -> bool:
    """Whether this begins a new connection between the same two ports."""
    side = connection.sides[segment.source != connection.client]
    if segment.flags & (SYN | ACK) == SYN:
        return segment.sequence != side.first_sequence
    # The handshake may be missing from the capture. No retransmission lies this far back.
    return (
        bool(segment.length) and (side.latest or 0) - side.position(segment.sequence) > _OLDEST_RETRANSMISSION
    )


def _address(packed: bytes) -> str:
    address = ipaddress.ip_address(packed)
    return str(address) if address.version == 4 else f"[{address}]"
