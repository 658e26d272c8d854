import pytest

from tests.transcripts import check

PROTOCOL = "rr3036"
TRANSCRIPTS = {
    "reader information": """
        > FF 00 00 | Get Reader Information | address=broadcast; state=0
        < 00 00 03 06 00 00 45 00 0C 1E | Get Reader Information | version=0306; reader_type=RR3036;
            protocols.iso15693=1; protocols.iso14443=1; scan_time=3000 ms
        < 00 00 03 06 00 00 45 08 00 1E | Get Reader Information | protocols.iso15693=1; protocols.iso14443=0
    """,
    "field": """
        > 00 00 01 | Close RF
        < 00 00 | Close RF | status=Success
        > 00 00 02 | Open RF
        < 00 00 | Open RF | ~Success
    """,
    "settings": """
        > 00 00 03 07 | Write Com_adr | new_address=7
        < 00 00 | Write Com_adr
        > 07 00 04 0A | Write InventoryScanTime | address=7; scan_time=1000 ms
        < 07 00 | Write InventoryScanTime
        > 07 00 04 01 | Write InventoryScanTime | ~300 ms
        < 07 06 | Write InventoryScanTime | status=EEPROM operation error; !reader-error
    """,
    "protocol models": """
        > 00 00 05 | Change to ISO14443A protocol model
        < 00 00 | Change to ISO14443A protocol model
        > 00 00 09 | Change to ISO14443B protocol model
        < 00 00 | Change to ISO14443B protocol model
        > 00 00 06 | Change to ISO15693 protocol model
        < 00 00 | Change to ISO15693 protocol model
    """,
    "signals": """
        > 00 00 07 02 03 04 | Set LED | on_time=2; off_time=3; repetitions=4
        < 00 00 | Set LED
        > 00 00 08 05 00 01 | Set Beep | on_time=5; off_time=0; repetitions=1
        < 00 00 | Set Beep
        < 00 04 | Set Beep | status=Operation Not Available; !reader-error
    """,
    "general errors": """
        > 00 00 08 05 | Set Beep | on_time=5; !bad-length
        < 00 01 | Set Beep | status=Command operand length error; !reader-error
        > 00 00 0A | - | state=0x0A; !unknown-command
        < 00 02 | - | status=Command not supported; !reader-error
        > 00 41 10 01 | Request
        < 00 1F | Request | status=Protocol model error; !reader-error
        < 00 05 | Request | status=Inductive field closed; !reader-error
        < 00 03 | Request | status=Operand out of range; !reader-error
        < 00 03 00 | Request | !reader-error; !bad-length
        < 00 77 | Request | ~unknown status 77; !bad-value
    """,
    "a sibling's command": """
        > 00 0A F0 01 F2 00 | - | state=0xF0; payload=01F200; !unknown-command
        < 00 00 | - | ~Success
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
