"""Chapter 9.5 of the Pepper C1 manual."""

import pytest

from tests.transcripts import check

PROTOCOL = "pepper"

TRANSCRIPTS = {
    "inventory": """
        > 90 00 | ICODE_INVENTORY_START | iso15693.afi=0
        < 00 90 04 8F 7F 0A 01 24 16 E0 00 01 | ICODE_INVENTORY_START
            | uids=E01624010A7F8F04; iso15693.dsfid=0; more_tags=1; ~1 tag
        > 91 00 | ICODE_INVENTORY_NEXT
        < 00 91 0A BA 3F 14 50 01 04 E0 00 00 | ICODE_INVENTORY_NEXT | uids=E0040150143FBA0A; more_tags=0
        > 90 00 | ICODE_INVENTORY_START
        < FF 90 02 01 | ICODE_INVENTORY_START | ~no reply from the tag
        > 90 | ICODE_INVENTORY_START | !bad-length
        > 92 | ICODE_STAY_QUIET
        < 00 92 | ICODE_STAY_QUIET
    """,
    "blocks": """
        > 93 02 02 | ICODE_READ_BLOCK | block=2; count=2
        < 00 93 35 3A 30 33 01 02 03 04 | ICODE_READ_BLOCK | data=353A3033,01020304; ~block 2
        > 94 02 01 35 3A 30 33 | ICODE_WRITE_BLOCK | block=2; data=353A3033
        < 00 94 | ICODE_WRITE_BLOCK
        > 95 02 | ICODE_LOCK_BLOCK | block=2
        < 00 95 | ICODE_LOCK_BLOCK
        > 9B 00 03 | ICODE_GET_MULTIPLE_BSS | block=0; count=3
        < 00 9B 00 00 01 | ICODE_GET_MULTIPLE_BSS | iso15693.block_security=0,0,1; ~block 2 locked
    """,
    "AFI and DSFID": """
        > 96 30 | ICODE_WRITE_AFI | iso15693.afi=0x30; ~AFI 0x30
        < 00 96 | ICODE_WRITE_AFI
        > 97 | ICODE_LOCK_AFI
        < 00 97 | ICODE_LOCK_AFI
        > 98 AA | ICODE_WRITE_DSFID | iso15693.dsfid=0xAA
        < 00 98 | ICODE_WRITE_DSFID
        > 99 | ICODE_LOCK_DSFID
        < 00 99 | ICODE_LOCK_DSFID
        > 9C | ICODE_PASSWORD_PROTECT_AFI
        < 00 9C | ICODE_PASSWORD_PROTECT_AFI
    """,
    "information": """
        > 9A | ICODE_GET_SYSTEM_INFORMATION
        < 00 9A 0F 04 8F 7F 0A 01 24 16 E0 00 00 33 03 02 | ICODE_GET_SYSTEM_INFORMATION
            | uids=E01624010A7F8F04; iso15693.ic_reference=2
        > 9D | ICODE_READ_EPC
        < 00 9D 30 01 02 03 04 05 06 07 08 09 0A 0B | ICODE_READ_EPC | epc=300102030405060708090A0B
        > 9E | ICODE_GET_NXP_SYSTEM_INFORMATION
        < 00 9E 00 00 00 7F 35 00 00 | ICODE_GET_NXP_SYSTEM_INFORMATION
            | nxp_system_information=0000007F350000; locks.afi=0; features.destroy=1;
            features.signature_password=0
        > A9 | ICODE_READ_SIGNATURE
        < 00 A9 0F 04 8F 7F 0A 01 24 16 | ICODE_READ_SIGNATURE | signature=0F048F7F0A012416
    """,
    "passwords": """
        > 9F | ICODE_GET_RANDOM_NUMBER
        < 00 9F 7F 14 | ICODE_GET_RANDOM_NUMBER | random_number=7F14
        > A0 02 34 76 39 64 | ICODE_SET_PASSWORD | password_id=write; xor_password=34763964
        < 00 A0 | ICODE_SET_PASSWORD
        > A1 04 D7 C6 B5 A4 | ICODE_WRITE_PASSWORD | ~privacy password; password=D7C6B5A4
        < 00 A1 | ICODE_WRITE_PASSWORD
        > A2 08 | ICODE_LOCK_PASSWORD | password_id=destroy
        < 00 A2 | ICODE_LOCK_PASSWORD
        > A2 03 | ICODE_LOCK_PASSWORD | !bad-value
        > A8 | ICODE_ENABLE_64BIT_PASSWORD
        < 00 A8 | ICODE_ENABLE_64BIT_PASSWORD
    """,
    "page protection": """
        > A3 02 21 | ICODE_PAGE_PROTECT | protected_page=2; protection.read_low=1; protection.write_low=0;
            protection.read_high=0; protection.write_high=1
        < 00 A3 | ICODE_PAGE_PROTECT
        > A3 02 04 | ICODE_PAGE_PROTECT | !reserved-bits
        > A4 02 | ICODE_LOCK_PAGE_PROTECTION | protected_page=2
        < 00 A4 | ICODE_LOCK_PAGE_PROTECTION
        > A5 00 02 | ICODE_GET_MULTIPLE_BPS | block=0; count=2
        < 00 A5 00 05 | ICODE_GET_MULTIPLE_BPS | block_protection=0,5; block_protection.write_protected=0,1;
            ~block 1 protected
    """,
    "privacy and destruction": """
        > A6 | ICODE_DESTROY | -xor_password
        < 00 A6 | ICODE_DESTROY
        > A6 E8 97 86 75 | ICODE_DESTROY | xor_password=E8978675
        > A7 | ICODE_ENABLE_PRIVACY
        < 00 A7 | ICODE_ENABLE_PRIVACY
        > A7 F9 A8 97 86 | ICODE_ENABLE_PRIVACY | xor_password=F9A89786
        > AC | ICODE_PICK_RANDOM_ID
        < 00 AC | ICODE_PICK_RANDOM_ID
    """,
    "configuration": """
        > AA 10 02 | ICODE_READ_CONFIG | config_block=16; count=2
        < 00 AA B1 B2 B3 B4 C5 C6 C7 C8 | ICODE_READ_CONFIG | config_data=B1B2B3B4,C5C6C7C8
        > AB 01 10 B1 B2 B3 B4 | ICODE_WRITE_CONFIG | option=yes; config_block=16; config_data=B1B2B3B4
        < 00 AB | ICODE_WRITE_CONFIG
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
