"""What substitutions and removals share: they lose something.

What was meant must be searched for. Each guess is a chance for the checksum to hold by luck, so the guesses
are counted against the evidence. Where there are too many, a frame shows only by its length and its header.
"""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import islice
from typing import Final

from dissectors.core.declaration import declaration
from dissectors.core.framing import Envelope
from dissectors.core.protocol import Protocol
from sniffer.diagnosis.byte_faults.fault import Fault, Mended, mend_each
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream, Reading, Span, Starts

# Longer frames are rare, and leave too much to guess.
LONGEST_BODY: Final = 300
# A pasted frame or two need the heads of no longer frames, which spares working them out.
_SHORT_BODY: Final = 40
# More lost bytes leave too many ways to put them back.
MOST_DROPPED: Final = 3
# About three milliseconds for a frame.
MOST_GUESSES: Final = 1024
_LONG_FRAME: Final = 0x80


@declaration(kw_only=True)
class Loss(Fault):
    @abstractmethod
    def spoil(self, data: bytes) -> bytes: ...

    @abstractmethod
    def mend_rest(self, place: "Place") -> Mended | None: ...

    def touches(self, frame: bytes, protocol: Protocol) -> bool:
        return self.spoil(frame) != frame

    def mend(self, stream: FramedStream) -> Iterable[Mended]:
        return mend_each(stream, partial(self._mend_at, stream, stream.starts(self.spoil)), self.spoil)

    def _mend_at(self, stream: FramedStream, starts: Starts, start: int, stretch: Span) -> Mended | None:
        for control in stream.protocol.framing.controls:
            seen = self.spoil(control.pattern)
            if stream.data.startswith(seen, start, stretch.end):
                bits = 8 * len(seen)
                return Mended(start, start + len(seen), stream.read(control.pattern), True, bits, bits / 2)
        longest = _SHORT_BODY if len(stream.data) + MOST_DROPPED < _SHORT_BODY else LONGEST_BODY
        for envelope in stream.envelopes:
            heads = _spoiled_heads(self, envelope, longest)
            for head_end in range(min(start + envelope.head_size, stretch.end), start - 1, -1):
                for size in heads.get(stream.data[start:head_end], ()):
                    if mended := self.mend_rest(
                        Place(stream, starts, stretch, envelope, start, head_end, size)
                    ):
                        return mended
        return None


@declaration()
class Place:
    """A spoiled head in a stream, and a size of frame that it may have stood for."""

    stream: FramedStream
    starts: Starts
    stretch: Span
    envelope: Envelope
    start: int
    head_end: int
    size: int

    def known_among(self, frames: Iterable[bytes]) -> tuple[Reading | None, bool]:
        """The first frame that the tables know, and whether it is the only one."""
        known = list(islice((each for each in map(self.stream.read, frames) if each.known), 2))
        return (known[0], len(known) == 1) if known else (None, False)


@cache
def _heads_by_size(envelope: Envelope, longest_body: int) -> Mapping[int, bytes]:
    sizes = (body_size + envelope.overhead for body_size in envelope.body_sizes[:longest_body])
    return {size: envelope.head_for(size) for size in sizes}


@cache
def _spoiled_heads(loss: Loss, envelope: Envelope, longest_body: int) -> Mapping[bytes, Sequence[int]]:
    sizes: dict[bytes, list[int]] = {}
    for size, head in _heads_by_size(envelope, longest_body).items():
        seen = loss.spoil(head)
        # Zeros or question marks would pass for any long frame whose length is all there is to its head.
        if size < _LONG_FRAME or seen == head or (envelope.sync and seen not in sizes):
            sizes.setdefault(seen, []).append(size)
    return sizes
