"""Whole frames of types A and B without their CRC, as transparent commands carry them."""

from collections.abc import Collection, Sequence
from typing import Final, NamedTuple

from dissectors.core.expressions import (
    REMAINING,
    Expr,
    all_of,
    any_of,
    choose,
    known,
    not_,
    peek,
    request,
)
from dissectors.core.layout import U8, Bits, Bytes, Flag, Layout, Node, Switch, When
from dissectors.core.roles import Role
from dissectors.standards import iso7816, mifare
from dissectors.standards.iso14443.activation import (
    AFI,
    ATQB,
    ATS,
    RATS_PARAMETER,
    SAK,
    atqa,
    frame_size,
    pupi,
)
from dissectors.standards.iso14443.blocks import block_with

# Frames on air do not say what they are: a first byte counts as a command only with the right length.
_REST: Final = Bytes("iso14443.other", label="Other bytes", role=Role.OPAQUE)
_IS_BLOCK: Final = any_of(
    (peek() & 0xE2).equals(0x02),
    all_of((peek() & 0xE6).equals(0xA2), REMAINING.below(3)),
    all_of((peek() & 0xF7).is_in((0xC2, 0xF2)), REMAINING.below(4)),
)
# The second half of a Classic write is a bare block, and key A may begin like an I-block.
_MAY_BE_TRAILER: Final = all_of(REMAINING.equals(16), mifare.SOUND_ACCESS_BITS)


class _AirCommand(NamedTuple):
    code: int
    name: str
    sizes: Collection[int]
    layout: Layout = ()


def _air_request(field: str, commands: Sequence[_AirCommand]) -> Layout:
    cases: dict[int, list[Node]] = {}
    for code, name, sizes, layout in commands:
        command = U8(field, values={code: name}, brief="{}")
        cases.setdefault(code, []).append(When(REMAINING.is_in(sizes), [command, *layout, _REST]))
    return [
        Switch(peek(), cases, default=()),
        When(all_of(REMAINING, _IS_BLOCK, not_(_MAY_BE_TRAILER)), block_with(iso7816.apdu())),
        _REST,
    ]


def _air_reply(name: str, replies: dict[int, tuple[Expr, Layout]]) -> Layout:
    return [
        Switch(request(name, 0), {code: [When(*case)] for code, case in replies.items()}, default=()),
        When(all_of(known(request("iso14443.block.pcb")), REMAINING), block_with(iso7816.response())),
        _REST,
    ]


_PAGE: Final = U8("mifare.page", role=Role.BLOCK, brief="page {}")
_CASCADE_PART: Final[Layout] = [
    Bytes("iso14443.a.uid_part", 4, brief=True),
    U8("iso14443.a.check_byte", hex=True),
]
_SELECT: Final[Layout] = [
    U8("iso14443.a.valid_bits", label="Valid bits (NVB)", bits=[Bits("bytes", 0xF0), Bits("bits", 0x0F)]),
    When(REMAINING.equals(5), _CASCADE_PART),
]
_CASCADE_LEVELS: Final = {0x93: 1, 0x95: 2, 0x97: 3}
_CLASSIC_BLOCK: Final = mifare.block_number("mifare.block_number")

_ADDRESS: Final = U8("mifare.block_number", role=Role.BLOCK)

