"""Chapter 9.2 of the Pepper C1 manual."""

import pytest

from dissectors.core.roles import Role, Trait
from tests.transcripts import check, play

PROTOCOL = "pepper"

TRANSCRIPTS = {
    "blocks": """
        > 20 04 02 0A 00 | MF_READ_BLOCK | block=4; count=2; key_choice=key A; key_number=0
        < 00 20 012E412243118E203138203230313941 8123422833018E7231353A33353A3033 | MF_READ_BLOCK
            | ~block 4; ~01 2E 41 22
        > 20 04 02 0A 00 | MF_READ_BLOCK
        < 00 20 012E412243118E203138203230313941 | MF_READ_BLOCK | !bad-length
        > 21 05 01 0B 04 012E412243118E203138203230313941 | MF_WRITE_BLOCK
            | block=5; count=1; key_choice=key B; key_number=4
        < 00 21 | MF_WRITE_BLOCK
        > 20 04 01 60 00 | MF_READ_BLOCK | !bad-value
    """,
    "a sector trailer": """
        > 21 06 02 0A 00 012E412243118E203138203230313941 9A8B7C6D5E4F FF078069 4E5D6C7B8A99 | MF_WRITE_BLOCK
        < 00 21 | MF_WRITE_BLOCK
    """,
    "values": """
        > 22 02 0A 00 | MF_READ_VALUE | block=2
        < 00 22 00 00 00 01 01 | MF_READ_VALUE | value=16777216; value_address=1
        > 23 02 0A 00 FB FF FF FF 02 | MF_WRITE_VALUE | value=-5; value_address=2
        < 00 23 | MF_WRITE_VALUE
        > 24 02 0A 00 32 00 00 00 01 | MF_INCREMENT_VALUE | amount=50; operation=increment
        < 00 24 | MF_INCREMENT_VALUE
        > 24 02 0A 00 32 00 00 00 00 | MF_INCREMENT_VALUE | ~decrement
        > 25 02 0A 00 | MF_TRANSFER_VALUE | block=2
        < 00 25 | MF_TRANSFER_VALUE
        > 26 02 0B 01 | MF_RESTORE_VALUE | block=2; key_number=1
        < 00 26 | MF_RESTORE_VALUE
        > 27 01 02 0A 00 | MF_TRANSFER_RESTORE_VALUE | source_block=1; block=2
        < 00 27 | MF_TRANSFER_RESTORE_VALUE
    """,
    "values without their last byte": """
        > 23 06 0A 00 64 00 00 00 | MF_WRITE_VALUE | value=100; !bad-length
        > 24 06 0A 00 07 00 00 00 | MF_INCREMENT_VALUE | amount=7; !bad-length
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])


def test_a_write_that_reaches_the_trailer_has_two_secrets():
    write, _ = play(PROTOCOL, TRANSCRIPTS["a sector trailer"])
    assert [key.hex() for key in write.all_with(Role.SECRET)] == ["9a8b7c6d5e4f", "4e5d6c7b8a99"]


def test_commands_authenticate_by_themselves():
    for message in play(PROTOCOL, TRANSCRIPTS["blocks"] + TRANSCRIPTS["values"]):
        assert Trait.AUTHENTICATES in message.traits
        assert Trait.NEEDS_AUTHENTICATION not in message.traits


def test_a_reply_without_its_request_still_has_its_blocks():
    [reply] = play(PROTOCOL, f"< 00 20 {'11' * 16} {'22' * 16} | -")
    assert reply.all_with(Role.BLOCK_DATA) == [b"\x11" * 16, b"\x22" * 16]
