"""RD220 chapters 5 and 7: ISO 14443B and FeliCa."""

import pytest

from tests.transcripts import check

PROTOCOL = "rd220"

TRANSCRIPTS = {
    "finding a type B card": """
        > 01 00 0B 00 | B_Config_Reader_43B
        < 01 00 0B 00 01 | B_Config_Reader_43B
        > 02 00 0B 01 31 | B_Config_Speed_Reader | speed.tx=848 kbit/s; speed.rx=212 kbit/s
        < 02 00 0B 01 01 | B_Config_Speed_Reader
        > 03 00 0B 02 | B_Get_Speed_Reader
        < 03 00 0B 02 01 00 | B_Get_Speed_Reader | speed.tx=106 kbit/s
        > 04 00 0B 10 10 03 | B_Request | iso14443.b.afi=0x10; slots=8 slots
        < 04 00 0B 10 01 A1A2A3A4 01020304 00 81 71 | B_Request
            | uids=A1A2A3A4; iso14443.b.application_data=01020304; iso14443.b.protocol.frame_size=256 bytes
        > 05 00 0B 11 00 00 | B_WakeUp | slots=1 slot
        < 05 00 0B 11 01 A1A2A3A4 01020304 00 81 71 | B_WakeUp | uids=A1A2A3A4
    """,
    "codes 12 to 14": """
        > 01 00 0B 12 A1A2A3A4 00 58 01 02 | B_ATTRIB
            | uids=A1A2A3A4; iso14443.b.rates.to_card=212 kbit/s; iso14443.b.rates.frame_size=256 bytes
            ; iso14443.b.framing.minimum_tr0=default; iso14443.b.cid.number=2
        < 01 00 0B 12 01 32 90 00 | B_ATTRIB | higher_layer=9000
            ; iso14443.b.attrib_answer.buffer_length=3; iso14443.b.attrib_answer.cid=2
        > 02 00 0B 13 A1A2A3A4 | B_Halt | uids=A1A2A3A4
        < 02 00 0B 13 01 | B_Halt
        < 02 00 0B 13 B0 | B_Halt | status=ISO14443B Error; !reader-error
        > 03 00 0B 14 | B_GUID
        < 03 00 0B 14 01 31323334353637389000 | B_GUID | guid=31323334353637389000
    """,
    "codes 13 to 15": """
        > 01 00 0B 13 A1A2A3A4 00 08 01 00 F4 | B_ATTRIB | higher_layer=F4
        < 01 00 0B 13 01 10 | B_ATTRIB | iso14443.b.attrib_answer.buffer_length=1
        > 02 00 0B 14 A1A2A3A4 | B_Halt | uids=A1A2A3A4
        < 02 00 0B 14 01 | B_Halt
        > 03 00 0B 15 | B_GUID
        < 03 00 0B 15 01 31323334353637389000 | B_GUID | guid=31323334353637389000
    """,
    "a GUID without its request": """
        < 03 00 0B 14 01 31323334353637389000 | B_GUID | guid=31323334353637389000
    """,
    "transparent type B": """
        > 01 00 0B C0 05 05 00 00 | B_Transparent_With_CRC | timeout=16 ms; iso14443.b.command=5
        < 01 00 0B C0 01 50 A1A2A3A4 01020304 00 81 71 | B_Transparent_With_CRC | uids=A1A2A3A4
        > 02 00 0B C1 0B 05 00 00 71 FF | B_Transparent_WithOut_CRC
            | timeout=1 s; iso14443.b.command=5; air_crc=71FF
        < 02 00 0B C1 01 00 78 F0 | B_Transparent_WithOut_CRC | rx_data=0078F0
    """,
    "FeliCa": """
        > 01 00 0C 00 | C_Config_Reader_Felica
        < 01 00 0C 00 01 | C_Config_Reader_Felica
        > 02 00 0C 01 00 | C_Config_Speed_Reader | speed.tx=212 kbit/s
        < 02 00 0C 01 01 | C_Config_Speed_Reader
        > 03 00 0C 02 | C_Get_Speed_Reader
        < 03 00 0C 02 01 00 | C_Get_Speed_Reader | speed.rx=212 kbit/s
        > 04 00 0C 10 FF FF 01 02 | C_Polling | felica.system_code=any; slots=4 slots
        < 04 00 0C 10 01 00 01 12 012E0102030405A6 100B4B428485D0FF 12FC 02 E4 02 01 2E
            03 01 10 012E0102030405B7 100B4B428485D0FF | C_Polling
            | uids=012E0102030405A6,012E0102030405B7; slot=0,2,3; felica.system_code=0x12FC
            ; felica.pmm=100B4B428485D0FF; fifo_data=012E; ~slot 2 (CRC Error); !reader-error
        > 05 00 0C C0 04 0A 04 012E0102030405A6 | C_Transparent_With_CRC | tx_data=0A04012E0102030405A6
        < 05 00 0C C0 01 0B 05 012E0102030405A6 00 | C_Transparent_With_CRC | rx_data=0B05012E0102030405A600
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
