"""Tells the reads that hold nothing but user data, whose frames keep the fields that they have."""

from enum import Enum, auto
from functools import lru_cache
from typing import Final

from dissectors.engine.message import Message
from dissectors.standards.chips import Chips, Evidence, Family, classic
from dissectors.standards.chips.type2 import FIRST_USER_PAGE
from dissectors.standards.contents import containers, library
from sniffer.cards.contents import has_meaning
from sniffer.cards.fastpath.memory import MOST_READS
from sniffer.cards.fitting import Fitter
from sniffer.cards.rereading import tables_hide_blocks
from sniffer.cards.runs import Families, Run, chips_for, families_of
from sniffer.cards.secrecy import secrets_in
from sniffer.cards.tag import Tag
from sniffer.cards.visit import Visit

# Sixteen bytes may also be this many pages.
_PAGES_A_BLOCK: Final = 4


class _Span(Enum):
    USER_DATA = auto()
    # The first blocks of an ISO 15693 tag, which may hold a container or a library's item.
    VICINITY_HEAD = auto()
    # Lock bits, the container or the configuration of a Type 2 tag.
    SPECIAL_PAGES = auto()
    SPECIAL = auto()


class FastFitter(Fitter):
    def __init__(self) -> None:
        # What recent frames with blocks became, by their message and what was known of their tag.
        self._fitted: dict[tuple[Message, Tag, Run | None, int], Message] = {}

    def _with_blocks(self, visit: Visit) -> Message:
        if _is_plain_read(visit):
            return visit.message
        key = visit.message, visit.tag, visit.run, visit.tag.sketch.revision
        if key not in self._fitted:
            if len(self._fitted) >= MOST_READS:
                self._fitted.clear()
            self._fitted[key] = super()._with_blocks(visit)
        return self._fitted[key]


def stands_alone(visit: Visit) -> bool:
    """Whether such a read has no secret, and no meaning that depends on other reads, NDEF aside."""
    assert visit.run
    first, blocks, _, families, _ = visit.run
    assert first is not None
    size = len(blocks[0])
    span = _span_of(visit.tag.chips, families, first, len(blocks), size)
    ends_item = first * size < library.SIZE and (first + len(blocks)) * size >= library.SHORTEST
    if span is _Span.SPECIAL or (span is _Span.VICINITY_HEAD and ends_item):
        return False
    return not tables_hide_blocks(visit.message)


def _is_plain_read(visit: Visit) -> bool:
    tag, run, sketch = visit.tag, visit.run, visit.tag.sketch
    assert run
    first, blocks, writing, families, _ = run
    if writing or first is None or sketch.tainted or sketch.secrets or sketch.may_hold_ndef:
        return False
    span = _span_of(tag.chips, families, first, len(blocks), len(blocks[0]))
    if span is not _Span.USER_DATA and (
        span is not _Span.VICINITY_HEAD or _head_may_mean_more(tag, first, blocks)
    ):
        return False
    for number in range(first, first + max(len(blocks), _PAGES_A_BLOCK)):
        if (held := tag.blocks.get(number)) and held.access == "written":
            return False
    return not tables_hide_blocks(visit.message)


@lru_cache(4096)
def _span_of(candidates: Chips, families: Families, first: int, count: int, size: int) -> _Span:
    blank = Tag(b"", Evidence())
    blank.chips = candidates
    # Not zeros, which a chip gives in place of a secret.
    if any(secrets_in(blank, Run(first, (b"\xff" * size,) * count, False, families))):
        return _Span.SPECIAL
    chips = chips_for(candidates, families)
    has_pages = families_of(chips) == {Family.TYPE_2}
    if has_pages and first < FIRST_USER_PAGE:
        return _Span.SPECIAL_PAGES
    if not has_meaning(chips, range(first, first + count), size):
        return _Span.USER_DATA
    if has_pages:
        return _Span.SPECIAL_PAGES
    return _Span.SPECIAL if size == classic.BLOCK_SIZE else _Span.VICINITY_HEAD


def _head_may_mean_more(tag: Tag, first: int, blocks: tuple[bytes, ...]) -> bool:
    if first and 0 not in tag.blocks:
        return False
    head = tag.blocks[0].data if first else blocks[0]
    if head[0] in (containers.MAGIC, containers.WIDE_MAGIC):
        return True
    last_of_item = (library.SHORTEST - 1) // len(blocks[0])
    return last_of_item in tag.blocks or first <= last_of_item < first + len(blocks)
