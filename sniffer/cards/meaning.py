"""Asks `contents` what a tag holds, and what a frame's data means. It gets no byte that is secret."""

from collections.abc import Mapping
from typing import Final

from dissectors.core.layout import Bytes, Layout, Node
from dissectors.core.roles import Role
from dissectors.core.variants import Variant
from dissectors.engine.fields import flatten
from dissectors.engine.message import Message, Part
from sniffer.cards import rereading
from sniffer.cards.contents import Carried, Contents, Line, Place, contents_of, frame_parts, has_meaning
from sniffer.cards.runs import chips_for
from sniffer.cards.secrecy import shown_memory
from sniffer.cards.tag import Block, Offsets, Tag
from sniffer.cards.visit import Visit

_MASK: Final = ord("*")
_ANONYMIZED: Final = Line("Data", "blanked when the capture was anonymized")


def contents_of_tag(tag: Tag) -> Contents:
    if tag.files.size and not tag.anonymized:
        return tag.files.contents()
    memory = {} if tag.sketch.tainted else shown_memory(tag)
    # A host may have tried commands for other sizes of block. The latest size counts.
    size = len(max(memory.values(), key=lambda block: block.number).data) if memory else 0
    blocks = {n: _masked(block.data, block.hidden) for n, block in memory.items() if len(block.data) == size}
    lines, ndef, ndef_block = contents_of(tag.chips, blocks, tag.afi[-1].value if tag.afi else None)
    lines = tuple(line for line in lines if line.block is None or not memory[line.block].hidden)
    lines += (_ANONYMIZED,) * tag.anonymized
    return Contents(lines, ndef if ndef_block is None else ndef._replace(number=memory[ndef_block].number))


def _masked(data: bytes, hidden: Offsets | None) -> bytes:
    return bytes(_MASK if at in hidden else byte for at, byte in enumerate(data)) if hidden else data


def block_parts(visit: Visit, message: Message) -> list[Part]:
    """For a visit with blocks. `message` has their fields."""
    tag, run = visit.tag, visit.run
    assert run
    if run.first is None or tag.sketch.tainted or message.damage:
        return []
    first, size, secrets = run.first, run.block_size, tag.sketch.secrets
    chips, ndef = chips_for(tag.chips, run.families), tag.sketch.may_hold_ndef
    if not (ndef or has_meaning(chips, range(first, first + len(run.blocks)), size)):
        return []

    def data_of(blocks: Mapping[int, Block]) -> dict[int, bytes]:
        return without_secrets({n: block.data for n, block in blocks.items() if len(block.data) == size})

    def without_secrets(blocks: dict[int, bytes]) -> dict[int, bytes]:
        return {n: _masked(data, secrets.get((n, data))) for n, data in blocks.items()} if secrets else blocks

    def place_of(number: int) -> Place:
        offset, length, is_reversed = rereading.block_places(message)[number - first]
        return Place(visit.shift + offset, length, is_reversed)

    carried = Carried(without_secrets(dict(enumerate(run.blocks, first))), run.writing, place_of)
    return frame_parts(chips, data_of(tag.blocks), carried, data_of(tag.doubted), ndef=ndef)


def _opened(node: Node) -> Layout | None:
    if isinstance(node, Bytes) and node.role is Role.FILE_DATA:
        return [Bytes(node.name, node.size, label=node.label, role=Role.NDEF_DATA)]
    return None


_WITH_OPEN_FILE: Final = Variant(_opened)


def with_ndef_file(message: Message, visit: Visit) -> Message:
    """For a visit to a Type 4 tag's files: the message with their meaning, and only their secrets hidden."""
    access, files = visit.file, visit.tag.files
    assert access
    field = next((each for each in flatten(message.fields()) if each.spec.role is Role.FILE_DATA), None)
    if field is None or message.damage or visit.tag.anonymized:
        return message
    length = field.length if field.generated else len(access.data)
    parts = files.parts(access, field.offset, length, writing=message.kind == "request")
    # The parts of a chained APDU came in several frames, and only redaction puts them together.
    if field.generated:
        return message.extended(*parts)
    secrets = [*files.secrets(access), *range(length, field.length)]
    return _WITH_OPEN_FILE.of(message).extended(
        *parts, *rereading.secret_parts([field.offset + at for at in secrets])
    )
