"""Proximity cards: ISO/IEC 14443-3 and -4, with card types after NXP's application note AN10833.

Wireshark has fields of its own under `iso14443.`, so the names here steer clear of those.
"""

from functools import cache
from typing import Final

from dissectors.core.expressions import (
    REMAINING,
    Expr,
    Operand,
    all_of,
    any_of,
    choose,
    known,
    peek,
    ref,
    request,
)
from dissectors.core.layout import U8, Bits, Bytes, Flag, Int, Layout, Node, Switch, U16be, U16le, When
from dissectors.core.roles import Role
from dissectors.standards import iso7816, mifare
from dissectors.standards.iso15693 import AFI_FAMILIES
from dissectors.standards.manufacturers import manufacturer

# Only the longer UIDs begin with their maker.
_UID_PARTS: Final = [When(REMAINING.is_in((7, 10)), [manufacturer("iso14443.uid.manufacturer", "({})")])]


def uid(size: Operand = REMAINING, *, reverse: bool = False) -> Bytes:
    return Bytes("iso14443.uid", size, role=Role.UID, reverse=reverse, inner=_UID_PARTS)


def pupi(*, reverse: bool = False) -> Bytes:
    return Bytes("iso14443.b.pupi", 4, role=Role.UID, reverse=reverse)


@cache
def atqa(*, lsb_first: bool) -> Int:
    """The card itself sends it `lsb_first`: 04 00 for a MIFARE Classic 1K."""
    return (U16le if lsb_first else U16be)(
        "iso14443.atqa",
        bits=[
            Bits("proprietary", 0x0F00, hex=True),
            Bits("uid_size", 0x00C0, values={0: "4 bytes", 1: "7 bytes", 2: "10 bytes"}, other="reserved"),
            Bits("anticollision", 0x001F, label="Bit frame anticollision", hex=True),
        ],
    )


# What a SAK suggests. Other cards may imitate any of these.
CARD_TYPES: Final = {
    0x00: "MIFARE Ultralight or NTAG",
    0x08: "MIFARE Classic 1K",
    0x09: "MIFARE Mini",
    0x10: "MIFARE Plus 2K in SL2",
    0x11: "MIFARE Plus 4K in SL2",
    0x18: "MIFARE Classic 4K",
    0x19: "MIFARE Classic 2K",
    0x20: "DESFire or another ISO 14443-4 card",
    0x28: "smart card with MIFARE Classic 1K",
    0x38: "smart card with MIFARE Classic 4K",
    0x40: "NFC peer",
    0x60: "NFC peer with ISO 14443-4",
    0x88: "Infineon MIFARE Classic 1K",
}
SAK: Final = U8(
    "iso14443.sak",
    role=Role.SAK,
    brief=True,
    values={code: f"0x{code:02X} (likely {name})" for code, name in CARD_TYPES.items()}
    | {code: f"0x{code:02X} (UID not complete)" for code in (0x04, 0x24)},
    other="of an unknown type",
    bits=[
        Flag("nfc_dep", 0x40, label="Supports NFC-DEP"),
        Flag("iso14443_4", 0x20, label="Supports ISO 14443-4"),
        Flag("cascade", 0x04, label="UID not complete"),
        Bits("proprietary", 0x9B, hex=True),
    ],
)

FRAME_SIZES: Final = {
    code: f"{size} bytes"
    for code, size in enumerate((16, 24, 32, 40, 48, 64, 96, 128, 256, 512, 1024, 2048, 4096))
}
# The unit is 4096 periods of the 13.56 MHz carrier, doubled with each step.
_WAITING_TIMES: Final = {code: f"{(4096 << code) / 13560:.4g} ms" for code in range(15)}
_BIT_RATES: Final = [
    Flag("same_both_ways", 0x80, label="Same rate in both directions"),
    Flag("from_card_848", 0x40, label="848 kbit/s from the card"),
    Flag("from_card_424", 0x20, label="424 kbit/s from the card"),
    Flag("from_card_212", 0x10, label="212 kbit/s from the card"),
    Flag("to_card_848", 0x04, label="848 kbit/s to the card"),
    Flag("to_card_424", 0x02, label="424 kbit/s to the card"),
    Flag("to_card_212", 0x01, label="212 kbit/s to the card"),
]


def _frame_size(mask: int) -> Bits:
    return Bits("frame_size", mask, label="Largest frame", values=FRAME_SIZES, other="reserved")


_WAITING_TIME: Final = Bits(
    "waiting_time", 0xF0, label="Frame waiting time", values=_WAITING_TIMES, other="reserved"
)

