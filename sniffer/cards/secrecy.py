"""Decides which bytes of tag memory are secret. Rows, tag views and redaction all ask here.

A byte is secret if it is so on any chip that the tag may be, if it lies in something shaped like a sector
trailer, or if it belongs to a credential in NDEF.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Final

from dissectors.standards.chips import Chips, Family, classic
from dissectors.standards.chips.type2 import PAGE_SIZE
from sniffer.cards.contents import credentials_in, looks_like_ndef, wifi
from sniffer.cards.runs import Run, also_as_pages, chips_for, families_of
from sniffer.cards.tag import NOTHING, Block, Offsets, Sketch, Tag

# A tag with more is taken to hold nothing but secrets.
MOST_SECRET_BLOCKS: Final = 4096

_ACCESS_BITS: Final = slice(6, 9)
# One block in 4096 has sound access bits by chance. Outside of one written block, only the usual ones count.
_USUAL_ACCESS_BITS: Final = re.compile(rb"\xff\x07\x80|\x7f\x07\x88|\x78\x77\x88|\x08\x77\x8f")
# What is left of those when a run of small blocks begins inside them.
_ENDS_OF_ACCESS_BITS: Final = (b"\x07\x80", b"\x07\x88", b"\x77\x88", b"\x77\x8f", b"\x80", b"\x88", b"\x8f")
_TEXT: Final = re.compile(rb"[ -~]+")
# The type of a Wi-Fi record, and the head of its password, in both byte orders.
_WIFI: Final = re.compile(rb"wfa\.|\.afw|\x10\x27\x00|\x00\x27\x10")


def is_shaped_like_trailer(data: bytes) -> bool:
    """Whether the access bits stand in their place twice, once inverted."""
    if len(data) != classic.BLOCK_SIZE:
        return False
    bits = int.from_bytes(data[_ACCESS_BITS], "little")
    if bits >> 12 == ~bits & 0xFFF:
        return not _TEXT.fullmatch(data)
    return _USUAL_ACCESS_BITS.match(data[9:6:-1]) is not None


def keys_of_trailers(data: bytes) -> Iterator[int]:
    """The offsets of the keys around any of the usual access bits, wherever those stand."""
    for found in _USUAL_ACCESS_BITS.finditer(data):
        start = found.start() - _ACCESS_BITS.start
        if 0 <= start <= len(data) - classic.BLOCK_SIZE:
            yield from (start + at for at in classic.TRAILER_KEYS)


def may_be_of_trailer(first: int, block_size: int, data: bytes) -> bool:
    """A quick test of a read. In memory of which no read passes it, `note_run` finds no trailer."""
    size = classic.BLOCK_SIZE
    if block_size == size:
        return any(is_shaped_like_trailer(data[at : at + size]) for at in range(0, len(data), size))
    return bool(_USUAL_ACCESS_BITS.search(data) or (first and data.startswith(_ENDS_OF_ACCESS_BITS)))


def note_unplaced(sketch: Sketch, data: bytes) -> None:
    """Take bytes that were damaged, or whose request was."""
    sketch.has_losses = True
    if _WIFI.search(data) or wifi.TAIL.search(data):
        sketch.tainted = True
        sketch.revision += 1


def note_run(tag: Tag, run: Run, *, changed: bool) -> None:
    """Remember the secrets that only a run's shape or its neighbours show. Its blocks are in the sketch."""
    assert run.first is not None
    size, data = run.block_size, b"".join(run.blocks) + run.padding
    if changed and size < classic.BLOCK_SIZE:
        _note_trailers_around(tag.sketch, run)
    for start in range(0, len(data) if run.writing or size == classic.BLOCK_SIZE else 0, classic.BLOCK_SIZE):
        if is_shaped_like_trailer(data[start : start + classic.BLOCK_SIZE]):
            for at in classic.TRAILER_KEYS:
                position, offset = divmod(start + at, size)
                if position < len(run.blocks):
                    _note(tag.sketch, run.first + position, run.blocks[position], frozenset([offset]))
    if not tag.sketch.may_hold_ndef:
        tag.sketch.may_hold_ndef = looks_like_ndef(run.first, size, data.removesuffix(run.padding))
    if changed and tag.sketch.may_hold_ndef:
        _mark_credentials(tag, run)


