"""Serial lines as other sniffers record them: link type 250, and the user link types from 147."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from sniffer.capture import HOST, READER, UNKNOWN, Capture, Chunk, Direction, Gap
from sniffer.formats.pcap import blocks, recording
from sniffer.formats.pcap.container import Packet, snap_cause
from sniffer.formats.pcap.lanes import Routed, Stream

LINK_TYPES: Final = (recording.LINK_TYPE, *range(147, 163))

_FLAGGED: dict[int, Direction] = {blocks.OUTBOUND: HOST, blocks.INBOUND: READER}


@dataclass
class _Port:
    facts: Capture = field(default_factory=lambda: Capture(iter(())))
    has_header: bool = True
    senders: set[Direction] = field(default_factory=set)


class SerialRouter:
    """A user link type may have the RTAC header or not, so it goes into a lane for each reading."""

    def __init__(self) -> None:
        self._ports: dict[int, _Port] = {}

    def route(self, packet: Packet) -> Iterator[Routed]:
        interface, time, data, missing, _ = packet
        number = interface.number
        if not (port := self._ports.get(number)):
            port = self._ports[number] = _Port()
            recording.read_header(interface, port.facts)
        if interface.link_type != recording.LINK_TYPE:
            if data and not recording.has_header(data):
                port.has_header = False
            direction = _flagged_direction(packet)
            if data:
                yield (number, "bare"), Chunk(time, direction, data)
            if missing > 0:
                yield (number, "bare"), Chunk(time, direction, b"", Gap(snap_cause(missing)))
        if port.has_header:
            for chunk in recording.read_event(packet, port.facts):
                port.senders.add(chunk.direction)
                yield (number, "header"), chunk

    def finish(self) -> tuple[()]:
        return ()

    def streams(self) -> Iterator[Stream]:
        ports = self._ports
        if [port.senders for port in ports.values()] in ([{HOST}, {READER}], [{READER}, {HOST}]) and all(
            port.has_header for port in ports.values()
        ):
            # One adapter listened to each wire.
            yield Stream("serial", tuple((number, "header") for number in ports))
            return
        for number, port in ports.items():
            lane = (number, "header" if port.has_header else "bare")
            yield Stream(f"serial:{number}", (lane,), sides_known=port.has_header, line=port.facts.line)


def _flagged_direction(packet: Packet) -> Direction:
    interface, _, _, _, options = packet
    flags = interface.options(options).get(blocks.PACKET_FLAGS, b"")
    return _FLAGGED.get(
        int.from_bytes(flags, "little" if interface.byte_order == "<" else "big") & 3, UNKNOWN
    )
