"""Fields and layouts that several chapters of the RD220 protocol manual 1.1 use."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Final

from dissectors.core.expressions import REMAINING, Operand, any_of, peek, ref
from dissectors.core.findings import NOTE, Finding
from dissectors.core.layout import U8, Bits, Bytes, Computed, Group, Layout, Repeat, Report, When
from dissectors.core.protocol import Command
from dissectors.core.roles import Role
from dissectors.sic.statuses import COLLISION, RD220_STATUSES, SUCCESS, names_of

TIMEOUT: Final = U8(
    "timeout",
    values={0x00: "unchanged", **{code: f"{1 << code - 1} ms" for code in range(0x01, 0x0B)}, 0x0B: "1 s"},
)
SLOTS: Final = U8(
    "slots", values={0: "1 slot", 1: "2 slots", 2: "4 slots", 3: "8 slots", 4: "16 slots"}, brief="{}"
)


def speed(to_tag: Mapping[int, str], from_tag: Mapping[int, str]) -> U8:
    return U8(
        "speed",
        bits=[
            Bits("tx", 0xF0, label="Reader to tag", values=to_tag, brief="TX {}"),
            Bits("rx", 0x0F, label="Tag to reader", values=from_tag, brief="RX {}"),
        ],
    )


ISO14443_RATES: Final = {0: "106 kbit/s", 1: "212 kbit/s", 2: "424 kbit/s", 3: "848 kbit/s"}
ISO14443_SPEED: Final = speed(ISO14443_RATES, ISO14443_RATES)


def to_tag(air: Layout = ()) -> Layout:
    """The request of a transparent command."""
    return [TIMEOUT, Bytes("tx_data", label="Sent to the tag", role=Role.OPAQUE, inner=air)]


CRC_UNCONFIRMED: Final = (
    "The host is taken to add the CRC. Whether the reply keeps the tag's CRC is not stated."
)


def to_tag_with_own_crc(air: Layout, unless: Operand = 0) -> Layout:
    """Where the reader adds no CRC, the host must. Two bytes or fewer are a short frame, which has none."""
    frame = Bytes("air_frame", REMAINING - 2, label="Frame", inner=air)
    return to_tag([When(any_of(REMAINING.below(3), unless), air, [frame, Bytes("air_crc", 2, label="CRC")])])


def from_tag(air: Layout = ()) -> Layout:
    """The reply to a transparent command."""
    return [Bytes("rx_data", label="Received from the tag", role=Role.OPAQUE, inner=air)]


_SLOT = U8("slot", valid=range(16))
_SLOT_STATUS = U8("slot_status", values=names_of(RD220_STATUSES))
_SLOT_LENGTH = U8("slot_length", unit="bytes")


def answers_by_slot(tag: Layout, collision_advice: str, received: Layout = ()) -> Layout:
    """An entry for each time slot in which something was heard. `received` is what a failed one holds."""
    collision = Finding("collision", NOTE, f"Several tags answered in the same slot. {collision_advice}")
    garbled = Finding("reader-error", NOTE, "The answer in one slot was garbled, so a tag may be missing.")
    failed: Layout = [
        replace(_SLOT, brief=True),
        replace(_SLOT_STATUS, brief="({})"),
        _SLOT_LENGTH,
        When(ref("slot_status").equals(COLLISION), [Report(collision)], [Report(garbled)]),
        Bytes("fifo_data", label="Received so far", inner=received),
    ]
    answer = When(peek(1).equals(SUCCESS), [_SLOT, _SLOT_STATUS, _SLOT_LENGTH, *tag], failed)
    answers = Repeat(None, [Group("answer", [answer], size=peek(2) + 3)])
    return [When(REMAINING, [answers], [Computed("answers", 0, brief="no tag")])]


def in_section(section: str, commands: Iterable[Command]) -> list[Command]:
    return [replace(command, section=section) for command in commands]
