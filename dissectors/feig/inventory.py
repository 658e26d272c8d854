"""Inventory, with the record of each tag type, and Select with its card info.

FEIG ID CPR74 manual, revision 2, sections 5.1.1 and 5.1.2.
"""

from typing import Final

from dissectors.core.expressions import REMAINING, peek, request
from dissectors.core.layout import U8, Bits, Bytes, Flag, Group, Layout, Mark, Repeat, Switch, When
from dissectors.core.protocol import Command
from dissectors.core.roles import Role, Trait
from dissectors.feig import identifiers as ids
from dissectors.feig.annexes import DETAIL, RF_ERROR, RF_WARNING, TAG_TYPES
from dissectors.standards import iso7816, iso14443, iso15693

_TAG_TYPE: Final = U8(
    "tag_type",
    role=Role.TAG_TYPE,
    values=TAG_TYPES,
    bits=[Bits("technology", 0xC0, values={0: "13.56 MHz", 2: "UHF"}), Bits("number", 0x3F, hex=True)],
)

_OPTIONAL_INFO: Final = U8(
    "optional_info",
    bits=[
        Flag("selected", 0x04, label="Selected at ISO 14443-4 level"),
        Bits(
            "cascade_level",
            0x03,
            values={0: "1 (4-byte UID), or not reported", 1: "2 (7-byte UID)", 2: "3 (10-byte UID)"},
        ),
    ],
)
# TR_INFO is the SAK, except that its cascade bit announces a UID of ten bytes.
_LONG_TAG_INFO: Final = U8(
    "tag_info",
    bits=[
        Flag("iso14443_4", 0x20, label="ISO 14443-4"),
        Flag("long_uid", 0x04, label="10-byte UID"),
        Bits("chip", 0xDB, label="Other SAK bits", hex=True),
    ],
)
_TYPE_A: Final = When(
    peek() & 0x04,
    [_LONG_TAG_INFO, _OPTIONAL_INFO, ids.TEN_BYTE_UID],
    [iso14443.SAK, _OPTIONAL_INFO, ids.TYPE_A_UID],
)

_TYPE_B: Final[Layout] = [
    U8(
        "protocol_info",
        bits=[
            Bits("frame_size", 0xF0, values=iso14443.FRAME_SIZES, other="over 256 bytes"),
            Bits("tr2", 0x0E, label="Minimum TR2 code"),
            Flag("iso14443_4", 0x01, label="ISO 14443-4"),
        ],
    ),
    Bytes("iso14443.b.application_data", 4, reverse=True),
    Bytes("pupi", 4, label="PUPI as sent", inner=[iso14443.pupi(reverse=True)]),
]

_INNOVATRON: Final[Layout] = [
    ids.padding(4),
    ids.FOUR_BYTE_UID,
    U8(
        "verlog",
        label="VERLOG",
        bits=[
            Bits("repgen", 0x80, label="REPGEN", values={0: "short", 1: "long"}),
            Bits("fixed", 0x61, label="Fixed bits", hex=True),
            Bits("software_version", 0x1E),
        ],
    ),
    U8("repgen", label="REPGEN", bits=[Flag("accepts_wait", 0x80), Flag("has_atr", 0x40)]),
    U8("atr_length", unit="bytes"),
    iso7816.atr("atr_length"),
]

_CHIP_ID: Final = U8("chip_id", hex=True)
_IDENTIFIER_TYPE: Final = U8("identifier_type", values={0: "EPC", 2: "EPC and TID"}, other="unlisted")

_RECORDS: Final[dict[int, Layout]] = {
    0x03: [iso15693.DSFID, ids.ISO15693_UID],
    0x04: [_TYPE_A],
    0x05: _TYPE_B,
    0x08: ids.JEWEL_UID,
    0x09: [_IDENTIFIER_TYPE, ids.UID_LENGTH, ids.EPC],
    0x0A: [_CHIP_ID, ids.ST_UID],
    0x0B: [_CHIP_ID, ids.ST_UID],
    0x0D: [
        U8("id_length", unit="bytes"),
        Bytes("idm", 8, label="IDm", role=Role.UID),
        Bytes("pmm", 8, label="PMm"),
    ],
    0x10: _INNOVATRON,
}

_ANTENNA: Final[Layout] = [
    U8("antenna", brief=True),
    U8("antenna_status", values={0x00: "OK", RF_ERROR: "RF Communication Error"}),
    Bytes("reserved", 5),
]
_RECORD_WITH_ANTENNAS: Final[Layout] = [
    U8("contents", bits=[Flag("antennas", 0x10), Flag("identifier", 0x01)]),
    When(
        "contents.identifier",
        [
            _TAG_TYPE,
            Switch("tag_type", {0x03: [iso15693.DSFID]}, default=[_IDENTIFIER_TYPE]),
            Switch("tag_type", {0x09: [ids.UID_LENGTH, ids.EPC]}, default=ids.COUNTED_UID),
        ],
    ),
    When(
        "contents.antennas",
        [U8("antenna_count"), Repeat("antenna_count", [Group("sighting", _ANTENNA)])],
    ),
]

