"""Chapter 3 of the CPR74 manual, through Read and Write Configuration."""

import pytest

from tests.transcripts import check

PROTOCOL = "feig"

TRANSCRIPTS = {
    "interface": """
    > FF 80 81 | Read Configuration | ~EEPROM, CFG1
    < 00 80 00 00 00 08 01 00 00 00 3C 00 00 00 00 00 00 | Read Configuration | cfg1.baud=38400 baud;
        cfg1.format.parity=even; cfg1.tag_response_time=6000 ms; cfg1.reader_mode.scan=host mode; ~CFG1
    < 00 80 13 | Read Configuration | status=Login Request; !reader-error
    > FF 81 01 07 00 0B 02 00 03 01 00 00 00 00 02 00 01 | Write Configuration | cfg1.address=7;
        cfg1.baud=115200 baud; cfg1.format.parity=odd; cfg1.psst=3 ms; cfg1.tag_response_time=256;
        cfg1.scan_interface.port=USB; ~scan mode; ~RAM
    < 00 81 00 | Write Configuration
    > FF 81 01 00 00 0A 01 00 00 00 3C 00 00 00 00 00 00 | Write Configuration | !bad-value
    < 00 81 11 | Write Configuration | status=Parameter Range Error; !reader-error
    > FF 81 01 00 00 08 01 | Write Configuration | cfg1.baud=8; !bad-length
""",
    "outputs": """
    > FF 81 02 00 00 00 01 00 00 00 00 08 14 00 30 05 01 | Write Configuration |
        cfg2.online_state.output_1=on; cfg2.offline_state.output_2=flashing slowly;
        cfg2.offline_delay=2000 ms;
        cfg2.tag_detect_state.output_3=flashing fast; cfg2.tag_detect_time=500 ms; cfg2.multiplexer=on
""",
    "RF interface": """
    > FF 81 03 20 38 00 0D 00 00 00 90 00 00 00 00 04 1A | Write Configuration | cfg3.drivers.felica=1;
        cfg3.drivers.iso14443b=1; cfg3.drivers.jewel=0; cfg3.iso14443_drivers.my_d=0;
        cfg3.bit_rate.to_tag=424 kbit/s; cfg3.bit_rate.from_tag=212 kbit/s; cfg3.startup_time=20 ms;
        cfg3.features.optional_info=1; cfg3.features.retries=2; cfg3.features.power_check=1
    > FF 81 03 80 00 00 00 00 00 06 00 00 00 00 00 00 80 | Write Configuration | cfg3.drivers.from_cfg11=1;
        !reserved-bits; !uid-order
""",
    "tag parameters and anticollision": """
    > FF 81 04 00 00 00 00 20 C2 0C 00 10 00 00 00 02 A8 | Write Configuration | cfg4.iso15693_mode.afi=1;
        cfg4.iso15693_afi=0xC2; cfg4.iso15693_option.write_option=flag set; cfg4.iso14443b_afi=0x10;
        cfg4.identifier=EPC and TID; cfg4.iso15693_blocks.read_mode=multiple;
        cfg4.iso15693_blocks.manual_size=1; cfg4.iso15693_blocks.size=8 bytes
    > FF 81 05 00 00 00 00 00 00 00 00 00 00 02 0C 00 00 | Write Configuration | cfg5.inventory.a_or_b=1;
        cfg5.inventory.anticollision=1; cfg5.inventory.only_new_tags=0
""",
    "scan mode": """
    > FF 81 06 02 00 00 53 01 21 00 0A 48 01 83 05 04 01 | Write Configuration | cfg6.ultralight_key_number=2;
        cfg6.content.address=1; cfg6.content.data=1; cfg6.options.uid_alone=1; cfg6.authentication.desfire=1;
        cfg6.lock_time=1000 ms; cfg6.mad_aid=0x4801; cfg6.key_address.type=key B; cfg6.key_address.number=3;
        cfg6.first_block=5; cfg6.data_length=4; cfg6.first_byte=1
    > FF 81 07 02 10 2C 80 03 0D 00 00 02 00 00 00 00 12 | Write Configuration | cfg7.format.coding=ASCII hex;
        cfg7.separator=semicolon; cfg7.end=user-defined; cfg7.user_end=030D00; cfg7.header=02000000;
        cfg7.lengths.header=1; cfg7.lengths.user_end=2
    > FF 81 08 00 00 00 00 00 00 00 00 00 03 01 02 08 01 | Write Configuration | cfg8.bank.number=user;
        cfg8.first_block=258; cfg8.data_length=8; cfg8.first_byte=1
    > FF 81 09 00 01 02 35 00 04 01 03 48 02 00 00 00 00 | Write Configuration | cfg9.sl3_key_type=key B;
        cfg9.sl3_read_command=encrypted, no MAC on the command, MAC on the reply; cfg9.sl3_first_block=4;
        cfg9.sl1_key_number=3; cfg9.sl3_mad_aid=0x4802
    > FF 81 0A 56 34 12 0E 01 1F 43 01 00 00 20 00 00 00 | Write Configuration | cfg10.aid=0x123456;
        cfg10.card_key_number=free access; cfg10.file.number=31; cfg10.file_settings.type=record file;
        cfg10.file_settings.communication=enciphered; cfg10.offset=1; cfg10.data_length=32
""",
    "drivers, EMVCo and antennas": """
    > FF 81 0B 04 05 03 FF FF FF FF FF FF FF FF FF FF FF | Write Configuration | cfg11.driver_1=ISO 14443A;
        cfg11.driver_3=ISO 15693; cfg11.driver_14=free
    > FF 81 0C 01 04 00 00 00 00 00 00 00 00 00 00 00 00 | Write Configuration | ~EMVCo rules;
        cfg12.contact.sam_3=1; cfg12.contact.sam_1=0
    > FF 81 0D 00 00 00 00 00 00 00 00 00 00 00 00 00 01 | Write Configuration | !reserved-bits
    > FF 81 0E 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E | Write Configuration |
        cfg14.data=0102030405060708090A0B0C0D0E
    > FF 81 11 01 18 00 00 00 00 00 00 00 00 00 09 00 32 | Write Configuration | cfg17.mode.multiplexing=1;
        cfg17.antennas.antenna_1=1; cfg17.multiplexer_antennas.antenna_4=1;
        cfg17.default_antenna=multiplexer output 3
    > FF 81 10 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E | Write Configuration |
        payload=0102030405060708090A0B0C0D0E
""",
    "passwords": """
    > FF 81 8F 7C 3E 9D 5B 08 01 00 C0 00 00 00 00 00 00 | Write Configuration | cfg15.password=7C3E9D5B;
        cfg15.access.cfg0=free; cfg15.access.cfg1=login to write; cfg15.access.cfg4=login to read;
        cfg15.access.cfg15=login to read or write
    > FF 80 0F | Read Configuration
    < 00 80 00 6D 4F AE 3C 00 00 00 00 00 00 00 00 00 00 | Read Configuration | cfg15.password=6D4FAE3C
""",
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])
