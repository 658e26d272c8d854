"""A tag's type and UID, as GET_TAG_UID and the asynchronous frame give them. Pepper C1 manual v1.3, 9.1.4.

The manual knows two families, 01 and 10. Later firmware names the chip, and uses those two codes for the
Ultralight and the Mini. The SAK and the size of the UID tell which is meant.
"""

from dataclasses import replace
from typing import Final

from dissectors.core.expressions import REMAINING, all_of, any_of, not_, peek, ref
from dissectors.core.findings import WARNING, Finding
from dissectors.core.layout import U8, Bytes, Layout, Report, When
from dissectors.core.roles import Role
from dissectors.standards import iso14443, iso15693

TYPE_A_UID_SIZES: Final = (4, 7, 10)
VICINITY_UID_SIZE: Final = 8

_TYPE_A_CHIPS: Final = {
    0x01: "MIFARE",
    0x02: "MIFARE Ultralight C",
    0x03: "MIFARE Classic",
    0x04: "MIFARE Classic 1K",
    0x05: "MIFARE Classic 4K",
    0x06: "MIFARE Plus",
    0x07: "MIFARE Plus 2K",
    0x08: "MIFARE Plus 4K",
    0x09: "MIFARE Plus 2K SL2",
    0x0A: "MIFARE Plus 4K SL2",
    0x0B: "MIFARE Plus 2K SL3",
    0x0C: "MIFARE Plus 4K SL3",
    0x0D: "MIFARE DESFire",
    0x0F: "JCOP",
}
_ICODE_CHIPS: Final = {
    0x21: "ICODE SLI",
    0x22: "ICODE SLI-S",
    0x23: "ICODE SLI-L",
    0x24: "ICODE SLIX",
    0x25: "ICODE SLIX-S",
    0x26: "ICODE SLIX-X",
    0x27: "ICODE SLIX2",
    0x28: "ICODE DNA",
}


def _tag_type(names: dict[int, str]) -> U8:
    return U8("tag_type", values=names, other="unknown type", role=Role.TAG_TYPE, brief="{}")


_TYPE, _SAK, _UID_SIZE = peek(0), peek(1), REMAINING - 2
_IS_VICINITY = any_of(
    _TYPE.is_in(_ICODE_CHIPS), all_of(_UID_SIZE.equals(VICINITY_UID_SIZE), not_(_TYPE.is_in(_TYPE_A_CHIPS)))
)

# The manual sends the UID as the tag does, E0 last. Where only the first byte is E0, it was turned round.
VICINITY_UID: Final = When(
    all_of(peek(0).equals(0xE0), peek(7).differs(0xE0)),
    [iso15693.uid(lsb_first=False)],
    [iso15693.uid(lsb_first=True)],
)

_NO_UID = Finding("bad-length", WARNING, "The UID should have 4, 7 or 10 bytes, or 8 on an ICODE tag.")
TYPE_A_UID: Final = When(
    REMAINING.is_in(TYPE_A_UID_SIZES),
    [iso14443.uid()],
    [Report(_NO_UID), Bytes("malformed_uid")],
)

# Where the reader names the chip, a summary needs no guess from the SAK.
QUIET_SAK: Final = replace(iso14443.SAK, brief=False)

_WHOLE_REPORT: Final[Layout] = [
    When(
        _IS_VICINITY,
        [_tag_type({0x10: "ICODE", **_ICODE_CHIPS}), iso15693.DSFID, VICINITY_UID],
        [
            When(
                all_of(_TYPE.equals(0x01), _SAK.equals(0x00), _UID_SIZE.equals(7)),
                [_tag_type({0x01: "MIFARE Ultralight"}), QUIET_SAK],
                [
                    _tag_type({**_TYPE_A_CHIPS, 0x10: "MIFARE Mini"}),
                    When(ref("tag_type").equals(0x01), [iso14443.SAK], [QUIET_SAK]),
                ],
            ),
            TYPE_A_UID,
        ],
    )
]

# Only the frame's length tells the UID's size, and the start of a long UID looks like a short one.
_HEADER_AND_CRC: Final = 4
_DECLARED_LENGTH = ref("length", otherwise=0)
_IS_CUT_OFF = all_of(_DECLARED_LENGTH, _DECLARED_LENGTH.differs(REMAINING + _HEADER_AND_CRC))
TAG_REPORT: Final[Layout] = [When(_IS_CUT_OFF, [Bytes("partial_tag_report")], _WHOLE_REPORT)]