ATS_FORMAT: Final = U8(
    "iso14443.ats.format",
    label="Format (T0)",
    bits=[
        Flag("tc", 0x40, label="TC follows"),
        Flag("tb", 0x20, label="TB follows"),
        Flag("ta", 0x10, label="TA follows"),
        _frame_size(0x0F),
    ],
)
ATS_TA: Final = U8("iso14443.ats.ta", label="Bit rates (TA)", bits=_BIT_RATES)
ATS_TB: Final = U8(
    "iso14443.ats.tb",
    label="Times (TB)",
    bits=[
        _WAITING_TIME,
        Bits(
            "guard_time",
            0x0F,
            label="Start-up guard time",
            values=_WAITING_TIMES | {0: "none"},
            other="reserved",
        ),
    ],
)
ATS_TC: Final = U8(
    "iso14443.ats.tc",
    label="Options (TC)",
    bits=[Flag("cid", 0x02, label="Supports CID"), Flag("nad", 0x01, label="Supports NAD")],
)
ATS_WITHOUT_LENGTH: Final[Layout] = [
    When(
        REMAINING,
        [
            ATS_FORMAT,
            When("iso14443.ats.format.ta", [ATS_TA]),
            When("iso14443.ats.format.tb", [ATS_TB]),
            When("iso14443.ats.format.tc", [ATS_TC]),
            Bytes("iso14443.ats.historical_bytes"),
        ],
    )
]
ATS: Final[Layout] = [
    Bytes(
        "iso14443.ats",
        choose(peek().at_least(1), peek(), 1),
        brief=True,
        inner=[U8("iso14443.ats.length", label="Length (TL)", unit="bytes"), *ATS_WITHOUT_LENGTH],
    )
]
RATS_PARAMETER: Final = U8(
    "iso14443.rats", label="RATS parameter", bits=[_frame_size(0xF0), Bits("cid", 0x0F)]
)

# Type B shares the first eight families with ISO 15693.
_FAMILIES: Final = {code: AFI_FAMILIES[code] for code in range(9)} | {0xE: "travel documents"}
AFI: Final = U8(
    "iso14443.b.afi", bits=[Bits("family", 0xF0, values=_FAMILIES, other="other"), Bits("subfamily", 0x0F)]
)
APPLICATION_DATA: Final = Bytes("iso14443.b.application_data", 4)
PROTOCOL_INFO: Final[Layout] = [
    U8("iso14443.b.bit_rates", bits=_BIT_RATES),
    U8(
        "iso14443.b.protocol",
        bits=[
            _frame_size(0xF0),
            Bits("minimum_tr2", 0x06, label="Minimum TR2 code"),
            Flag("iso14443_4", 0x01, label="Supports ISO 14443-4"),
        ],
    ),
    U8(
        "iso14443.b.options",
        bits=[
            _WAITING_TIME,
            Bits(
                "coding",
                0x0C,
                label="Application data coding",
                values={0: "proprietary", 1: "standard"},
                other="reserved",
            ),
            Flag("nad", 0x02, label="Supports NAD"),
            Flag("cid", 0x01, label="Supports CID"),
        ],
    ),
]
ATQB: Final[Layout] = [U8("iso14443.b.atqb_start", hex=True), pupi(), APPLICATION_DATA, *PROTOCOL_INFO]


def _pcb(*bits: Bits) -> Layout:
    kind = Bits("type", 0xC0, values={0: "I-block", 2: "R-block", 3: "S-block"}, other="unknown", brief="{}")
    common = [kind, Flag("cid", 0x08, label="CID follows"), Bits("fixed", 0x02, label="Fixed bit")]
    return [U8("iso14443.block.pcb", bits=[*common, *bits])]


_NUMBER: Final = Bits("number", 0x01, label="Block number")
PCB: Final = Switch(
    peek() >> 6,
    {
        0: _pcb(Flag("chaining", 0x10, brief="(chained)"), Flag("nad", 0x04, label="NAD follows"), _NUMBER),
        2: _pcb(Bits("answer", 0x30, values={2: "ACK", 3: "NAK"}, other="unknown", brief="({})"), _NUMBER),
        3: _pcb(Bits("function", 0x30, values={0: "DESELECT", 3: "WTX"}, other="unknown", brief="({})")),
    },
    default=[U8("iso14443.block.pcb", hex=True)],
)
_INFORMATION: Final = Bytes("iso14443.block.information", role=Role.OPAQUE)


def _block(whole: Node) -> Layout:
    """`whole` is the content of an I-block that no other follows."""
    pcb = ref("iso14443.block.pcb")
    return [
        PCB,
        When(
            (pcb & 0x08),
            [U8("iso14443.block.cid", bits=[Bits("power_level", 0xC0), Bits("number", 0x0F)])],
        ),
        When((pcb & 0xC4).equals(0x04), [U8("iso14443.block.nad", label="NAD", hex=True)]),
        When(
            (pcb & 0xF7).equals(0xF2),
            [
                U8(
                    "iso14443.block.wtx",
                    label="Waiting time extension",
                    bits=[Bits("power_level", 0xC0), Bits("multiplier", 0x3F)],
                )
            ],
        ),
        When((pcb & 0xD0).equals(0), [whole]),
        _INFORMATION,
    ]