A_AIR_REQUEST: Final = _air_request(
    "iso14443.a.command",
    [
        _AirCommand(0x1B, "PWD_AUTH", [5], [Bytes("mifare.password", 4, role=Role.SECRET)]),
        _AirCommand(0x26, "REQA", [1]),
        _AirCommand(0x30, "READ", [2], [_ADDRESS]),
        _AirCommand(0x39, "READ_CNT", [2], [U8("mifare.counter", brief=True)]),
        _AirCommand(0x3A, "FAST_READ", [3], [_PAGE, U8("mifare.last_page", brief="to {}")]),
        _AirCommand(0x3C, "READ_SIG", [2]),
        _AirCommand(0x50, "HLTA", [2], [U8("iso14443.a.halt_parameter", hex=True)]),
        _AirCommand(0x52, "WUPA", [1]),
        _AirCommand(0x60, "GET_VERSION", [1]),
        _AirCommand(0x60, "AUTH with key A", [2], _CLASSIC_BLOCK),
        _AirCommand(0x61, "AUTH with key B", [2], _CLASSIC_BLOCK),
        _AirCommand(0xA0, "WRITE", [2], [_ADDRESS]),
        _AirCommand(0xA2, "WRITE", [6], [_PAGE, mifare.page(_PAGE.name, writing=True)]),
        _AirCommand(0xE0, "RATS", [2], [RATS_PARAMETER]),
        *(
            _AirCommand(code, f"{name} level {level}", sizes, _SELECT)
            for code, level in _CASCADE_LEVELS.items()
            for name, sizes in (("ANTICOLLISION", range(2, 7)), ("SELECT", [7]))
        ),
    ],
)
_ATQA_REPLY: Final = (REMAINING.equals(2), [atqa(lsb_first=True)])
_SELECT_REPLY: Final = (
    choose(request("iso14443.a.valid_bits", 0).equals(0x70), REMAINING.equals(1), REMAINING.equals(5)),
    [When(REMAINING.equals(1), [SAK], _CASCADE_PART)],
)
_MEMORY: Final = [Bytes("mifare.data", brief="{}")]
A_AIR_REPLY: Final = _air_reply(
    "iso14443.a.command",
    {
        0x26: _ATQA_REPLY,
        0x30: (all_of(REMAINING.equals(16), not_(mifare.MAY_BE_READ_TRAILER)), _MEMORY),
        0x3A: ((REMAINING % 4).equals(0), _MEMORY),
        0x52: _ATQA_REPLY,
        0x60: (REMAINING.equals(8), mifare.VERSION),
        0xE0: (peek().equals(REMAINING), ATS),
        **dict.fromkeys(_CASCADE_LEVELS, _SELECT_REPLY),
    },
)

_B_RATES: Final = {0: "106 kbit/s", 1: "212 kbit/s", 2: "424 kbit/s", 3: "848 kbit/s"}
_REQB: Final = U8(
    "iso14443.b.request_parameter",
    bits=[
        Flag("extended_atqb", 0x10),
        Flag("wake_up", 0x08, label="Wake up halted cards (WUPB)"),
        Bits("slots", 0x07, values={code: str(1 << code) for code in range(5)}, other="reserved"),
    ],
)
ATTRIB_PARAMETERS: Final[Layout] = [
    U8(
        "iso14443.b.framing",
        label="Framing (Param 1)",
        bits=[
            Bits("minimum_tr0", 0xC0, label="Minimum TR0", values={0: "default", 1: "48/fs", 2: "16/fs"}),
            Bits("minimum_tr1", 0x30, label="Minimum TR1", values={0: "default", 1: "64/fs", 2: "16/fs"}),
            Flag("no_eof", 0x08, label="EOF not needed"),
            Flag("no_sof", 0x04, label="SOF not needed"),
        ],
    ),
    U8(
        "iso14443.b.rates",
        label="Rates (Param 2)",
        bits=[
            Bits("from_card", 0xC0, values=_B_RATES),
            Bits("to_card", 0x30, values=_B_RATES),
            frame_size(0x0F),
        ],
    ),
    U8(
        "iso14443.b.protocol_type",
        label="Protocol type (Param 3)",
        bits=[
            Bits("minimum_tr2", 0x06, label="Minimum TR2 code"),
            Flag("iso14443_4", 0x01, label="Uses ISO 14443-4"),
        ],
    ),
    U8("iso14443.b.cid", label="CID (Param 4)", bits=[Bits("number", 0x0F)]),
]
ATTRIB_ANSWER: Final = U8(
    "iso14443.b.attrib_answer",
    label="Answer to ATTRIB",
    bits=[Bits("buffer_length", 0xF0, label="Buffer length code (MBLI)"), Bits("cid", 0x0F, brief=True)],
)

B_AIR_REQUEST: Final = _air_request(
    "iso14443.b.command",
    [
        _AirCommand(0x05, "REQB or WUPB", [3], [AFI, _REQB]),
        _AirCommand(0x1D, "ATTRIB", range(9, 64), [pupi(), *ATTRIB_PARAMETERS]),
        _AirCommand(0x50, "HLTB", [5], [pupi()]),
    ],
)
B_AIR_REPLY: Final = _air_reply(
    "iso14443.b.command",
    {
        0x05: (all_of(peek().equals(0x50), REMAINING.at_least(12)), ATQB),
        0x1D: (REMAINING, [ATTRIB_ANSWER]),
    },
)
