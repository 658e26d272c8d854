"""The configuration blocks that say what scan mode reads and how it prints it.

FEIG ID CPR74 manual, revision 2, sections 3.7 to 3.11.
"""

from typing import Final

from dissectors.core.layout import U8, Bits, Bytes, Flag, Layout, U16be, U24le
from dissectors.feig.annexes import BANKS, KEY_TYPES
from dissectors.feig.block_table import Table, block

_BYTE_ORDERS: Final = {0: "MSB first", 1: "LSB first"}
_READER_KEYS: Final = range(4)

_CONTENT: Final[Table] = {
    0: U8("ultralight_key_number", label="Ultralight C key number", valid=_READER_KEYS),
    3: U8(
        "content",
        bits=[
            Bits("byte_order", 0x80, values=_BYTE_ORDERS),
            Flag("address", 0x40, label="Bus address", brief=True),
            Flag("mad", 0x20, label="Find the sector through the MAD"),
            Bits("processor_card_order", 0x10, values=_BYTE_ORDERS),
            Flag("decimal_uid", 0x04, brief=True),
            Flag("data", 0x02, brief=True),
            Flag("uid", 0x01, brief=True),
        ],
    ),
    4: U8(
        "options",
        bits=[
            Flag("antenna", 0x10, label="Antenna number"),
            Flag("uid_alone", 0x01, label="UID even without data"),
        ],
    ),
    5: U8(
        "authentication",
        bits=[
            Flag("ultralight_c", 0x20, label="Ultralight C"),
            Flag("plus_sl1", 0x10, label="MIFARE Plus SL1"),
            Flag("plus_sl3", 0x02, label="MIFARE Plus SL3"),
            Flag("desfire", 0x01, label="DESFire"),
        ],
    ),
    6: U16be("lock_time", unit="ms", scale=100, brief=True),
    8: U16be("mad_aid", label="MAD application ID", hex=True),
    10: U8("key_address", bits=[Bits("type", 0x80, values=KEY_TYPES), Bits("number", 0x0F)]),
    11: U8("first_block"),
    12: U8("data_length", unit="bytes"),
    13: U8("first_byte"),
}

_DELIMITERS: Final = {
    0x00: "none",
    0x01: "CR LF",
    0x02: "LF",
    0x04: "CR",
    0x08: "tab",
    0x10: "semicolon",
    0x20: "comma",
    0x40: "space",
    0x80: "user-defined",
}
_FORMAT: Final[Table] = {
    0: U8("format", bits=[Bits("coding", 0x0F, values={0: "binary", 2: "ASCII hex"}, brief="{}")]),
    1: U8("separator", values=_DELIMITERS, brief=True),
    2: Bytes("user_separator", 1),
    3: U8("end", values=_DELIMITERS, brief=True),
    4: Bytes("user_end", 3),
    8: Bytes("header", 4),
    13: U8(
        "lengths",
        bits=[
            Bits("header", 0xF0, unit="bytes", valid=range(5)),
            Bits("user_end", 0x0F, unit="bytes", valid=range(4), values={0: "1 byte (default)"}),
        ],
    ),
}

_ISO15693: Final[Table] = {
    9: U8("bank", bits=[Bits("number", 0x03, values=BANKS)]),
    10: U16be("first_block", brief=True),
    12: U8("data_length", unit="bytes", brief=True),
    13: U8("first_byte"),
}

_PLUS_READS: Final = {
    0x30 + n: ", ".join(
        (
            "plain" if n & 2 else "encrypted",
            "no MAC on the command" if n & 4 else "MAC on the command",
            "MAC on the reply" if n & 1 else "no MAC on the reply",
        )
    )
    for n in range(8)
}
_MIFARE_PLUS: Final[Table] = {
    1: U8("sl3_key_type", label="SL3 key type", values=KEY_TYPES),
    2: U8("sl3_key_number", label="SL3 key number", valid=_READER_KEYS),
    3: U8("sl3_read_command", label="SL3 read command", values=_PLUS_READS),
    5: U8("sl3_first_block", label="SL3 first block", brief=True),
    6: U8("sl3_block_count", label="SL3 block count"),
    7: U8("sl1_key_number", label="SL1 key number", valid=_READER_KEYS),
    8: U16be("sl3_mad_aid", label="SL3 MAD application ID", hex=True),
}

_DESFIRE: Final[Table] = {
    0: U24le("aid", hex=True, brief=True),
    3: U8("card_key_number", valid=range(14), values={14: "free access"}),
    4: U8("reader_key_number", valid=_READER_KEYS),
    5: U8("file", bits=[Bits("number", 0x1F, brief="file {}")]),
    6: U8(
        "file_settings",
        bits=[
            Bits("type", 0xC0, values={0: "data file", 1: "record file"}),
            Bits("communication", 0x03, values={0: "plain", 1: "plain with MAC", 3: "enciphered"}),
        ],
    ),
    7: U24le("offset", label="First byte or record"),
    10: U8("data_length", unit="bytes", valid=range(129)),
}

SCAN_BLOCKS: Final[dict[int, Layout]] = {
    6: [block(6, "scan mode content", _CONTENT)],
    7: [block(7, "scan mode format", _FORMAT)],
    8: [block(8, "scan mode for ISO 15693 and ISO 18000-3M3", _ISO15693)],
    9: [block(9, "scan mode for MIFARE Plus", _MIFARE_PLUS)],
    10: [block(10, "scan mode for DESFire", _DESFIRE)],
}
