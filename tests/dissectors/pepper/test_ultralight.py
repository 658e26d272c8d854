"""Chapter 9.3 of the Pepper C1 manual."""

import pytest

from dissectors.core.roles import Trait
from tests.transcripts import check, play

PROTOCOL = "pepper"

TRANSCRIPTS = {
    "pages": """
        > 40 04 02 | MFU_READ_PAGE | page=4; count=2; ~page 4, 2 pages
        < 00 40 31 35 3A 33 35 3A 30 33 | MFU_READ_PAGE | ~page 4, 31 35 3A 33, 35 3A 30 33
        > 41 11 04 61 62 63 64 65 66 67 68 69 6A 6B 6C 6D 6E 6F 70 | MFU_WRITE_PAGE | ~65 66 67 68
        > 41 2B 01 C9 D8 E7 F6 | MFU_WRITE_PAGE | mifare.password=C9D8E7F6
        > 41 06 02 31 35 3A 33 35 3A 30 33 | MFU_WRITE_PAGE | page=6; ~31 35 3A 33, 35 3A 30 33
        < 00 41 | MFU_WRITE_PAGE
        > 41 06 02 31 35 3A 33 | MFU_WRITE_PAGE | !bad-length
    """,
    "version and signature": """
        > 42 | MFU_GET_VERSION
        < 00 42 00 04 04 02 01 00 0F 03 | MFU_GET_VERSION | ~NTAG
        > 43 | MFU_READ_SIGNATURE
        < 00 43 012E412243118E203138203230313941 8123422833018E7231353A33353A3033 | MFU_READ_SIGNATURE
            | signature=012E412243118E2031382032303139418123422833018E7231353A33353A3033
        > 44 00 35 3A 30 33 | MFU_WRITE_SIGNATURE | signature_page=0; signature_part=353A3033
        < 00 44 | MFU_WRITE_SIGNATURE
        > 45 02 | MFU_LOCK_SIGNATURE | lock_mode=lock permanently
        < 00 45 | MFU_LOCK_SIGNATURE
    """,
    "counters": """
        > 46 01 | MFU_READ_COUNTER | counter=1
        < 00 46 00 00 01 | MFU_READ_COUNTER | counter_value=65536
        > 46 03 | MFU_READ_COUNTER | !bad-value
        > 47 02 05 01 00 | MFU_INCREMENT_COUNTER | counter=2; amount=261
        < 00 47 | MFU_INCREMENT_COUNTER
        > 4A 00 | MFU_CHECKEVENT | counter=0
        < 00 4A 01 | MFU_CHECKEVENT | tearing=tearing event
    """,
    "authentication": """
        > 48 9D 8C 7B 6A | MFU_PASSWORD_AUTH | password=9D8C7B6A
        < 00 48 E7 D9 | MFU_PASSWORD_AUTH | pack=E7D9
        > 48 9D 8C 7B 6A E7 D9 | MFU_PASSWORD_AUTH | password=9D8C7B6A; !bad-length
        > 49 03 | MFUC_AUTHENTICATE | key_number=3
        < 00 49 | MFUC_AUTHENTICATE
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])


def test_only_the_permanent_signature_lock_is_irreversible():
    locks = play(PROTOCOL, "> 45 00 | -\n> 45 01 | -\n> 45 02 | -")
    assert [Trait.IRREVERSIBLE in lock.traits for lock in locks] == [False, False, True]
