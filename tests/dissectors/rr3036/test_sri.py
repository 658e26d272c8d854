import pytest

from tests.transcripts import check

PROTOCOL = "rr3036"
TRANSCRIPTS = {
    "anticollision": """
        > 00 01 11 | Initiate
        < 00 11 10 | Initiate | ~no tag
        < 00 11 11 | Initiate | ~collision; !reader-error
        < 00 00 5A | Initiate | chip_id=0x5A
        > 00 0A 11 | PCall16
        < 00 11 19 | PCall16 | ~slot 0
        < 00 00 50 | PCall16 | chip_id=0x50
        > 00 0B 11 03 | SlotMarker | slot=3
        < 00 00 53 | SlotMarker | chip_id=0x53
    """,
    "session": """
        > 00 02 11 53 | Select (SRI) | chip_id=0x53
        < 00 11 12 | Select (SRI) | ~select failed; !reader-error
        < 00 00 53 | Select (SRI) | chip_id=0x53
        > 00 08 11 | GetUID
        < 00 11 18 | GetUID | !reader-error
        < 00 00 55 44 33 22 11 1C 02 D0 | GetUID | uids=D0021C1122334455
        > 00 04 11 07 | ReadBlock | block=7
        < 00 11 14 | ReadBlock | ~read failed; !reader-error
        < 00 00 01 02 03 04 | ReadBlock | data=01020304
        > 00 05 11 08 0A 0B 0C 0D | WriteBlock | block=8; data=0A0B0C0D
        < 00 00 | WriteBlock
        > 00 09 11 | ResetToInventory
        < 00 00 | ResetToInventory
        > 00 03 11 | Completion
        < 00 00 | Completion
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
