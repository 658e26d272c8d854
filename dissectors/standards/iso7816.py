"""Smart cards: APDUs and status words of ISO/IEC 7816-4, and the answer to reset of ISO/IEC 7816-3.

An APDU's data counts as possibly secret unless its instruction is known to carry none.
"""

from dataclasses import replace
from typing import Final

from dissectors.core.expressions import (
    REMAINING,
    Expr,
    Operand,
    all_of,
    any_of,
    known,
    peek,
    ref,
    request,
)
from dissectors.core.findings import NOTE, Finding
from dissectors.core.layout import U8, Bits, Bytes, Flag, Layout, Mark, Report, Switch, U16be, When
from dissectors.core.roles import Role, Trait
from dissectors.standards import desfire
from dissectors.standards.answer_to_reset import ANSWER_TO_RESET

INSTRUCTIONS: Final = {
    0x04: "DEACTIVATE FILE",
    0x0C: "ERASE RECORD",
    0x0E: "ERASE BINARY",
    0x20: "VERIFY",
    0x21: "VERIFY",
    0x22: "MANAGE SECURITY ENVIRONMENT",
    0x24: "CHANGE REFERENCE DATA",
    0x26: "DISABLE VERIFICATION REQUIREMENT",
    0x28: "ENABLE VERIFICATION REQUIREMENT",
    0x2A: "PERFORM SECURITY OPERATION",
    0x2C: "RESET RETRY COUNTER",
    0x44: "ACTIVATE FILE",
    0x46: "GENERATE ASYMMETRIC KEY PAIR",
    0x47: "GENERATE ASYMMETRIC KEY PAIR",
    0x70: "MANAGE CHANNEL",
    0x82: "EXTERNAL AUTHENTICATE",
    0x84: "GET CHALLENGE",
    0x86: "GENERAL AUTHENTICATE",
    0x87: "GENERAL AUTHENTICATE",
    0x88: "INTERNAL AUTHENTICATE",
    0xA0: "SEARCH BINARY",
    0xA2: "SEARCH RECORD",
    0xA4: "SELECT",
    0xB0: "READ BINARY",
    0xB1: "READ BINARY",
    0xB2: "READ RECORD",
    0xB3: "READ RECORD",
    0xC0: "GET RESPONSE",
    0xC2: "ENVELOPE",
    0xCA: "GET DATA",
    0xCB: "GET DATA",
    0xD0: "WRITE BINARY",
    0xD2: "WRITE RECORD",
    0xD6: "UPDATE BINARY",
    0xD7: "UPDATE BINARY",
    0xDA: "PUT DATA",
    0xDB: "PUT DATA",
    0xDC: "UPDATE RECORD",
    0xE0: "CREATE FILE",
    0xE2: "APPEND RECORD",
    0xE4: "DELETE FILE",
    0xE6: "TERMINATE DF",
    0xE8: "TERMINATE EF",
    0xFE: "TERMINATE CARD USAGE",
}
_SELECT: Final = 0xA4
_BY_OFFSET: Final = (0xB0, 0xD0, 0xD6)
_WITH_PIN: Final = (0x20, 0x21, 0x24, 0x26, 0x28, 0x2C)
_TERMINATING: Final = (0xE6, 0xE8, 0xFE)
_DESFIRE_CLASS: Final = 0x90

_CLASS: Final = U8("iso7816.apdu.class", label="Class (CLA)", hex=True)
_INSTRUCTION: Final = U8("iso7816.apdu.instruction", label="Instruction (INS)", hex=True)
_P1: Final = U8("iso7816.apdu.parameter_1", label="P1", hex=True)
_P2: Final = U8("iso7816.apdu.parameter_2", label="P2", hex=True)
_DATA: Final = Bytes("iso7816.apdu.data", "iso7816.apdu.data_length")
_OPAQUE_DATA: Final = replace(_DATA, role=Role.OPAQUE)
_NOT_AN_APDU: Final = Bytes("iso7816.apdu.other", label="Not in the form of an APDU", role=Role.OPAQUE)

