"""RD220 sections 4.7 to 4.9: MIFARE Plus."""

import pytest

from tests.transcripts import check

PROTOCOL = "rd220"

TRANSCRIPTS = {
    "personalisation": """
        > 01 00 0A 40 01 00 90 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Write_Perso
            | layer=ISO 14443A-4; key_block=card master key; key=5EC05EC15EC25EC35EC45EC55EC65EC7
        < 01 00 0A 40 01 | A_MP_Write_Perso
        > 02 00 0A 40 00 90 03 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Write_Perso | key_block=0x9003
        > 03 00 0A 40 00 04 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Write_Perso | block=4
        > 04 00 0A 41 00 | A_MP_Commit_Perso | layer=ISO 14443A-3
        < 04 00 0A 41 01 | A_MP_Commit_Perso
    """,
    "authentication": """
        > 01 00 0A 42 03 40 5EC05EC15EC25EC35EC45EC55EC65EC7 02 AB CD | A_MP_First_Authentication
            | key_block=AES key B of sector 1; key=5EC05EC15EC25EC35EC45EC55EC65EC7; reader_capabilities=ABCD
        < 01 00 0A 42 01 | A_MP_First_Authentication
        > 02 00 0A 42 40 00 5EC05EC15EC25EC35EC45EC55EC65EC7 00 | A_MP_First_Authentication | key_block=0x4000
        > 03 00 0A 42 04 5EC05EC15EC25EC35EC45EC55EC65EC7 00 | A_MP_First_Authentication | block=4
        > 04 00 0A 43 04 40 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Follow_Authentication | key_block=0x4004
        < 04 00 0A 43 01 | A_MP_Follow_Authentication
        > 05 00 0A 43 08 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Follow_Authentication | block=8
    """,
    "reading": """
        > 01 00 0A 44 04 00 02 01 | A_MP_Read_Block
            | block=4; count=2; read_options=MAC on the command, encrypted, MAC on the response
        < 01 00 0A 44 01 101112131415161718191A1B1C1D1E1F 202122232425262728292A2B2C2D2E2F | A_MP_Read_Block
            | mifare.data=101112131415161718191A1B1C1D1E1F,202122232425262728292A2B2C2D2E2F
        > 02 00 0A 44 06 02 06 | A_MP_Read_Block
            | block=6; read_options=no MAC on the command, plain, no MAC on the response
        < 02 00 0A 44 01 101112131415161718191A1B1C1D1E1F 202122232425262728292A2B2C2D2E2F | A_MP_Read_Block
            | -mifare.data; unplaced_data=202122232425262728292A2B2C2D2E2F
        < 02 00 0A 44 A5 | A_MP_Read_Block | status=MIFARE PLUS MAC Error; !reader-error
    """,
    "writing": """
        > 01 00 0A 45 05 00 03 101112131415161718191A1B1C1D1E1F | A_MP_Write_Block
            | block=5; write_options=plain, MAC on the response; mifare.data=101112131415161718191A1B1C1D1E1F
        < 01 00 0A 45 01 | A_MP_Write_Block
        > 02 00 0A 45 00 05 00 101112131415161718191A1B1C1D1E1F | A_MP_Write_Block | block=5
        > 03 00 0A 45 05 00 101112131415161718191A1B1C1D1E1F | A_MP_Write_Block | block=5
        > 04 00 0A 45 02 40 01 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Write_Block
            | key=5EC05EC15EC25EC35EC45EC55EC65EC7
        > 05 00 0A 45 40 00 01 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Write_Block
            | key=5EC05EC15EC25EC35EC45EC55EC65EC7
    """,
    "proximity and virtual cards": """
        > 01 00 0A 4A 07 01 5EC05EC15EC25EC35EC45EC55EC65EC7 | A_MP_Proximity_Check | iterations=7
            ; key_choice=1
        < 01 00 0A 4A 01 | A_MP_Proximity_Check
        < 01 00 0A 4A A8 | A_MP_Proximity_Check | status=MIFARE PLUS PC Error; !reader-error
        > 02 00 0A 4B 202122232425262728292A2B2C2D2E2F | A_MP_Virtual_Card_Support
            | installation_id=202122232425262728292A2B2C2D2E2F
        < 02 00 0A 4B 01 | A_MP_Virtual_Card_Support
        > 03 00 0A 4C 5EC05EC15EC25EC35EC45EC55EC65EC7 202122232425262728292A2B2C2D2E2F
            5ED05ED15ED25ED35ED45ED55ED65ED7 01 77 | A_MP_Virtual_Card_Support_Last
            | encryption_key=5EC05EC15EC25EC35EC45EC55EC65EC7; mac_key=5ED05ED15ED25ED35ED45ED55ED65ED7
            ; reader_capabilities=77
        < 03 00 0A 4C 01 01 02 03 04 05 06 | A_MP_Virtual_Card_Support_Last | random_q=010203040506
        < 03 00 0A 4C 01 010203040506070809 | A_MP_Virtual_Card_Support_Last | random_q=010203040506070809
        > 04 00 0A 4D 5EC05EC15EC25EC35EC45EC55EC65EC7 0B 01 07 04112233445566 | A_MP_Select_Virtual_Card
            | card_capabilities=0B01; uids=04112233445566
        < 04 00 0A 4D 01 | A_MP_Select_Virtual_Card
        > 05 00 0A 4D 5EC05EC15EC25EC35EC45EC55EC65EC7 0B 04 DEADBEEF | A_MP_Select_Virtual_Card
            | uids=DEADBEEF
        > 06 00 0A 4E | A_MP_Deselect_Virtual_Card
        < 06 00 0A 4E 01 | A_MP_Deselect_Virtual_Card
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
