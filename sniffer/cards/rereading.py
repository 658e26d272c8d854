"""Reads a frame's blocks again, as what the model knows them to be.

The tables see one frame. They take sixteen bytes for a Classic's block, and hide a page that holds a secret
on any chip. Once more is known, the frame gets other fields, from which its summary is made anew.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import Final

from dissectors.core.layout import Bytes, Layout, Node
from dissectors.core.roles import Role, Trait
from dissectors.core.variants import Variant
from dissectors.engine.fastpath.places import found_places
from dissectors.engine.fields import Field, flatten
from dissectors.engine.message import Message, Part
from dissectors.engine.summary import HIDDEN_ROLES
from dissectors.standards import card_fields, mifare
from dissectors.standards.chips import Family, classic
from dissectors.standards.chips.type2 import PAGE_SIZE
from sniffer.cards.contents import Place
from sniffer.cards.runs import Run, chips_for, families_of
from sniffer.cards.secrecy import is_shaped_like_trailer
from sniffer.cards.tag import Offsets, Tag

_DOUBLE_SIZE_UID: Final = 7


def _is_block(node: Node) -> bool:
    return isinstance(node, Bytes) and node.role is Role.BLOCK_DATA


def _sector_sized_as(layout: Layout) -> Variant:
    def substitute(node: Node) -> Layout | None:
        if isinstance(node, Bytes) and _is_block(node) and node.size == classic.BLOCK_SIZE:
            return None if node.reverse else layout
        return () if getattr(node, "name", None) == mifare.SECTOR else None

    return Variant(substitute)


def _plain(node: Node) -> Layout | None:
    if isinstance(node, Bytes) and _is_block(node) and node.inner and node.size == PAGE_SIZE:
        return [Bytes(node.name, node.size, role=node.role, reverse=node.reverse)]
    return None


_AS_FOUR_PAGES: Final = _sector_sized_as(card_fields.FOUR_PAGES)
_AS_PADDED_PAGE: Final = _sector_sized_as(card_fields.PADDED_PAGE)
WITH_PLAIN_PAGES: Final = Variant(_plain)


def in_pages(message: Message, tag: Tag, run: Run) -> Message:
    """The message with pages for its block, if the Classic's command has gone to a Type 2 tag."""
    if run.block_size != classic.BLOCK_SIZE or len(run.blocks) > 1 or not _has_pages(tag, run):
        return message
    return with_pages(message)


@lru_cache(256)
def with_pages(message: Message) -> Message:
    return (_AS_PADDED_PAGE if message.kind == "request" else _AS_FOUR_PAGES).of(message)


def _has_pages(tag: Tag, run: Run) -> bool:
    families = families_of(chips_for(tag.chips, run.families))
    if run.first is None or Family.TYPE_2 not in families:
        return False
    (data,) = run.blocks
    if not run.writing and is_shaped_like_trailer(data) and not any(data[:PAGE_SIZE]):
        # This may be the reply to another request, to another card.
        return False
    if Family.CLASSIC not in families:
        return True
    # A Classic would have been authenticated by now, unless the host has forgotten to.
    may_be_trailer = run.writing and classic.is_trailer(run.first) and any(data[PAGE_SIZE:])
    has_their_uid = len(tag.uid_bytes) == _DOUBLE_SIZE_UID
    return has_their_uid and not may_be_trailer and not is_shaped_like_trailer(data)


def tables_hide_blocks(message: Message) -> bool:
    """Whether the tables already hide a part of a block. Its parts follow a block among the facts."""
    within = False
    for spec, _ in message.facts:
        if spec.role is Role.BLOCK_DATA:
            within = True
        elif within and spec.role in HIDDEN_ROLES and spec.name.startswith("mifare."):
            return True
    return False


def has_plain_blocks(message: Message) -> bool:
    """Whether the tables give its blocks no fields of their own."""
    return any(isinstance(spec, Bytes) and _is_block(spec) and not spec.inner for spec, _ in message.facts)


@lru_cache(16)
def _block_fields(message: Message) -> list[Field]:
    return [each for each in flatten(message.fields()) if each.spec.role is Role.BLOCK_DATA]


@lru_cache(16)
def block_places(message: Message) -> list[Place]:
    if found := found_places(message, Role.BLOCK_DATA):
        return [Place(*each) for each in found]
    return [
        Place(each.offset, each.length, isinstance(each.spec, Bytes) and each.spec.reverse)
        for each in _block_fields(message)
    ]


def has_own_fields(message: Message, position: int) -> bool:
    """Whether the tables give fields to the block at this position in the message."""
    spec = [spec for spec, _ in message.facts if spec.role is Role.BLOCK_DATA][position]
    is_plain = isinstance(spec, Bytes) and not spec.inner
    return not is_plain and bool(_block_fields(message)[position].children)


def places(block: Place, offsets: Offsets, shift: int) -> list[int]:
    """Where these bytes of a block stand in the frame."""
    last = block.length - 1
    return sorted(shift + block.offset + (last - at if block.is_reversed else at) for at in offsets)


def secret_parts(secret_places: Sequence[int]) -> list[Part]:
    runs = ([place for _, place in run] for _, run in groupby(enumerate(secret_places), _distance))
    return [Part(card_fields.SECRET_BYTES, run[0], len(run)) for run in runs]


def _distance(numbered: tuple[int, int]) -> int:
    return numbered[1] - numbered[0]


def page_part(block: Place, page: int, shift: int, *, writing: bool) -> Part:
    layout = card_fields.page_meaning(page, writing=writing, reverse=block.is_reversed)
    return Part(layout, shift + block.offset, block.length)


def unmasked(request: Message, random: bytes | None) -> Message:
    """The request with its password in plain, where the host has masked it with the tag's random number."""
    if not random or Trait.MASKS_SECRET not in request.traits:
        return request
    for field in flatten(request.fields()):
        if field.spec.role is Role.SECRET and isinstance(field.value, bytes):
            plain = bytes(byte ^ random[at % len(random)] for at, byte in enumerate(field.value))
            return request.extended(Part(card_fields.UNMASKED_PASSWORD, field.offset, field.length, plain))
    return request