_SELECTION: Final = {
    0x00: "by file ID",
    0x01: "child DF",
    0x02: "EF under this DF",
    0x03: "parent DF",
    0x04: "by name",
    0x08: "by path from the MF",
    0x09: "by path from this DF",
}
_STANDARD_HEADER: Final[Layout] = [
    replace(
        _CLASS,
        bits=[
            Flag("chained", 0x10, label="More commands follow"),
            Bits(
                "secure_messaging",
                0x0C,
                values={0: "none", 1: "proprietary", 2: "header not covered", 3: "header authenticated"},
            ),
            Bits("channel", 0x03),
        ],
    ),
    replace(_INSTRUCTION, values=INSTRUCTIONS, other="unknown instruction", brief="{}"),
    When(
        all_of(ref(_INSTRUCTION.name).is_in(_BY_OFFSET), peek().below(0x80)),
        [U16be("iso7816.apdu.offset", brief=True)],
        [
            When(
                ref(_INSTRUCTION.name).equals(_SELECT),
                [replace(_P1, values=_SELECTION, other="other")],
                [_P1],
            ),
            _P2,
        ],
    ),
    When(ref(_INSTRUCTION.name).is_in(_TERMINATING), [Mark(Trait.IRREVERSIBLE)]),
]
_STANDARD_DATA: Final = Switch(
    _INSTRUCTION.name,
    {_SELECT: [replace(_DATA, brief="({})")], 0xD0: [_DATA], 0xD6: [_DATA]}
    | {code: [Bytes("iso7816.apdu.pin", _DATA.size, role=Role.SECRET)] for code in _WITH_PIN},
    default=[_OPAQUE_DATA],
)
_DESFIRE_HEADER: Final[Layout] = [
    _CLASS,
    replace(_INSTRUCTION, values=desfire.COMMANDS, other="command", brief="DESFire {}"),
    _P1,
    _P2,
    When(ref(_INSTRUCTION.name).equals(0xFC), [Mark(Trait.IRREVERSIBLE)]),
]
_DESFIRE_DATA: Final = Switch(
    _INSTRUCTION.name,
    {code: [replace(_DATA, inner=[desfire.aid()])] for code in (0x5A, 0xDA)}
    | {code: [replace(_DATA, inner=[U8("desfire.file", brief=True)])] for code in (0x6C, 0xBB, 0xBD, 0xF5)}
    | {code: [replace(_DATA, inner=[U8("desfire.key_number", brief=True)])] for code in (0x0A, 0x1A, 0xAA)},
    default=[_OPAQUE_DATA],
)
_OTHER_HEADER: Final[Layout] = [
    replace(_CLASS, brief="class {}"),
    replace(_INSTRUCTION, brief="instruction {}"),
    _P1,
    _P2,
]


def _body(data: Switch | Bytes) -> Layout:
    """What follows the header of an APDU whose lengths add up."""
    extended = all_of(peek().equals(0), REMAINING.at_least(3))
    return [
        When(
            extended,
            [
                U8("iso7816.apdu.extended", label="Extended length marker"),
                When(
                    REMAINING.at_least(3), [U16be("iso7816.apdu.data_length", label="Lc", unit="bytes"), data]
                ),
                U16be(
                    "iso7816.apdu.expected_length", label="Le", values={0: "up to 65536 bytes"}, unit="bytes"
                ),
            ],
            [
                When(REMAINING.at_least(2), [U8("iso7816.apdu.data_length", label="Lc", unit="bytes"), data]),
                U8("iso7816.apdu.expected_length", label="Le", values={0: "up to 256 bytes"}, unit="bytes"),
            ],
        )
    ]


_ADDS_UP: Final = any_of(
    REMAINING.is_in((4, 5)),
    all_of(peek(4).at_least(1), (REMAINING - peek(4)).is_in((5, 6))),
    all_of(peek(4).equals(0), REMAINING.equals(7)),
    all_of(peek(4).equals(0), peek(5, 2).at_least(1), (REMAINING - peek(5, 2)).is_in((7, 9))),
)
_IS_STANDARD: Final = peek().below(0x20)
# Other cards use class 90 too, but DESFire's wrapping has no parameters.
_IS_DESFIRE: Final = all_of(
    peek().equals(_DESFIRE_CLASS), peek(1).is_in(desfire.COMMANDS), peek(2, 2).equals(0)
)
_WRONG_LENGTH: Final[Layout] = [
    Bytes("iso7816.apdu.rest", label="Lengths and data", role=Role.OPAQUE),
    Report(Finding("apdu-length", NOTE, "The APDU's Lc does not match its data, unless more of it follows.")),
]