def _note_trailers_around(sketch: Sketch, run: Run) -> None:
    """A trailer that goes to a tag with smaller blocks may come in several frames."""
    size = run.block_size
    image, reach = sketch.images[size], classic.BLOCK_SIZE // size
    first = (run.first or 0) - reach
    around = b"".join(
        [image.get(block, bytes(size)) for block in range(first, first + len(run.blocks) + 2 * reach)]
    )
    for at in keys_of_trailers(around):
        if (block := first + at // size) in image:
            _note(sketch, block, image[block], frozenset([at % size]))


def _mark_credentials(tag: Tag, run: Run) -> None:
    image, end = tag.sketch.images[run.block_size], (run.first or 0) + len(run.blocks)
    chips = chips_for(tag.chips, run.families)
    for block, offsets in credentials_in(chips, image, after_loss=tag.sketch.has_losses).items():
        # Ahead of a write still lies what it is about to overwrite, which is no part of the new message.
        held = tag.blocks.get(block)
        if not (run.writing and block >= end and held and held.access == "read"):
            _note(tag.sketch, block, image[block], offsets)


def _note(sketch: Sketch, block: int, data: bytes, offsets: Offsets) -> None:
    if len(sketch.secrets) >= MOST_SECRET_BLOCKS:
        sketch.tainted = True
    else:
        sketch.secrets[block, data] = sketch.secrets.get((block, data), NOTHING) | offsets


def secrets_in(tag: Tag, run: Run) -> list[Offsets]:
    """For each block of the run, the bytes that must not be shared, by all that is known of the tag now."""
    sketch, size = tag.sketch, run.block_size
    whole = _all(size)
    if run.first is None:
        has_keys = any(map(is_shaped_like_trailer, run.blocks)) or any(keys_of_trailers(b"".join(run.blocks)))
        suspect = sketch.tainted or sketch.secrets or has_keys
        return [whole if suspect else NOTHING] * len(run.blocks)
    chips, image = chips_for(tag.chips, run.families), sketch.images[size]
    secrets = []
    for block, data in enumerate(run.blocks, run.first):
        held = tag.blocks.get(block)
        # What was written as a secret is no less one when it is read back.
        written = run.writing or (held is not None and held.access == "written" and held.data == data)
        secret = _on_any_chip(chips, run.first if run.writing else block, block, size, written=written)
        if secret and not any(data[at] for at in secret) and (not written or secret == _padding(size)):
            secret = classic.TRAILER_KEYS if secret == classic.TRAILER_KEYS else NOTHING
        if sketch.tainted or (run.writing and block not in image):
            secret = whole
        secrets.append(secret | sketch.secrets.get((block, data), NOTHING))
    if pages := also_as_pages(run, tag.chips):
        for position, secret in enumerate(secrets_in(tag, pages)):
            secrets[0] |= {position * PAGE_SIZE + at for at in secret}
    return secrets


def shown(tag: Tag, index: int, block: Block) -> Block:
    """The block with its secret bytes marked."""
    families = families_of(tag.chips)
    if len(block.data) == classic.BLOCK_SIZE:
        # A Type 2 tag's memory is kept in pages.
        families = families - {Family.TYPE_2} or families
    (hidden,) = secrets_in(tag, Run(index, (block.data,), block.access == "written", families))
    return block._replace(hidden=hidden)


def shown_memory(tag: Tag) -> dict[int, Block]:
    """The known blocks in order, as they may be shown."""
    return {index: shown(tag, index, block) for index, block in sorted(tag.blocks.items())}


@lru_cache(4096)
def _on_any_chip(chips: Chips, first: int, block: int, size: int, *, written: bool) -> Offsets:
    """By the chips' maps, for a block of a run that begins at `first`."""
    secret = NOTHING
    if size == classic.BLOCK_SIZE and any(chip.family is Family.CLASSIC for chip in chips):
        secret = classic.TRAILER_KEYS if classic.is_trailer(block) else NOTHING
    if not written:
        # A chip gives no password away, so bytes that were read are data on any chip that has data there.
        having = [chip for chip in chips if chip.may_have(block)]
        return _all(size) if having and all(block in chip.secret_blocks for chip in having) else secret
    with_pages = [chip for chip in chips if chip.family is Family.TYPE_2]
    if size == classic.BLOCK_SIZE and with_pages:
        secret |= _padding(size)
    if any(block in chip.secret_blocks for chip in chips) or is_overrun(chips, first, block):
        return _all(size)
    # The host takes the tag for another chip, on which this may be the password.
    if len(with_pages) == len(chips) and all(block >= chip.block_count for chip in chips):
        return _all(size)
    return secret


@lru_cache(4096)
def is_overrun(chips: Chips, first: int, block: int) -> bool:
    """A write that runs from a secret past the chip's end carries whatever followed it in the host."""
    return any(
        block >= chip.block_count and any(first <= each for each in chip.secret_blocks) for chip in chips
    )


@lru_cache(64)
def _all(size: int) -> Offsets:
    return frozenset(range(size))


def _padding(size: int) -> Offsets:
    return _all(size) - _all(PAGE_SIZE)