BLOCK: Final = _block(_INFORMATION)

# Frames on air do not say what they are: a first byte counts as a command only with the right length.
_REST: Final = Bytes("iso14443.other", label="Other bytes", role=Role.OPAQUE)
_AirCommands = dict[int, tuple[str, range, Layout]]
_IS_BLOCK: Final = any_of(
    (peek() & 0xE2).equals(0x02),
    all_of((peek() & 0xE6).equals(0xA2), REMAINING.below(3)),
    all_of((peek() & 0xF7).is_in((0xC2, 0xF2)), REMAINING.below(4)),
)


def _sized(size: int) -> range:
    return range(size, size + 1)


def _air_request(name: str, commands: _AirCommands) -> Layout:
    command = U8(name, values={code: title for code, (title, _, _) in commands.items()}, brief="{}")
    fits = Switch(
        peek(),
        {
            code: [When(REMAINING.is_in(sizes), [command, *layout, _REST])]
            for code, (_, sizes, layout) in commands.items()
        },
        default=(),
    )
    return [fits, When(all_of(REMAINING, _IS_BLOCK), _block(iso7816.apdu())), _REST]


def _air_reply(name: str, replies: dict[int, tuple[Expr, Layout]]) -> Layout:
    return [
        Switch(request(name, 0), {code: [When(*case)] for code, case in replies.items()}, default=()),
        When(all_of(known(request("iso14443.block.pcb")), REMAINING), _block(iso7816.response())),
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

A_AIR_REQUEST: Final = _air_request(
    "iso14443.a.command",
    {
        0x1B: ("PWD_AUTH", _sized(5), [Bytes("mifare.password", 4, role=Role.SECRET)]),
        0x26: ("REQA", _sized(1), []),
        0x30: ("READ", _sized(2), [U8("mifare.block_number", role=Role.BLOCK)]),
        0x39: ("READ_CNT", _sized(2), [U8("mifare.counter", brief=True)]),
        0x3A: ("FAST_READ", _sized(3), [_PAGE, U8("mifare.last_page", brief="to {}")]),
        0x3C: ("READ_SIG", _sized(2), []),
        0x50: ("HLTA", _sized(2), [U8("iso14443.a.halt_parameter", hex=True)]),
        0x52: ("WUPA", _sized(1), []),
        0x60: ("GET_VERSION or AUTH with key A", range(1, 3), [When(REMAINING, _CLASSIC_BLOCK)]),
        0x61: ("AUTH with key B", _sized(2), _CLASSIC_BLOCK),
        0xA0: ("WRITE", _sized(2), [U8("mifare.block_number", role=Role.BLOCK)]),
        0xA2: ("WRITE", _sized(6), [_PAGE, mifare.page(_PAGE.name, writing=True)]),
        0xE0: ("RATS", _sized(2), [RATS_PARAMETER]),
        **{
            code: (f"ANTICOLLISION or SELECT, level {level}", range(2, 8), _SELECT)
            for code, level in _CASCADE_LEVELS.items()
        },
    },
)
_ATQA_REPLY: Final = (REMAINING.equals(2), [atqa(lsb_first=True)])
_SELECT_REPLY: Final = (
    choose(request("iso14443.a.valid_bits", 0).equals(0x70), REMAINING.equals(1), REMAINING.equals(5)),
    [When(REMAINING.equals(1), [SAK], _CASCADE_PART)],
)
A_AIR_REPLY: Final = _air_reply(
    "iso14443.a.command",
    {
        0x26: _ATQA_REPLY,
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
_ATTRIB: Final[Layout] = [
    pupi(),
    U8(
        "iso14443.b.framing",
        label="Framing (Param 1)",
        bits=[
            Bits("minimum_tr0", 0xC0, label="Minimum TR0 code"),
            Bits("minimum_tr1", 0x30, label="Minimum TR1 code"),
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
            _frame_size(0x0F),
        ],
    ),
    U8("iso14443.b.protocol_type", label="Protocol type (Param 3)", hex=True),
    U8("iso14443.b.cid", label="CID (Param 4)"),
]

B_AIR_REQUEST: Final = _air_request(
    "iso14443.b.command",
    {
        0x05: ("REQB or WUPB", _sized(3), [AFI, _REQB]),
        0x1D: ("ATTRIB", range(9, 64), _ATTRIB),
        0x50: ("HLTB", _sized(5), [pupi()]),
    },
)
B_AIR_REPLY: Final = _air_reply(
    "iso14443.b.command",
    {
        0x05: (all_of(peek().equals(0x50), REMAINING.at_least(12)), ATQB),
        0x1D: (
            REMAINING,
            [
                U8(
                    "iso14443.b.attrib_answer",
                    label="Answer to ATTRIB",
                    bits=[Bits("buffer_length", 0xF0, label="Buffer length code (MBLI)"), Bits("cid", 0x0F)],
                )
            ],
        ),
    },
)