_APDU: Final[Layout] = [
    When(
        _ADDS_UP,
        [
            When(
                _IS_STANDARD,
                [*_STANDARD_HEADER, *_body(_STANDARD_DATA)],
                [
                    When(
                        _IS_DESFIRE,
                        [*_DESFIRE_HEADER, *_body(_DESFIRE_DATA)],
                        [*_OTHER_HEADER, *_body(_OPAQUE_DATA)],
                    )
                ],
            )
        ],
        [
            When(
                all_of(REMAINING.at_least(6), peek().equals(0), peek(1).is_in(INSTRUCTIONS)),
                [*_STANDARD_HEADER, *_WRONG_LENGTH],
                [When(_IS_DESFIRE, [*_DESFIRE_HEADER, *_WRONG_LENGTH], [_NOT_AN_APDU])],
            )
        ],
    )
]


def apdu(size: Operand = REMAINING) -> Bytes:
    return Bytes("iso7816.apdu", size, role=Role.APDU, inner=_APDU)


STATUS_WORDS: Final = {
    0x6281: "data may be corrupt",
    0x6282: "end of file reached",
    0x6283: "file deactivated",
    0x6300: "verification failed",
    0x6581: "memory failure",
    0x6700: "wrong length",
    0x6881: "logical channel not supported",
    0x6882: "secure messaging not supported",
    0x6981: "command does not suit the file",
    0x6982: "security status not satisfied",
    0x6983: "authentication blocked",
    0x6984: "reference data not usable",
    0x6985: "conditions of use not satisfied",
    0x6986: "command not allowed",
    0x6987: "secure messaging objects missing",
    0x6988: "secure messaging objects wrong",
    0x6A80: "wrong data",
    0x6A81: "function not supported",
    0x6A82: "file or application not found",
    0x6A83: "record not found",
    0x6A84: "not enough memory",
    0x6A86: "wrong P1 or P2",
    0x6A87: "Lc does not suit P1 and P2",
    0x6A88: "referenced data not found",
    0x6A89: "file already exists",
    0x6B00: "wrong P1 or P2",
    0x6D00: "instruction not supported",
    0x6E00: "class not supported",
    0x6F00: "unspecified error",
    0x9000: "success",
    **{0x63C0 + tries: f"verification failed, tries left: {tries}" for tries in range(16)},
    **{0x9100 + code: text for code, text in desfire.STATUSES.items()},
}
_STATUS_WORD: Final = U16be(
    "iso7816.status_word",
    values={code: f"{text} (0x{code:04X})" for code, text in STATUS_WORDS.items()},
    other="unknown status word",
    brief="{}",
)
STATUS_WORD: Final = Switch(
    peek(),
    {
        0x61: [replace(_STATUS_WORD, values={}, other="more data to fetch with GET RESPONSE")],
        0x6C: [replace(_STATUS_WORD, values={}, other="wrong Le, the second byte is the right one")],
    },
    default=[_STATUS_WORD],
)


def _asked(first_class: int, last_class: int, *instructions: int) -> Expr:
    return all_of(
        request(_CLASS.name, 0xFF).is_in(range(first_class, last_class + 1)),
        request(_INSTRUCTION.name, 0).is_in(instructions),
    )


_RESPONSE_DATA: Final = Bytes("iso7816.response.data", REMAINING - 2)
_NOT_A_RESPONSE: Final = Bytes(
    "iso7816.response.other", label="Bytes without a status word", role=Role.OPAQUE
)
_RESPONSE: Final[Layout] = [
    When(
        any_of(known(request(_NOT_AN_APDU.name)), REMAINING.below(2)),
        [_NOT_A_RESPONSE],
        [
            When(
                any_of(
                    _asked(0x00, 0x1F, _SELECT, 0xB0, 0xB2),
                    _asked(_DESFIRE_CLASS, _DESFIRE_CLASS, 0x45, 0x60, 0x6A, 0x6C, 0x6E, 0x6F, 0xF5),
                ),
                [_RESPONSE_DATA],
                [replace(_RESPONSE_DATA, role=Role.OPAQUE)],
            ),
            When((peek() >> 4).is_in((0x6, 0x9)), [STATUS_WORD], [_NOT_A_RESPONSE]),
        ],
    )
]


def response(size: Operand = REMAINING) -> Bytes:
    return Bytes("iso7816.response", size, label="Response APDU", role=Role.APDU_RESPONSE, inner=_RESPONSE)


def atr(size: Operand = REMAINING) -> Bytes:
    return replace(ANSWER_TO_RESET, size=size)
