"""Frame headers: RD220 protocol manual 1.1, chapter 1; ID-20WR-MF-FV datasheet V1.0, chapter 5.

A command byte means nothing without its category, so the two are one field, such as 0x0D11.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Final

from dissectors.core.layout import U8, Bits, Flag, Layout, Mark, U16be, When
from dissectors.core.protocol import Command, Status
from dissectors.core.roles import Role, Trait
from dissectors.sic.statuses import names_of

CATEGORIES: Final = {
    0x00: "reader",
    0x01: "reader IC",
    0x0A: "ISO 14443A and MIFARE",
    0x0B: "ISO 14443B",
    0x0C: "FeliCa",
    0x0D: "ISO 15693",
}

_SEQUENCE = U8("sequence", label="Sequence number")
_DEVICE_ID = Bits("device_id", 0x7F, values={0: "0 (every reader)"}, valid=range(0x80))
_SILENCE = Flag("silence", 0x80, label="Silence bit", brief="no reply wanted")


def by_code(commands: Iterable[Command]) -> dict[int, list[Command]]:
    """The commands under their category and command byte, read as one number."""
    found: dict[int, list[Command]] = {}
    for command in commands:
        found.setdefault(int.from_bytes(bytes(part.value for part in command.pattern)), []).append(command)
    return found


def command_field(name: str, commands: Iterable[Command], brief: str | None = None) -> U16be:
    names = {code: " or ".join(each.name for each in sharing) for code, sharing in by_code(commands).items()}
    bits = [Bits("category", 0xFF00, values=CATEGORIES, other="unknown"), Bits("code", 0x00FF, hex=True)]
    return U16be(name, values=names, other="unknown", bits=bits, brief=brief)


def request_header(commands: Sequence[Command]) -> Layout:
    return [
        _SEQUENCE,
        U8("address", bits=[_SILENCE, _DEVICE_ID]),
        command_field("command", commands),
        When("address.silence", [Mark(Trait.NO_REPLY)]),
    ]


def reply_header(commands: Sequence[Command], statuses: Mapping[int, Status]) -> Layout:
    return [
        _SEQUENCE,
        U8("address", bits=[_DEVICE_ID]),
        command_field("command", commands),
        U8("status", role=Role.STATUS, values=names_of(statuses)),
    ]
