"""MIFARE DESFire commands. Eccel Pepper C1 manual v1.3, 9.4."""

from dataclasses import replace
from functools import partial
from typing import Final

from dissectors.core.expressions import REMAINING, all_of, any_of, not_, peek
from dissectors.core.layout import U8, Bytes, I32le, Mark, Repeat, U16le, U24le, U32le, When
from dissectors.core.protocol import Command
from dissectors.core.roles import Role, Trait
from dissectors.pepper.common import AMOUNT, KEY_NUMBER, KEY_SLOTS, NO_YES, ON_TAG, PERMANENT, VALUE, if_empty
from dissectors.standards import desfire

_command = partial(Command, traits=ON_TAG)
_authentication = partial(Command, traits=[*ON_TAG, Trait.UNLOCKS])

_AID = desfire.aid()
_KEY_PHRASES = {"cipher": "{}", "keys": "key count {}"}
_KEY_SETTINGS = (
    replace(desfire.KEY_SETTINGS, brief=True),
    replace(
        desfire.KEY_COUNT,
        bits=[replace(bits, brief=_KEY_PHRASES.get(bits.name)) for bits in desfire.KEY_COUNT.bits],
    ),
)
_FREEZES = When(not_("desfire.key_settings.settings_changeable"), [Mark(Trait.IRREVERSIBLE)])
_CARD_KEY = U8("card_key_number", label="Key number on the card", brief="card key {}")
_FILE = U8("file_number", brief="file {}")
_NEW_FILE = (_FILE, desfire.access_rights(lsb_first=True))
_OFFSET = U24le("offset", unit="bytes", brief=True)
_IN_DATA_FILE = (replace(_FILE, role=Role.FILE), replace(_OFFSET, role=Role.FILE_OFFSET))
_DATA = Bytes("data", role=Role.FILE_DATA)

# The manual gives each file three bytes, where the card has one. The card's numbers differ and are below 32.
_ONE_BYTE_EACH = any_of(
    REMAINING % 3,
    all_of(
        (peek(0, 3) & 0xE0E0E0).equals(0),
        peek(0).differs(peek(1)),
        peek(0).differs(peek(2)),
        peek(1).differs(peek(2)),
    ),
)

COMMANDS: Final = [
    _command(0x60, "MFDF_GET_VERSION", section="9.4.1", reply=desfire.VERSION),
    _command(0x61, "MFDF_SELECT_APP", section="9.4.2", request=[replace(_AID, role=Role.APPLICATION)]),
    _command(
        0x62,
        "MFDF_LIST_APP_IDS",
        section="9.4.3",
        reply=[if_empty("application_count", "no applications"), Repeat(None, [_AID])],
    ),
    _command(
        0x63,
        "MFDF_LIST_FILE_IDS",
        section="9.4.4",
        reply=[
            if_empty("file_count", "no files"),
            When(
                _ONE_BYTE_EACH,
                [Repeat(None, [_FILE])],
                [Repeat(None, [Bytes("file_id", 3, brief="file {}")])],
            ),
        ],
        unconfirmed="A file ID may have one byte or the manual's three, so the reply's bytes decide.",
    ),
    _authentication(0x64, "MFDF_AUTHENTICATE", section="9.4.5", request=[KEY_NUMBER, _CARD_KEY]),
    _authentication(0x65, "MFDF_AUTHENTICATE_ISO", section="9.4.6", request=[KEY_NUMBER, _CARD_KEY]),
    # The manual's table lacks the second parameter, which its prose has.
    _authentication(0x66, "MFDF_AUTHENTICATE_AES", section="9.4.7", request=[KEY_NUMBER, _CARD_KEY]),
    _command(0x67, "MFDF_CREATE_APP", section="9.4.8", request=[_AID, *_KEY_SETTINGS]),
    _command(0x68, "MFDF_DELETE_APP", section="9.4.9", request=[_AID]),
    _command(
        0x69,
        "MFDF_CHANGE_KEY",
        section="9.4.10",
        request=[
            U8("old_key_number", valid=KEY_SLOTS, brief="old key in slot {}"),
            U8("new_key_number", valid=KEY_SLOTS, brief="new key in slot {}"),
            _CARD_KEY,
        ],
    ),
    _command(0x6A, "MFDF_GET_KEY_SETTINGS", section="9.4.11", reply=_KEY_SETTINGS),
    _command(0x6B, "MFDF_CHANGE_KEY_SETTINGS", section="9.4.12", request=[*_KEY_SETTINGS, _FREEZES]),
    _command(
        0x6C,
        "MFDF_CREATE_DATA_FILE",
        section="9.4.13",
        request=[
            *_NEW_FILE,
            U24le("file_size", unit="bytes", brief="{}"),
            U8("file_type", values={0: "standard", 1: "backup"}, brief="{}"),
        ],
    ),
    # Eccel's own client adds a mode byte that the manual lacks. It shows as data.
    _command(0x6D, "MFDF_WRITE_DATA", section="9.4.14", request=[*_IN_DATA_FILE, _DATA]),
    _command(
        0x6E,
        "MFDF_READ_DATA",
        section="9.4.15",
        request=[*_IN_DATA_FILE, U24le("data_length", unit="bytes", brief="{}")],
        reply=[_DATA],
    ),
    _command(
        0x6F,
        "MFDF_CREATE_VALUE_FILE",
        section="9.4.16",
        request=[
            *_NEW_FILE,
            I32le("lower_limit", brief=True),
            I32le("upper_limit", brief=True),
            I32le("value", label="Initial value", brief=True),
            U8("free_get_value", label="Value readable without a key", values=NO_YES),
            U8("limited_credit", label="Limited credit allowed", values=NO_YES),
        ],
    ),
    _command(0x70, "MFDF_GET_VALUE", section="9.4.17", request=[_FILE], reply=[VALUE]),
    _command(0x71, "MFDF_CREDIT", section="9.4.18", request=[_FILE, AMOUNT]),
    _command(0x72, "MFDF_LIMITED_CREDIT", section="9.4.19", request=[_FILE, AMOUNT]),
    _command(0x73, "MFDF_DEBIT", section="9.4.20", request=[_FILE, AMOUNT]),
    _command(
        0x74,
        "MFDF_CREATE_RECORD_FILE",
        section="9.4.21",
        request=[
            *_NEW_FILE,
            U16le("record_size", unit="bytes", brief=True),
            U16le("record_count", label="Number of records", brief="room for {} records"),
            U8("cyclic", values={0: "linear", 1: "cyclic"}, brief="{}"),
        ],
    ),
    _command(0x75, "MFDF_WRITE_RECORD_DATA", section="9.4.22", request=[_FILE, _DATA]),
    _command(
        0x76,
        "MFDF_READ_RECORD",
        section="9.4.23",
        request=[
            _FILE,
            U16le("record_number", brief="record {}"),
            U16le("data_length", unit="bytes", brief="{}"),
        ],
        reply=[_DATA],
    ),
    _command(0x77, "MFDF_CLEAR_RECORDS", section="9.4.24", request=[_FILE]),
    _command(0x78, "MFDF_DELETE_FILE", section="9.4.25", request=[_FILE]),
    _command(
        0x79,
        "MFDF_GET_FREE_MEM",
        section="9.4.26",
        reply=[U32le("free_memory", unit="bytes", brief="{} free")],
    ),
    _command(0x7A, "MFDF_FORMAT", section="9.4.27", traits=PERMANENT),
    _command(0x7B, "MFDF_COMMIT_TRANSACTION", section="9.4.28"),
    _command(0x7C, "MFDF_ABORT_TRANSACTION", section="9.4.29"),
]
