"""How a protocol wraps a body: start byte, length and checksum."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

from dissectors.core.checksums import Checksum
from dissectors.core.layout import U8, Int, Layout, U16be, U16le


def bytes_at(rules: Mapping[int, Collection[int]]) -> bytes:
    """A regular expression that asks for one of these values at each of these offsets."""

    def one_of(values: Collection[int]) -> bytes:
        if isinstance(values, range):
            return b"[\\x%02x-\\x%02x]" % (values[0], values[-1])
        return b"[" + re.escape(bytes(sorted(values))) + b"]"

    return b"".join(one_of(rules.get(offset, range(256))) for offset in range(max(rules) + 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Envelope:
    """`[start] length [complement of length] body checksum`"""

    start: int | None = None
    length_size: int = 1
    length_order: Literal["big", "little"] = "big"
    length_complement: bool = False
    # The bytes of a frame that its length does not count.
    uncounted: int = 0
    # The lengths that a body can have.
    body_sizes: range
    checksum: Checksum
    # The offset of the first byte that the checksum covers.
    checked_from: int = 0

    @cached_property
    def length_offset(self) -> int:
        return 0 if self.start is None else 1

    @cached_property
    def body_offset(self) -> int:
        return self.length_offset + self.length_size * (2 if self.length_complement else 1)

    @cached_property
    def overhead(self) -> int:
        return self.body_offset + self.checksum.size

    @cached_property
    def head(self) -> Layout:
        """The fields before the body."""
        number: type[Int] = U8 if self.length_size == 1 else U16be if self.length_order == "big" else U16le
        start = [] if self.start is None else [U8("start", label="Start byte", hex=True)]
        complement = [number("length_complement", hex=True)] if self.length_complement else []
        return [*start, number("length", unit="bytes"), *complement]

    @cached_property
    def head_pattern(self) -> bytes:
        """A regular expression for the bytes before the body, as far as single bytes tell."""
        rules: dict[int, Collection[int]] = {self.body_offset - 1: range(256)}
        if self.start is not None:
            rules[0] = [self.start]
        lengths = [
            size + self.overhead - self.uncounted for size in (self.body_sizes[0], self.body_sizes[-1])
        ]
        shortest, longest = (length >> 8 * (self.length_size - 1) for length in lengths)
        highest_byte = self.length_offset + (self.length_size - 1) * (self.length_order == "little")
        rules[highest_byte] = range(shortest, longest + 1)
        return bytes_at(rules)

    def head_for(self, frame_size: int) -> bytes:
        length = (frame_size - self.uncounted).to_bytes(self.length_size, self.length_order)
        start = b"" if self.start is None else bytes([self.start])
        return start + length + (bytes(byte ^ 0xFF for byte in length) if self.length_complement else b"")

    def declared_size(self, data: bytes, start: int = 0) -> int:
        """The size of the frame whose head stands at `start`, or 0 if that is no valid head."""
        return self.size_for(data[start : start + self.body_offset])

    @cached_property
    def size_for(self) -> Callable[[bytes], int]:
        """`declared_size` for the head alone. A line has few different heads, so they are remembered."""

        @lru_cache(1024)
        def size_for(head: bytes) -> int:
            length = head[self.length_offset : self.length_offset + self.length_size]
            size = int.from_bytes(length, self.length_order) + self.uncounted
            if size - self.overhead not in self.body_sizes:
                return 0
            return size if not self.length_complement or head == self.head_for(size) else 0

        return size_for

    @cached_property
    def holds(self) -> Callable[[bytes], bool]:
        """Tells whether a frame's checksum is right."""
        return self.checksum.checker(self.checked_from)

    def expected_checksum(self, frame: bytes) -> bytes:
        return self.checksum.of(frame[self.checked_from : -self.checksum.size])

    def wrap(self, body: bytes) -> bytes:
        unchecked = self.head_for(len(body) + self.overhead) + body
        return unchecked + self.checksum.of(unchecked[self.checked_from :])


@dataclass(frozen=True, eq=False)
class Framing:
    """The envelopes of one protocol, told apart by their first byte."""

    envelopes: Sequence[Envelope]
    # A checksum of one byte fits by chance once in 256 tries. After damage, a frame is therefore believed
    # only if the bytes at these offsets of its body have one of these values.
    plausible: dict[int, Collection[int]] = field(default_factory=dict)

    @cached_property
    def by_first_byte(self) -> tuple[Envelope | None, ...]:
        starts = {envelope.start: envelope for envelope in self.envelopes}
        return tuple(starts.get(byte) or starts.get(None) for byte in range(256))

    @cached_property
    def longest_frame(self) -> int:
        return max(envelope.body_sizes[-1] + envelope.overhead for envelope in self.envelopes)

    @cached_property
    def bare_frames(self) -> list[tuple[int, Callable[[bytes], bool]] | None]:
        """By first byte, where that is the whole head: the frame's size, and the test that it must pass."""
        heads = [(each, bytes([byte])) for byte, each in enumerate(self.by_first_byte)]
        sizes = [
            (each, each.declared_size(head) if each and each.body_offset == 1 else 0) for each, head in heads
        ]
        return [(size, each.holds) if each and size else None for each, size in sizes]

    @cached_property
    def body_spans(self) -> tuple[slice, ...]:
        envelopes = [envelope or self.envelopes[0] for envelope in self.by_first_byte]
        return tuple(slice(envelope.body_offset, -envelope.checksum.size) for envelope in envelopes)

    @cached_property
    def is_frame(self) -> Callable[[bytes], bool]:
        """Tells whether its argument is exactly one frame with a good checksum."""
        # By the frame's size: the head that it must have, and the test that it must pass.
        forms: dict[int, list[tuple[bytes, Callable[[bytes], bool]]]] = {}

        def is_frame(data: bytes) -> bool:
            if (size := len(data)) not in forms:
                if size > self.longest_frame:
                    return False
                fitting = [each for each in self.envelopes if size - each.overhead in each.body_sizes]
                heads = [(each.head_for(size), each) for each in fitting]
                forms[size] = [(head, each.holds) for head, each in heads if self.envelope_of(head) is each]
            for head, holds in forms[size]:
                if data.startswith(head):
                    return holds(data)
            return False

        return is_frame

    def envelope_of(self, frame: bytes) -> Envelope:
        return self.by_first_byte[frame[0]] or self.envelopes[0]

    def wrap(self, body: bytes) -> bytes:
        """The body in the first envelope that can hold it."""
        for envelope in self.envelopes:
            if len(body) in envelope.body_sizes:
                return envelope.wrap(body)
        raise ValueError(f"No frame of this protocol has a body of {len(body)} bytes")
