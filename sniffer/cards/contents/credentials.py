"""Finds the bytes of NDEF in the blocks of a tag that are credentials, or may be."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Final

from dissectors.standards.chips import Chips, classic
from dissectors.standards.chips.type2 import FIRST_USER_PAGE, PAGE_SIZE
from dissectors.standards.contents import containers
from sniffer.cards.contents import wifi
from sniffer.cards.contents.data_area import DataArea, area_of, locate
from sniffer.cards.contents.known_bytes import Blocks
from sniffer.cards.contents.ndef_message import open_ended

# A message begins within so many blocks, on any chip but a Classic.
_HEAD_BLOCKS: Final = 12
_TYPE_2_AREA: Final = FIRST_USER_PAGE * PAGE_SIZE
# The start of a Wi-Fi attribute, or the TLV that ends a message, before padding or at the end of the data.
_TRACE: Final = re.compile(wifi.FIRST_BYTES.pattern + rb"|\xfe(?:\0|\Z)")
# A message's TLV or one of those that may come before it, after any padding.
_TLV: Final = re.compile(rb"\0*[\x01\x02\x03\xfd]")
# The first block of a Type 5 tag is a container, or is blank with data behind it.
_TYPE_5_START: Final = re.compile(rb"[\xe1\xe2]|\0+[^\0]")


def looks_like_ndef(first: int, block_size: int, data: bytes) -> bool:
    """A quick test. Memory in which no run of blocks passes it has neither a message nor a stray key."""
    for pattern, offset in _possible_openings(first, block_size, len(data)):
        if pattern.match(data, offset):
            return True
    return _TRACE.search(data) is not None


@lru_cache(1024)
def _possible_openings(first: int, block_size: int, size: int) -> Sequence[tuple[re.Pattern[bytes], int]]:
    """Where in a run the data area may begin, or the padding at its beginning may go on."""
    openings = [(_TYPE_5_START, 0)] if first == 0 else []
    if block_size == classic.BLOCK_SIZE:
        # A Classic's message may begin in any sector.
        return openings + [(_TLV, offset) for offset in range(0, size, block_size)]
    area = _TYPE_2_AREA if block_size >= PAGE_SIZE else containers.SHORT_SIZE
    offsets = [area - first * block_size] + [0] * (0 < first < _HEAD_BLOCKS)
    return openings + [(_TLV, offset) for offset in offsets if 0 <= offset < size]


def credentials_in(chips: Chips, blocks: Blocks, *, after_loss: bool = False) -> dict[int, frozenset[int]]:
    """By block, the offsets of the bytes in NDEF that are not known to be harmless."""
    area = area_of(chips, blocks)
    if area is None:
        return {}
    found: defaultdict[int, set[int]] = defaultdict(set)
    for where, offsets in _credentials(area, after_loss=after_loss):
        for offset in offsets:
            if where.known.get(offset, 1):
                block, within = where.place(offset)
                found[block].add(within)
    return {block: frozenset(offsets) for block, offsets in found.items()}


def _credentials(area: DataArea, *, after_loss: bool) -> Iterator[tuple[DataArea, Iterable[int]]]:
    yield from ((area, key) for key in wifi.stray_keys(area.known))
    if (located := locate(area)) is None:
        yield from ((area, text) for text in wifi.headless_ends(area.known) if after_loss)
        return
    area, _, message = located
    if not message.span:
        # Careful writers set the length last, so that a torn message counts as empty.
        message = open_ended(area.known, message.span.start)
        if not message.has_records:
            # The length will have its long form, of two more bytes.
            message = open_ended(area.known, message.span.start + 2)
    yield area, message.credentials()
    # Other data that merely begins like a TLV has no sound record.
    if (
        message.ending != "last record"
        and (message.has_records or message.ending == "hole")
        and located.message.span
    ):
        yield area, message.unread_rest()
