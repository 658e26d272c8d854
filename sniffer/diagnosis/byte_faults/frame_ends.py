"""Faults that come of sending a frame as a string: bytes after its end, or a cut at its first 00."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Final

from dissectors.core.declaration import declaration
from dissectors.core.framing import Envelope
from dissectors.core.protocol import Protocol
from sniffer.capture import UNKNOWN
from sniffer.diagnosis.byte_faults import cures
from sniffer.diagnosis.byte_faults.fault import Fault, Mended, checked_bits, mend_each
from sniffer.diagnosis.byte_faults.framed_stream import (
    KNOWN_HEADER_BITS,
    USUAL_ADDRESS_BITS,
    FramedStream,
    Reading,
    Span,
    Starts,
)

# In bits: how rarely noise leaves this byte right after a frame. A glitch reads as 00 more often than not.
_LINE_END_BITS, _NUL_BITS = 5, 4
# In bits: how rarely noise cuts a frame, and leaves no 00 in it.
_CUT_BITS: Final = 3
# Where only a length is left of a frame, it must be that of an everyday one.
_LONGEST_BARE_HEAD, _BARE_LENGTH_BITS = 32, 1.5
# Bytes inside a frame can look like the start of the next, but hardly more often than this.
_MOST_ENDS: Final = 3
# Takes back what a header is credited with, where it was filled in and not seen.
_WHOLE_HEADER_BITS: Final = KNOWN_HEADER_BITS + USUAL_ADDRESS_BITS


@declaration(kw_only=True)
class Suffix(Fault):
    hits_all: bool = False
    suffix: bytes

    def mend(self, stream: FramedStream) -> Iterator[Mended]:
        stretches = dict(stream.stretches)
        damage_bits = sum(_LINE_END_BITS if byte else _NUL_BITS for byte in self.suffix)
        for start, end in stream.good:
            if stream.data[end : stretches.get(end, end)].rstrip(stream.padding) == self.suffix:
                frame = stream.data[start:end]
                frame_bits = checked_bits(stream, frame)
                yield Mended(start, end + len(self.suffix), stream.read(frame), True, frame_bits, damage_bits)

    def is_vouched_for(self, mended: Mended) -> bool:
        return mended.reading.known or mended.reading.message.command is not None


@declaration(kw_only=True)
class CutAtNul(Fault):
    like_noise: bool = True
    provable: bool = False
    shows_protocol: bool = False

    def touches(self, frame: bytes, protocol: Protocol) -> bool:
        return 0 in frame

    def mend(self, stream: FramedStream) -> Iterable[Mended]:
        return mend_each(stream, partial(self._mend_at, stream, stream.starts()))

    def _mend_at(self, stream: FramedStream, starts: Starts, start: int, stretch: Span) -> Mended | None:
        if 0 in stream.data[stretch.start : stretch.end]:
            return None
        for envelope in stream.envelopes:
            mended = _with_header(stream, starts, start, stretch, envelope)
            if mended := mended or _head_only(stream, start, stretch, envelope):
                return mended
        return None


def _with_header(
    stream: FramedStream, starts: Starts, start: int, stretch: Span, envelope: Envelope
) -> Mended | None:
    size = envelope.find(stream.data, start)
    ends = range(start + envelope.body_offset + max(1, stream.protocol.code_offset), start + size)
    found = (
        _cut_at(stream, Span(start, end), size, envelope) for end in ends if starts.follows(end, stretch)
    )
    return max(filter(None, islice(found, _MOST_ENDS)), key=lambda each: each.frame_bits, default=None)


def _cut_at(stream: FramedStream, span: Span, size: int, envelope: Envelope) -> Mended | None:
    seen, body_size = stream.data[span.start : span.end], size - envelope.overhead
    whole = envelope.wrap(seen[envelope.body_offset :][:body_size].ljust(body_size, b"\0"))
    reading = stream.read(whole)
    if not whole.startswith(seen + b"\0") or not (reading.known or reading.message.command):
        return None
    # All of the body is known if the 00 was its last byte.
    exact = reading.known and len(seen) + 1 >= size - envelope.tail_size
    # The frame's end cannot confirm its length, so the command's layout must, at a usual address.
    has_code = len(seen) > envelope.body_offset + stream.protocol.code_offset
    confirmed = (
        reading.known
        and reading.is_checked
        and has_code
        and (envelope.sync or stream.has_usual_address(reading))
    )
    frame_bits = 8 * envelope.head_size if confirmed else 8 * len(envelope.sync) - _WHOLE_HEADER_BITS
    return Mended(*span, reading._replace(known=True), exact, frame_bits, _CUT_BITS)


def _head_only(stream: FramedStream, start: int, stretch: Span, envelope: Envelope) -> Mended | None:
    """The first 00 is part of the length, or the address."""
    # A good frame from the same side has either a 00 there that came through, or another address.
    if stream.unheard_side is None or (stream.good and stream.direction != UNKNOWN):
        return None
    addressing = stream.protocol.addressing
    address = b"\0" if addressing and not addressing.offset else b""
    for size in range(envelope.body_sizes.start + envelope.overhead, _LONGEST_BARE_HEAD):
        seen, nul, _ = (envelope.head_for(size) + address).partition(b"\0")
        if seen and nul and stream.data.startswith(seen, start, stretch.end):
            message = stream.read(seen, "truncated").message
            # A length alone is any byte of a few dozen, and nothing of the header is left.
            frame_bits = 8 * len(envelope.sync) - KNOWN_HEADER_BITS
            damage_bits = _CUT_BITS if envelope.sync else _BARE_LENGTH_BITS
            reading = Reading(message, stream.unheard_side, True)
            return Mended(start, start + len(seen), reading, False, frame_bits, damage_bits)
    return None


_SUFFIXES: Final = {
    b"\r\n": "a line end (0D 0A)",
    b"\n\r": "a line end (0A 0D)",
    b"\r": "a carriage return (0D)",
    b"\n": "a line feed (0A)",
    b"\0": "a NUL (00)",
}

FRAME_ENDS: Final[Iterable[Fault]] = (
    *(
        Suffix(
            code="extra-bytes",
            deed=f"have {name} after them",
            host_cure="Send the frame alone: pass its exact length, without a string's closing NUL."
            if suffix == b"\0"
            else "Send the frame alone: use write, not println or WriteLine, and add no line ending.",
            reader_cure="A reader sends nothing after a frame, so look at what relays or logs them.",
            suffix=suffix,
        )
        for suffix, name in _SUFFIXES.items()
    ),
    CutAtNul(
        code="text-encoding",
        deed="stop short at the first 00, as a C string does",
        host_cure="Pass the frame's length to write, and do not take it from strlen.",
        reader_cure=cures.READ_BYTES,
    ),
)
