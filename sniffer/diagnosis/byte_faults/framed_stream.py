"""One direction's bytes as one protocol frames them: good frames, and the damaged stretches between them."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property, lru_cache
from typing import Final, NamedTuple

from dissectors.core.framing import Damage, Envelope, Sender, bytes_at
from dissectors.core.protocol import OPAQUE_DATA, Protocol
from dissectors.engine.framer import Framer
from dissectors.engine.message import Message, decode_reply, decode_request
from dissectors.engine.salvage import USUAL_ADDRESSES
from sniffer.capture import HOST, READER, UNKNOWN, Direction
from sniffer.session.dissector import is_clean

# What a header proves, in bits. About one in 16 random headers has a known code and a length to suit it,
# and three in 256 have a usual address.
KNOWN_HEADER_BITS, USUAL_ADDRESS_BITS = 4, 6

# A reply that names no command is known by its status alone, which is often 00. Garbage is full of zeros, so
# such a reply counts only if its length is an everyday one.
LONGEST_BARE_REPLY: Final = 80

# What a fault does to the bytes that it touches.
Spoiler = Callable[[bytes], bytes]


class Span(NamedTuple):
    start: int
    end: int


class Reading(NamedTuple):
    """What a frame says on its own, without its request."""

    message: Message
    # None if it reads as a request and as a reply, and the capture does not tell.
    sender: Sender | None
    # Whether the tables know it.
    known: bool

    @property
    def is_checked(self) -> bool:
        """Whether the tables say what its payload must be. If not, any bytes would have passed."""
        return not any(spec in OPAQUE_DATA and value for spec, value in self.message.facts)


class FramedStream:
    def __init__(self, protocol: Protocol, direction: Direction, data: bytes) -> None:
        self.protocol, self.direction, self.data = protocol, direction, data
        framing = protocol.framing
        self.padding = (
            framing.preamble + framing.postamble + b"".join(each.values for each in framing.fillers)
        )
        # The forms whose frames can be built anew. Any other can only have been recoded or added to.
        self.envelopes = [
            each
            for each in framing.envelopes
            if isinstance(each, Envelope) and not each.before_length and not each.checksum_after_end
        ]
        self.good: list[Span] = []
        self.stretches: list[Span] = []
        framer, start = Framer(framing), 0
        for raw, state in (*framer.feed(data), *framer.flush()):
            end = start + len(raw)
            if state is None:
                self.good.append(Span(start, end))
            # A checksum can hold by accident of the fault, as where a wrong length takes in a 00.
            if raw.strip(self.padding) if state else not self.read(raw).known:
                adjoins = self.stretches and self.stretches[-1].end == start
                self.stretches.append(Span(self.stretches.pop().start if adjoins else start, end))
            start = end

    @property
    def is_marked(self) -> bool:
        """Whether each of the protocol's frames has a start byte."""
        return all(envelope.sync for envelope in self.envelopes)

    @cached_property
    def usual_addresses(self) -> Collection[int]:
        addressing = self.protocol.addressing
        return {*USUAL_ADDRESSES, *addressing.broadcast} if addressing else ()

    @cached_property
    def addresses(self) -> Collection[int]:
        """The usual ones, and the one that the first damaged frame seems to have."""
        addressing = self.protocol.addressing
        if addressing is None or not self.stretches:
            return ()
        offsets = (self.stretches[0].start + each.body_offset + addressing.offset for each in self.envelopes)
        return {*self.usual_addresses, *(self.data[at] for at in offsets if at < len(self.data))}

    @cached_property
    def unheard_side(self) -> Sender | None:
        """Who sent the bytes that do not say so themselves. None if both sides send good frames."""
        if self.direction != UNKNOWN:
            return self.direction
        heard = {self.read(self.data[start:end]).sender for start, end in self.good}
        return HOST if HOST not in heard else READER if READER not in heard else None

    def read(self, frame: bytes, damage: Damage | None = None) -> Reading:
        return _read(self.protocol, frame, self.direction, damage)

    def may_be_known(self, body: bytes) -> bool:
        """A quick test that spares decoding most of what is no frame."""
        return bool(self.protocol.command_of(body) or self.protocol.status_of(body))

    def has_usual_address(self, reading: Reading) -> bool:
        addressing, body = self.protocol.addressing, reading.message.body
        return bool(
            addressing and len(body) > addressing.offset and body[addressing.offset] in self.usual_addresses
        )

    def header_bits(self, reading: Reading) -> int:
        return KNOWN_HEADER_BITS * reading.known + USUAL_ADDRESS_BITS * self.has_usual_address(reading)

    def starts(self, spoil: Spoiler = bytes) -> "Starts":
        return Starts(self, spoil)


