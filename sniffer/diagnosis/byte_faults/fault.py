"""The interface of a fault in the bytes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import NamedTuple

from dissectors.core.declaration import declaration
from dissectors.core.framing import Sender
from dissectors.core.protocol import Protocol
from sniffer.diagnosis.byte_faults.framed_stream import FramedStream, Reading, Span, Spoiler


class Mended(NamedTuple):
    """Bytes of a stream that are a frame once the fault is undone."""

    start: int
    end: int
    reading: Reading
    # Whether the frame is known to the last byte. If not, only its header is.
    exact: bool
    # In bits: how rarely random bytes would have this head and this checksum.
    frame_bits: float
    # In bits: how rarely noise would damage a frame in just this way.
    damage_bits: float


@declaration(kw_only=True)
class Fault(ABC):
    code: str
    # What the frames do, in the plural. The verb comes first: "carry CRC-16/MODBUS".
    deed: str
    # What to do about it on each side.
    host_cure: str
    reader_cure: str
    # How many faults of its kind were tried, any of which might have fitted by chance.
    rivals: int = 1
    # Whether it hits every frame that it can, as a port's setting does. A program may err in some only.
    hits_all: bool = True
    # Whether noise leaves much the same. It is then not named if any frame was spared.
    like_noise: bool = False
    # Whether a host that reads too few bytes from a bus leaves the same.
    like_short_read: bool = False
    # Whether undoing it makes checksums hold.
    provable: bool = True
    # Whether the protocol's own checksum or start shows. Many a protocol has a length and some checksum.
    shows_protocol: bool = True

    @abstractmethod
    def mend(self, stream: FramedStream) -> Iterable[Mended]:
        """The frames that show when it is undone, in order."""

    def touches(self, frame: bytes, protocol: Protocol) -> bool:
        """Whether it would have changed this frame."""
        return True

    def is_vouched_for(self, mended: Mended) -> bool:
        """Whether the tables bear a frame out as far as this fault needs."""
        return mended.reading.known

    def cure(self, sender: Sender) -> str:
        return self.host_cure if sender == "host" else self.reader_cure


def mend_each(
    stream: FramedStream, mend_at: Callable[[int, Span], Mended | None], spoil: Spoiler = bytes
) -> list[Mended]:
    """Try a function at each place where a frame may begin."""
    found: list[Mended] = []

    def end_of_frame(position: int, stretch: Span) -> int | None:
        if mended := mend_at(position, stretch):
            found.append(mended)
        return mended.end if mended else None

    stream.starts(spoil).walk(end_of_frame)
    return found


def checked_bits(stream: FramedStream, frame: bytes) -> int:
    """The bits of a good frame that its body leaves no choice in."""
    return 8 * stream.protocol.framing.form_of(frame).overhead
