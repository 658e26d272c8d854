"""Commands of later firmware."""

import pytest

from dissectors import registry
from tests.transcripts import check

PROTOCOL = "pepper"

TRANSCRIPTS = {
    "with known parameters": """
        > 0F 03 | SET_ACTIVE_ANTENNA | antenna=3; ~antenna 3
        < 00 0F | SET_ACTIVE_ANTENNA
        > 10 38 33 39 32 37 31 | BLUETOOTH_PIN | pin=383339323731
        < 00 10 | BLUETOOTH_PIN
        > 12 68 35 54 71 38 7A | LOGIN | login_password=68355471387A
        < 00 12 | LOGIN
        > B3 00 01 01 | ICODE_EXTENDED_READ_BLOCK | block=256; count=1
        < 00 B3 35 3A 30 33 | ICODE_EXTENDED_READ_BLOCK | ~block 256, 35 3A 30 33
        > B4 00 01 01 01 02 03 04 | ICODE_EXTENDED_WRITE_BLOCK | block=256; data=01020304
        < 00 B4 | ICODE_EXTENDED_WRITE_BLOCK
    """,
    "by name": """
        > 0C | UART_PASSTHRU
        > 0D | SLEEP
        > 0E 01 04 | GPIO | payload=0104
        > 11 | FACTORY_RESET
        > 13 00 | PROTO_CONFIG
        < 00 13 00 01 01 02 43 31 | PROTO_CONFIG | payload=000101024331
        > 14 01 | LED
        > 15 41 | BLUETOOTH_DATA
        > 16 03 C8 00 | POLLING_SETUP
        > 7D 01 | MFDF_GET_FILE_SETTINGS
        > 7E 01 | MFDF_SET_FILE_SETTINGS
        > AD | ICODE_SET_EAS
        > AE | ICODE_RESET_EAS
        > AF | ICODE_LOCK_EAS
        > B0 | ICODE_EAS_ALARM
        > B1 | ICODE_PASSWORD_PROTECT_EAS
        > B2 01 02 | ICODE_WRITE_EASID
        > BF 02 2B | ICODE_CUSTOM_CMD
        > E0 | FOPEN
        > E1 | FREAD
        > E2 | FWRITE
        > E3 | FCLOSE
        > F0 | OTA_BEGIN
        > F1 E9 06 02 20 | OTA_FRAME
        > F2 | OTA_FINISH
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])


def test_later_commands_do_not_count_as_the_manuals():
    assert sum(command.section is not None for command in registry.load(PROTOCOL).commands) == 88
