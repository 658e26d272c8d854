"""What the table says of a chip: how it is recognised, and what its memory holds."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY
from enum import StrEnum, auto
from functools import cached_property
from typing import NamedTuple

from dissectors.core.declaration import declaration


class Family(StrEnum):
    """Chips whose memory is reached in the same way. The value names the family to users."""

    CLASSIC = "MIFARE Classic"
    TYPE_2 = "MIFARE Ultralight or NTAG"
    ISO_DEP = "ISO 14443-4"
    VICINITY = "ISO 15693"
    SRI = "ST SRI"
    OTHER = "unknown type"


class Use(StrEnum):
    # The UID and the maker's data.
    IDENTITY = auto()
    USER = auto()
    LOCK = auto()
    DYNAMIC_LOCK = auto()
    # Bits that can be set but never cleared. A Type 2 tag keeps its capability container there.
    ONE_TIME = auto()
    CONFIGURATION = auto()
    COUNTER = auto()
    RESERVED = auto()
    # Two keys, with the access bits between them.
    TRAILER = auto()
    SECRET = auto()


class Area(NamedTuple):
    blocks: range
    use: Use
    label: str


def area(first: int, last: int, use: Use, label: str) -> Area:
    return Area(range(first, last + 1), use, label)


def user(first: int, last: int) -> Area:
    return area(first, last, Use.USER, "user memory")


class UidStart(NamedTuple):
    """The first four bytes of a UID of eight, of which only the bits of `mask` count."""

    value: int
    mask: int = 0xFFFFFF00


@declaration()
class Chip:
    name: str
    family: Family
    _: KW_ONLY
    # What the entry was checked against.
    source: str
    # What no source was found for.
    unconfirmed: str | None = None
    block_size: int = 4
    # In order. Empty where the memory is files, or its map is not known.
    areas: Sequence[Area] = ()

    saks: Collection[int] = ()
    uid_start: UidStart | None = None
    # From GET_VERSION: maker, type, major version and storage size, in one number.
    products: Collection[int] = ()
    # Where only the minor version tells two chips apart.
    minor_version: int | None = None
    # How the historical bytes of its ATS begin.
    historical_bytes: bytes | None = None
    # In bytes, of the challenge with which it answers AUTHENTICATE.
    challenge_size: int | None = None
    # The size of the data area in the capability container that it is delivered with.
    delivered_data_bytes: int | None = None
    # What readers call it, where that says more than its SAK.
    words: Collection[str] = ()

    @cached_property
    def block_count(self) -> int:
        return self.areas[-1].blocks.stop if self.areas else 0

    @cached_property
    def user_bytes(self) -> int:
        return self.block_size * sum(len(each.blocks) for each in self.areas if each.use is Use.USER)

    @cached_property
    def secret_blocks(self) -> frozenset[int]:
        return frozenset(block for each in self.areas if each.use is Use.SECRET for block in each.blocks)

    def may_have(self, block: int) -> bool:
        """A chip whose map is not known may have any block."""
        return block < self.block_count or not self.areas

    def area_of(self, block: int) -> Area | None:
        return next((each for each in self.areas if block in each.blocks), None)


# The chips that a card may be. It is never empty.
Chips = frozenset[Chip]