class Starts:
    """Where frames may begin in a stream, once a fault has spoiled them."""

    # A fault that fits none of so many places in a row is not the one.
    MOST_MISSES: Final = 12
    # Once it has fitted, it gets past a long frame that cannot be mended.
    MOST_MISSES_AFTER_HIT: Final = 64

    def __init__(self, stream: FramedStream, spoil: Spoiler) -> None:
        self._stream = stream
        addressing = stream.protocol.addressing
        patterns = [re.escape(spoil(each.sync)) for each in stream.envelopes if spoil(each.sync)]
        for envelope in stream.envelopes:
            # Without a start byte, only the address marks a frame.
            if not envelope.sync:
                addresses = set(spoil(bytes(stream.addresses)))
                offset = envelope.body_offset + addressing.offset if addressing else 0
                patterns.append(bytes_at({offset: addresses}) if addressing else b".")
        self._start = re.compile(b"|".join(patterns) or b"(?!)", re.DOTALL)
        padding = bytes_at({0: set(spoil(stream.padding))})
        self._next = re.compile(b"%s*(?:%s|\\Z)" % (padding, self._start.pattern), re.DOTALL)

    def follows(self, position: int, stretch: Span) -> bool:
        """Whether a frame can end here: at the stretch's end, or before another frame."""
        return position <= stretch.end and bool(self._next.match(self._stream.data, position, stretch.end))

    def within(self, stretch: Span) -> Iterator[int]:
        position: int | None = stretch.start
        while position is not None:
            yield position
            position = self._after(position, stretch)

    def walk(self, end_of_frame: Callable[[int, Span], int | None]) -> None:
        """Offer each place to the function, which says where the frame ends that it found there."""
        for stretch in self._stream.stretches:
            position: int | None = stretch.start
            misses_left = self.MOST_MISSES
            while position is not None and position < stretch.end and misses_left:
                end = end_of_frame(position, stretch)
                misses_left = self.MOST_MISSES_AFTER_HIT if end else misses_left - 1
                position = end or self._after(position, stretch)

    def _after(self, position: int, stretch: Span) -> int | None:
        found = self._start.search(self._stream.data, position + 1, stretch.end)
        return found.start() if found else None


@lru_cache(4096)
def _read(protocol: Protocol, frame: bytes, direction: Direction, damage: Damage | None) -> Reading:
    request = decode_request(protocol, frame, damage)
    if request.kind == "control":
        return Reading(request, READER if direction == UNKNOWN else direction, True)
    if direction == HOST and is_clean(request):
        return Reading(request, HOST, True)
    reply = decode_reply(protocol, frame, None, damage)
    is_reply = is_clean(reply) and bool(reply.command or len(frame) <= LONGEST_BARE_REPLY)
    if is_clean(request) and is_reply and direction == UNKNOWN:
        return Reading(request, None, True)
    if is_reply or is_clean(request):
        return Reading(reply, READER, True) if is_reply else Reading(request, HOST, True)
    if direction == READER:
        return Reading(reply, READER, False)
    return Reading(request, HOST if direction == HOST else None, False)
