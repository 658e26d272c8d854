"""Recordings: the bytes of a line as they were read, as pcapng with link type 250 (RTAC serial).

docs/files.md defines the format. This module writes it, and reads it as anyone writes it.
"""

import re
import struct
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, BinaryIO, Final

from dissectors.core.line import Line, Parity
from sniffer.capture import HOST, READER, UNKNOWN, Capture, Chunk, Direction, Gap, Resumed
from sniffer.errors import SnifferError
from sniffer.formats.baud_search import Trials
from sniffer.formats.pcap import blocks
from sniffer.formats.pcap.container import Container, Interface, Packet, snap_cause, text

LINK_TYPE: Final = 250
VERSION: Final = 1
HEADER_SIZE: Final = 12

_STATUS, _TRANSMIT, _RECEIVE, _TRANSMIT_END, _RECEIVE_END, _DATA_LOST = range(6)
_EVENTS: dict[Direction, int] = {UNKNOWN: _STATUS, HOST: _TRANSMIT, READER: _RECEIVE}
_SENDERS: dict[int, Direction] = {
    _TRANSMIT: HOST,
    _TRANSMIT_END: HOST,
    _RECEIVE: READER,
    _RECEIVE_END: READER,
}
_FAULTS = {
    _DATA_LOST: "The recorder lost bytes here. Record again if they matter.",
    7: "The port reported a framing error. Check the baud rate and the wiring.",
    8: "The port reported a parity error. Check the parity setting.",
    10: "The port's buffer overflowed and bytes were lost. Record on a less busy machine.",
}

# The header's two spare bytes are zero, or this mark and then flags.
_MARK = 0x53
_SIDE_BITS = 0x03
_NO_TIME = 0x80

_MOST_DATA = blocks.SNAP_LENGTH - HEADER_SIZE
_APPLICATION = re.compile(r"rfid-sniffer, recording format (\d{1,9})")
_ON_TRIAL = ", on trial"
_SETTINGS = re.compile(rf"Line settings: ([1-9]\d{{0,9}}) 8([NEO])1(?:{_ON_TRIAL})?")
_PARITIES: dict[str, Parity] = {"N": "none", "E": "even", "O": "odd"}
_pack_header = struct.Struct(">IIBxBB").pack

_AS_WE_WRITE = ("<", blocks.MICROSECONDS, 0)
# Keyed by the header's last four bytes, read little-endian: the event, with no lines and no flags.
_PLAIN_SENDERS = {event: direction for direction, event in _EVENTS.items()}
_Layout = tuple[Callable[[bytes, int], tuple[Any, ...]], bytes, bytes, int]


class RecordingWriter:
    """Writes each packet in one call and flushes it. `size` counts the bytes of the whole packets."""

    def __init__(self, stream: BinaryIO, line: Line | None = None) -> None:
        self._stream = stream
        self.size = 0
        settings = blocks.text_option(blocks.INTERFACE_DESCRIPTION, f"Line settings: {line}") if line else b""
        self._put(blocks.pcapng_header(LINK_TYPE, f"rfid-sniffer, recording format {VERSION}", settings))

    def write(self, chunk: Chunk) -> None:
        time, direction, data, mark = chunk
        event = _EVENTS[direction]
        if isinstance(mark, Gap):
            self._put(_packet(time, _DATA_LOST, b"", event, blocks.text_option(blocks.COMMENT, mark.cause)))
        elif isinstance(mark, Resumed):
            self._put(_packet(time, _STATUS, b"", event, blocks.text_option(blocks.COMMENT, mark.notice)))
        for start in range(0, len(data), _MOST_DATA):
            self._put(_packet(time, event, data[start : start + _MOST_DATA]))

    def note_line(self, time: float | None, line: Line, *, on_trial: bool = False) -> None:
        """Records that the line has these settings from now on, or that the baud search tries them."""
        note = f"Line settings: {line}{_ON_TRIAL * on_trial}"
        self._put(_packet(time, _STATUS, b"", 0, blocks.text_option(blocks.COMMENT, note)))

    def note_end(self, time: float) -> None:
        """Records that the line was silent from the last packet until the capture stopped."""
        self._put(blocks.pcapng_end(time))

    def _put(self, block: bytes) -> None:
        written = self._stream.write(block)
        # An unbuffered stream may take a part only. Offering the rest brings out the error, if any.
        while written < len(block):
            written += self._stream.write(block[written:])
        self._stream.flush()
        self.size += written


def _packet(time: float | None, event: int, data: bytes, flags: int = 0, options: bytes = b"") -> bytes:
    stamp = blocks.stamp_of(time)
    if time is None:
        flags |= _NO_TIME
    seconds, fraction = divmod(stamp, blocks.MICROSECONDS)
    header = _pack_header(seconds, fraction, event, _MARK if flags else 0, flags)
    return blocks.pcapng_packet(stamp, header + data, options)


