"""Reads that wait in a tag's backlog give the frames that the model itself gives, whatever the data is."""

import random
from typing import NamedTuple

import pytest

from dissectors.engine import fastpath
from dissectors.standards.chips import Chip, Family
from sniffer.cards.fastpath.backlog import UnbookedTag
from tests.cards.readers import CARDS, READS, identification
from tests.reports import frames_of

CHIPS = {Family.TYPE_2: "NTAG213", Family.CLASSIC: "MIFARE Classic 1K", Family.VICINITY: "ICODE SLIX"}
# One way to read for each reader. That of the PN532 takes four pages for a Classic's block.
WAYS = {(family, protocol): read for family in CHIPS for protocol, read in reversed(READS[family])}
WAYS[Family.TYPE_2, "pn532"] = READS[Family.TYPE_2][-1][1]

LINK = bytes.fromhex("03 0B D1 01 07 55 04 61 2E 69 6F 2F 78 FE")
PASSWORD = bytes.fromhex("10 27 00 08") + b"password"
TRAILER = bytes.fromhex("A0A1A2A3A4A5 FF078069 B0B1B2B3B4B5")
LIBRARY_ITEM = b"\x11\x01\x01" + b"1234567890".ljust(18, b"\0") + b"DK761500".ljust(13, b"\0")
CONTAINER = bytes.fromhex("E1 10 12 00")
DIRECTORY = bytes.fromhex("14 01") + bytes.fromhex("03 E1") * 15
# Each is what a tag holds, by offset. The rest is filler that means nothing.
CONTENTS = [
    {},
    {0: CONTAINER + LINK},
    {0: bytes(9) + LINK},
    {12: CONTAINER},
    {12: bytes(4) + LINK},
    {12: bytes(24) + LINK},
    {64: LINK},
    {0: LIBRARY_ITEM},
    {16: DIRECTORY},
    {32: bytes.fromhex("000000000000 0F00FF")},
    {64: TRAILER},
    *({offset: PASSWORD} for offset in (29, 31, 68)),
    *({offset: TRAILER} for offset in (24, 25, 26)),
]


class Sibling(NamedTuple):
    """Another tag with the same chip."""

    chip: Chip
    uid: str
    sak: str
    version: None = None


def visit(protocol, read, card, contents, chance):
    size = 16 if card.chip.family is Family.CLASSIC else 4
    memory = bytearray(b"U" * 96)
    for offset, data in contents.items():
        memory[offset : offset + len(data)] = data
    blocks = [memory[at : at + size].hex() for at in range(0, len(memory), size)]
    step = 1 if size == 16 else 4
    firsts = [first for first in range(0, len(blocks), step) if size == 4 or first != 3]
    if size == 16 and 16 not in contents:
        firsts = firsts[3:]
    sak = card.sak if card.chip.saks else ""
    lines = identification(protocol, Sibling(card.chip, card.uid[:-4] + chance.randbytes(2).hex(), sak))
    for first in firsts[:: chance.choice([1, 1, -1])]:
        lines += read(first, blocks[first : first + step])
    return lines


def outline(frame):
    message = frame.message
    parts = [(part.offset, part.length, part.data) for part in message.parts]
    return message.summary, [value for _, value in message.facts], parts, frame.findings, frame.card


@pytest.mark.parametrize(("family", "protocol"), WAYS)
def test_frames_are_those_of_the_model(family, protocol):
    read, chance = WAYS[family, protocol], random.Random(protocol)
    visits = [visit(protocol, read, CARDS[CHIPS[family]], each, chance) for each in CONTENTS]
    script = "\n".join(line for lines in visits for line in lines)
    quick = list(map(outline, frames_of(protocol, script)))
    with fastpath.switched(False):
        assert quick == list(map(outline, frames_of(protocol, script)))


@pytest.mark.parametrize("family", [Family.TYPE_2, Family.CLASSIC])
def test_plain_data_is_never_booked(family, monkeypatch):
    monkeypatch.delattr(UnbookedTag, "booked")
    lines = visit("pepper", WAYS[family, "pepper"], CARDS[CHIPS[family]], {}, random.Random(1))
    assert "55 55 55 55" in frames_of("pepper", "\n".join(lines))[-1].summary
