"""Chapter 9.4 of the Pepper C1 manual."""

import pytest

from dissectors.core.roles import Trait
from tests.transcripts import check, play

PROTOCOL = "pepper"

TRANSCRIPTS = {
    "the card": """
        > 60 | MFDF_GET_VERSION
        < 00 60 04010101001805 04010101041805 04610AC2633480 BA34CD5670 21 18 | MFDF_GET_VERSION
            | uids=04610AC2633480
        > 79 | MFDF_GET_FREE_MEM
        < 00 79 00 08 00 00 | MFDF_GET_FREE_MEM | free_memory=2048 bytes
        > 7A | MFDF_FORMAT
        < 00 7A | MFDF_FORMAT
        > 7B | MFDF_COMMIT_TRANSACTION
        < 00 7B | MFDF_COMMIT_TRANSACTION
        > 7C | MFDF_ABORT_TRANSACTION
        < 00 7C | MFDF_ABORT_TRANSACTION
    """,
    "applications": """
        > 61 01 02 03 | MFDF_SELECT_APP | desfire.aid=0x030201
        < 00 61 | MFDF_SELECT_APP
        > 62 | MFDF_LIST_APP_IDS
        < 00 62 00 00 01 AA BB CC 55 55 55 | MFDF_LIST_APP_IDS | desfire.aid=0x010000,0xCCBBAA,0x555555
        > 67 01 02 03 ED 84 | MFDF_CREATE_APP | desfire.key_settings=0xED; desfire.key_count=0x84
        < 00 67 | MFDF_CREATE_APP
        > 68 01 02 03 | MFDF_DELETE_APP | desfire.aid=0x030201
        < 00 68 | MFDF_DELETE_APP
    """,
    "keys": """
        > 64 01 02 | MFDF_AUTHENTICATE | key_number=1; card_key_number=2
        < 00 64 | MFDF_AUTHENTICATE
        > 65 02 03 | MFDF_AUTHENTICATE_ISO | key_number=2; card_key_number=3
        < 00 65 | MFDF_AUTHENTICATE_ISO
        > 66 03 04 | MFDF_AUTHENTICATE_AES | key_number=3; card_key_number=4
        < 00 66 | MFDF_AUTHENTICATE_AES
        > 66 03 04 00 | MFDF_AUTHENTICATE_AES | key_number=3; extra=00; !bad-length
        > 69 00 01 02 | MFDF_CHANGE_KEY | old_key_number=0; new_key_number=1; card_key_number=2
        < 00 69 | MFDF_CHANGE_KEY
        > 62 | MFDF_LIST_APP_IDS
        < 00 62 | MFDF_LIST_APP_IDS | ~no applications
        > 6A | MFDF_GET_KEY_SETTINGS
        < 00 6A 0F 83 | MFDF_GET_KEY_SETTINGS | ~key settings 0x0F, AES, key count 3
        > 6A | MFDF_GET_KEY_SETTINGS
        < 00 6A 01 02 | MFDF_GET_KEY_SETTINGS | desfire.key_settings=1; desfire.key_count=2
        > 6B 01 02 | MFDF_CHANGE_KEY_SETTINGS | desfire.key_settings=1; desfire.key_count=2
        < 00 6B | MFDF_CHANGE_KEY_SETTINGS
    """,
    "listing files": """
        > 63 | MFDF_LIST_FILE_IDS
        < 00 63 00 00 01 AA BB CC 55 55 55 | MFDF_LIST_FILE_IDS | file_id=000001,AABBCC,555555
        > 63 | MFDF_LIST_FILE_IDS
        < 00 63 01 02 | MFDF_LIST_FILE_IDS | file_number=1,2
        > 63 | MFDF_LIST_FILE_IDS
        < 00 63 00 01 1F | MFDF_LIST_FILE_IDS | file_number=0,1,31
        > 63 | MFDF_LIST_FILE_IDS
        < 00 63 | MFDF_LIST_FILE_IDS | -file_number; -file_id; ~no files
    """,
    "data files": """
        > 6C 01 EE EE 40 00 00 01 | MFDF_CREATE_DATA_FILE
            | file_number=1; desfire.access_rights=0xEEEE; file_size=64 bytes; file_type=backup
        < 00 6C | MFDF_CREATE_DATA_FILE
        > 6D 01 10 00 00 01 02 03 04 05 06 07 | MFDF_WRITE_DATA | offset=16; data=01020304050607
        < 00 6D | MFDF_WRITE_DATA
        > 6E 01 00 01 00 07 00 00 | MFDF_READ_DATA | offset=256; data_length=7
        < 00 6E 01 02 03 04 05 06 07 | MFDF_READ_DATA | data=01020304050607
        > 78 01 | MFDF_DELETE_FILE | file_number=1
        < 00 78 | MFDF_DELETE_FILE
    """,
    "value files": """
        > 6F 02 EE EE F6 FF FF FF 80 00 00 00 03 00 00 00 01 00 | MFDF_CREATE_VALUE_FILE
            | lower_limit=-10; upper_limit=128; value=3; free_get_value=yes; limited_credit=no
        < 00 6F | MFDF_CREATE_VALUE_FILE
        > 70 02 | MFDF_GET_VALUE | file_number=2
        < 00 70 05 00 00 00 | MFDF_GET_VALUE | value=5
        > 71 02 05 00 00 00 | MFDF_CREDIT | amount=5
        < 00 71 | MFDF_CREDIT
        > 72 02 06 00 00 00 | MFDF_LIMITED_CREDIT | amount=6
        < 00 72 | MFDF_LIMITED_CREDIT
        > 73 02 00 01 00 00 | MFDF_DEBIT | amount=256
        < 00 73 | MFDF_DEBIT
    """,
    "record files": """
        > 74 03 EE EE 08 00 40 00 01 | MFDF_CREATE_RECORD_FILE | record_size=8; record_count=64; cyclic=cyclic
        < 00 74 | MFDF_CREATE_RECORD_FILE
        > 75 01 01 02 03 04 05 06 07 | MFDF_WRITE_RECORD_DATA | file_number=1; data=01020304050607
        < 00 75 | MFDF_WRITE_RECORD_DATA
        > 76 01 00 01 08 00 | MFDF_READ_RECORD | record_number=256; data_length=8
        < 00 76 00 01 02 03 04 05 06 07 | MFDF_READ_RECORD | data=0001020304050607
        > 77 01 | MFDF_CLEAR_RECORDS | file_number=1
        < 00 77 | MFDF_CLEAR_RECORDS
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])


@pytest.mark.parametrize(("settings", "frozen"), [("0F", False), ("07", True)])
def test_freezing_the_key_settings_is_irreversible(settings, frozen):
    [request] = play(PROTOCOL, f"> 6B {settings} 81 | -")
    assert (Trait.IRREVERSIBLE in request.traits) is frozen