def has_header(data: bytes) -> bool:
    """Whether a packet of an undeclared link type could begin with the RTAC header."""
    return (
        len(data) >= HEADER_SIZE
        and int.from_bytes(data[4:8]) < blocks.MICROSECONDS
        and data[8] <= 10
        and data[9] < 0x80
    )


def read_header(interface: Interface, capture: Capture) -> None:
    """Takes over what a recording says before its first packet."""
    ours = _APPLICATION.fullmatch(interface.application)
    if ours and int(ours[1]) > VERSION:
        raise SnifferError(f"The recording has format {ours[1]}, which is too new. Update rfid-sniffer.")
    capture.line = _line(interface.description) or capture.line


def read_chunks(packets: Iterable[Packet], container: Container, capture: Capture) -> Iterator[Chunk]:
    """`packets` come from `container`. `capture.line` follows the settings as the chunks are consumed."""
    return chain.from_iterable(_runs_of_chunks(packets, container, capture))


def _runs_of_chunks(
    packets: Iterable[Packet], container: Container, capture: Capture
) -> Iterator[Iterable[Chunk]]:
    current, others, trials = None, 0, Trials()
    for packet in packets:
        interface = packet[0]
        if interface.number or interface.link_type != LINK_TYPE:
            others += 1
            continue
        # Recordings that were joined end to end have a section each.
        if interface is not current:
            current = interface
            read_header(interface, capture)
        for chunk in read_event(packet, capture):
            yield trials.add(chunk)
        if line := _line(note := _comment(packet)):
            yield trials.change(line, on_trial=note.endswith(_ON_TRIAL))
        clock = (interface.byte_order, interface.ticks_per_second, interface.tick_offset)
        if container.buffer and clock == _AS_WE_WRITE and not trials.under_way:
            yield _plain_chunks(container)
    yield trials.finish()
    if others:
        capture.warnings.append(
            f"{others:,} packets of other interfaces were left out. Choose among them with --stream."
        )


def _plain_layout(size: int) -> _Layout:
    """How a block with a packet of `size` bytes and no options is read, and what it must hold."""
    block = blocks.pcapng_packet(0, bytes(size))
    fields = struct.Struct(f"<12sII8s8xI{size - HEADER_SIZE}s{-size % 4}xI")
    return fields.unpack_from, block[:12], block[20:28], len(block)


_PLAIN_LAYOUTS = {size: _plain_layout(size) for size in range(HEADER_SIZE + 1, 256)}


def _plain_chunks(container: Container) -> Iterator[Chunk]:
    """The fast path: short packets of data as we write them, one `unpack` each, up to any other block."""
    buffer, at = container.buffer, container.at
    new = tuple.__new__  # Faster than calling Chunk.
    layouts, senders = _PLAIN_LAYOUTS, _PLAIN_SENDERS
    try:
        while True:
            unpack, right_head, right_sizes, length = layouts[buffer[at + 20]]
            head, high, low, sizes, event, data, trailer = unpack(buffer, at)
            if head != right_head or sizes != right_sizes or trailer != length:
                break
            yield new(Chunk, ((high * 2.0**32 + low) / 1e6, senders[event], data, None))
            at += length
    except (LookupError, struct.error):
        pass  # The buffer ends here, or the packet is not a plain one.
    container.at = at


def read_event(packet: Packet, capture: Capture) -> Iterator[Chunk]:
    _, time, data, missing, _ = packet
    if len(data) < HEADER_SIZE:
        cause = (
            snap_cause(missing)
            if missing > 0
            else "A packet is shorter than its header. Copy the file again."
        )
        yield Chunk(time, UNKNOWN, b"", Gap(cause))
        return
    event, payload = data[8], data[HEADER_SIZE:]
    flags = data[11] if data[10] == _MARK else 0
    if flags & _NO_TIME:
        time = None
    direction = _SENDERS.get(event) or _SENDERS.get(flags & _SIDE_BITS, UNKNOWN)
    comment = _comment(packet)
    if event in _FAULTS:
        yield Chunk(time, direction, payload, Gap(comment or _FAULTS[event]))
    elif payload:
        yield Chunk(time, direction, payload)
    elif event == _STATUS and direction != UNKNOWN:
        yield Chunk(time, direction, b"", Resumed(comment))
    elif event == _STATUS:
        capture.line = _line(comment) or capture.line
    if missing > 0:
        yield Chunk(time, direction, b"", Gap(snap_cause(missing)))


def _comment(packet: Packet) -> str:
    interface, *_, options = packet
    return text(interface.options(options).get(blocks.COMMENT, b"")) if options else ""


def _line(note: str) -> Line | None:
    settings = _SETTINGS.fullmatch(note)
    return Line(int(settings[1]), _PARITIES[settings[2]]) if settings else None
