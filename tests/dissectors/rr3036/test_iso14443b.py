import pytest

from tests.transcripts import check

PROTOCOL = "rr3036"
CARD = "82 0D E1 74 20 38 19 22 00 21 85"
TRANSCRIPTS = {
    "polling": f"""
        > 00 81 1B 00 | Request without AFI | mode=idle cards
        < 00 1B 34 | Request without AFI | ~no card
        < 00 00 {CARD} | Request without AFI | uids=820DE174; iso14443.b.application_data=20381922;
            iso14443.b.protocol.frame_size=32 bytes
        > 00 82 1B 01 10 | Request with AFI | iso14443.b.afi.family=transport
        < 00 00 {CARD} | Request with AFI | uids=820DE174
        > 00 83 1B 01 | Anticoll without AFI
        < 00 00 {CARD} | Anticoll without AFI | uids=820DE174
        > 00 84 1B 01 20 | Anticoll with AFI | iso14443.b.afi=0x20
        < 00 00 {CARD} | Anticoll with AFI | uids=820DE174
        < 00 1B 38 | Anticoll with AFI | ~anticollision failed; !reader-error
    """,
    "select and halt": """
        > 00 85 1B 82 0D E1 74 01 01 21 08 10 | SelectAndSet | uids=820DE174; cid=1; framing.no_sof=1;
            framing.no_eof=0; delays.tr0=48/fs; delays.tr1=16/fs; frame_size=256 bytes;
            bit_rates.from_card=212 kbit/s; bit_rates.to_card=106 kbit/s
        < 00 00 21 | SelectAndSet | answer.cid=1; answer.buffer_length=2
        < 00 1B 35 | SelectAndSet | ~select failed; !reader-error
        > 00 86 1B 82 0D E1 74 | Halt (ISO14443B) | uids=820DE174
        < 00 00 | Halt (ISO14443B)
        < 00 1B 36 | Halt (ISO14443B) | ~halt failed; !reader-error
    """,
    "transparent": """
        > 00 89 1B 40 0A 0A 03 02 00 20 00 81 04 37 31 39 35 | TransparentCmd | time_m=64; time_n=10; size=10;
            reply_size=3; iso7816.apdu.pin=37313935; ~VERIFY
        < 00 00 02 90 00 | TransparentCmd | iso7816.status_word=0x9000
        < 00 00 | TransparentCmd
        < 00 1B 37 | TransparentCmd | !reader-error
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