_TAGS: Final[Layout] = [
    U8("tag_count"),
    When(
        request("mode.antennas", otherwise=0),
        [Repeat("tag_count", [Group("tag", _RECORD_WITH_ANTENNAS)])],
        [Repeat("tag_count", [Group("tag", [_TAG_TYPE, Switch("tag_type", _RECORDS)])])],
    ),
]
# The tags that were read in spite of the trouble, if any.
_TAGS_DESPITE_TROUBLE: Final[Layout] = [When(REMAINING.at_least(2), _TAGS, [DETAIL])]

INVENTORY: Final = Command(
    (0xB0, 0x01),
    "Inventory",
    section="5.1.1",
    request=[
        U8(
            "mode",
            bits=[
                Flag("more", 0x80, label="More data", brief=True),
                Flag("notification", 0x40, label="Wait for a tag"),
                Flag("presence_check", 0x20, brief=True),
                Flag("antennas", 0x10, label="With antenna numbers"),
            ],
        ),
        When("mode.notification", [U8("notification_time", unit="ms", scale=100, brief="wait up to {}")]),
        When(
            "mode.antennas",
            [U8("antennas", bits=[Flag("antenna_2", 0x02, brief=True), Flag("antenna_1", 0x01, brief=True)])],
        ),
    ],
    reply=_TAGS,
    replies={RF_ERROR: _TAGS_DESPITE_TROUBLE, RF_WARNING: _TAGS_DESPITE_TROUBLE},
    traits=[Trait.INVENTORY, Trait.SELF_EVIDENT],
    unconfirmed="The places of NTFC_TIME and ANT_SEL, the antenna form for tags other than ISO 15693, "
    "and that a PUPI travels back to front like a type A UID.",
)

_DRIVERS: Final = {
    0x01: "ISO 14443-4",
    0x02: "MIFARE Classic",
    0x03: "NFC Type 2",
    0x04: "MIFARE Plus SL1",
    0x05: "MIFARE Plus SL1, ISO 14443-4",
    0x06: "MIFARE Plus SL2",
    0x07: "MIFARE Plus SL2, ISO 14443-4",
    0x08: "MIFARE Plus SL3",
    0x09: "MIFARE DESFire",
    0x0A: "my-d proximity",
    0x0B: "my-d move",
}
_CARD_INFO_FORMATS: Final = {
    0: "no card info",
    1: "ISO 14443-4 type A",
    2: "ISO 14443-4 type B",
    3: "ISO 14443-3 type A",
    4: "Innovatron",
}
_ATQA_AND_SAK: Final[Layout] = [iso14443.atqa(lsb_first=False), iso14443.SAK]
_CARD_INFO: Final[dict[int, Layout]] = {
    0: [],
    1: [*_ATQA_AND_SAK, *iso14443.ATS],
    2: [
        *iso14443.PROTOCOL_INFO,
        U8(
            "attrib_answer",
            label="Answer to ATTRIB",
            bits=[Bits("mbli", 0xF0, label="Buffer length index (MBLI)"), Bits("cid", 0x0F)],
        ),
        Bytes("higher_layer_response"),
    ],
    3: _ATQA_AND_SAK,
    4: [U8("addresses", bits=[Bits("tag", 0xF0), Bits("validator", 0x0F)])],
}

SELECT: Final = Command(
    (0xB0, 0x25),
    "Select",
    section="5.1.2",
    request=[
        U8(
            "mode",
            bits=[
                Flag("driver", 0x40, label="Driver follows"),
                Flag("card_info", 0x20, label="Card info wanted"),
                Flag("uid_length", 0x10, label="UID length follows"),
                ids.addressing(1),
            ],
        ),
        When("mode.driver", [U8("driver", values=_DRIVERS, brief="as {}")]),
        When("mode.uid_length", ids.COUNTED_UID, [ids.EIGHT_BYTE_UID]),
        Mark(Trait.TRACKED),
    ],
    reply=[
        When(
            REMAINING,
            [
                U8("card_info_format", values=_CARD_INFO_FORMATS, brief="{}"),
                Switch("card_info_format", _CARD_INFO),
            ],
        )
    ],
    traits=[Trait.SELECTS],
    unconfirmed="The order of the card info's fields, except in format 2.",
)

COMMANDS: Final = [INVENTORY, SELECT]
