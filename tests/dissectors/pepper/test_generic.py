"""Chapter 9.1 of the Pepper C1 manual."""

import pytest

from dissectors.core.roles import Role, Trait
from tests.transcripts import check, play

PROTOCOL = "pepper"

TRANSCRIPTS = {
    "housekeeping": """
        > 01 | DUMMY_COMMAND
        < 00 01 | DUMMY_COMMAND | status=ACK; command=DUMMY_COMMAND
        > 06 00 | SET_POLLING | polling=stop
        < 00 06 | SET_POLLING
        > 06 01 | SET_POLLING | ~start
        > 06 02 | SET_POLLING | !bad-value
        > 05 | HALT
        < 00 05 | HALT
        > 0A | REBOOT
        < 00 0A | REBOOT
        > 0B | GET_VERSION
        < 00 0B 31 2E 31 20 4A 61 6E 20 31 38 20 32 30 31 39 20 31 35 3A 33 35 3A 30 33 | GET_VERSION
            | firmware_version=1.1 Jan 18 2019 15:35:03; ~1.1 Jan 18
    """,
    "counting tags": """
        > 02 | GET_TAG_COUNT
        < 00 02 00 | GET_TAG_COUNT | tag_count=0; ~GET_TAG_COUNT: no tag
        > 02 | GET_TAG_COUNT
        < 00 02 01 | GET_TAG_COUNT | ~GET_TAG_COUNT: 1 tag
        > 02 | GET_TAG_COUNT
        < 00 02 05 | GET_TAG_COUNT | ~5 tags
        > 02 | GET_TAG_COUNT
        < 00 02 06 | GET_TAG_COUNT | !bad-value
        > 02 | GET_TAG_COUNT
        < 00 02 | GET_TAG_COUNT | !bad-length
    """,
    "the manual's two tag families": """
        > 03 00 | GET_TAG_UID | tag_index=0
        < 00 03 01 20 74 54 12 65 | GET_TAG_UID | tag_type=MIFARE; iso14443.sak=0x20; uids=74541265
        > 03 01 | GET_TAG_UID
        < 00 03 10 00 04 8F 7F 0A 01 24 16 E0 | GET_TAG_UID
            | tag_type=ICODE; iso15693.dsfid=0; uids=E01624010A7F8F04
    """,
    "the tag types of later firmware": """
        > 03 00 | GET_TAG_UID
        < 00 03 01 00 04 08 C5 12 A4 40 81 | GET_TAG_UID | tag_type=MIFARE Ultralight; uids=0408C512A44081
        > 03 00 | GET_TAG_UID
        < 00 03 10 09 74 54 12 65 | GET_TAG_UID | ~MIFARE Mini, 74541265; iso14443.sak=9
        > 03 00 | GET_TAG_UID
        < 00 03 0D 20 04 61 0A C2 63 34 80 | GET_TAG_UID | tag_type=MIFARE DESFire; uids=04610AC2633480
        > 03 00 | GET_TAG_UID
        < 00 03 24 00 0A BA 3F 14 50 01 04 E0 | GET_TAG_UID | tag_type=ICODE SLIX; uids=E0040150143FBA0A
        > 03 00 | GET_TAG_UID
        < 00 03 24 00 E0 04 01 50 14 3F BA 0A | GET_TAG_UID | uids=E0040150143FBA0A
        > 03 00 | GET_TAG_UID
        < 00 03 24 00 E0 BA 3F 14 50 01 04 E0 | GET_TAG_UID | uids=E0040150143FBAE0
        > 03 00 | GET_TAG_UID
        < 00 03 04 08 74 54 12 65 99 | GET_TAG_UID | !bad-length; uids=
    """,
    "activating by index": """
        > 02 | GET_TAG_COUNT
        < 00 02 02 | GET_TAG_COUNT
        > 03 00 | GET_TAG_UID
        < 00 03 01 20 74 54 12 65 | GET_TAG_UID
        > 03 01 | GET_TAG_UID
        < 00 03 10 00 04 8F 7F 0A 01 24 16 E0 | GET_TAG_UID
        > 04 00 | ACTIVATE_TAG | tag_index=0
        < 00 04 | ACTIVATE_TAG | uids=74541265
        > 04 01 | ACTIVATE_TAG
        < 00 04 | ACTIVATE_TAG | uids=E01624010A7F8F04
        # A new count makes a new list.
        > 02 | GET_TAG_COUNT
        < 00 02 01 | GET_TAG_COUNT
        > 04 00 | ACTIVATE_TAG
        < 00 04 | ACTIVATE_TAG | uids=
    """,
    "keys": """
        > 07 00 06 A1 B2 C3 D4 E5 F6 6F 5E 4D 3C 2B 1A | SET_KEY
            | key_number=0; key_type=MIFARE; key_a=A1B2C3D4E5F6; key_b=6F5E4D3C2B1A
        < 00 07 | SET_KEY
        > 07 01 00 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF | SET_KEY
            | key_type=AES-128; key=C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF
        > 07 02 01 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF D0D1D2D3D4D5D6D7 | SET_KEY | key_type=AES-192
        > 07 03 02 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF | SET_KEY
            | key_type=AES-256
        > 07 04 03 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF | SET_KEY | key_number=4; key_type=DES
        > 07 04 04 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF | SET_KEY | key_type=2K3DES
        > 07 04 05 C0C1C2C3C4C5C6C7C8C9CACBCCCDCECF D0D1D2D3D4D5D6D7 | SET_KEY | key_type=3K3DES
        > 07 05 06 A1 B2 C3 D4 E5 F6 6F 5E 4D 3C 2B 1A | SET_KEY | !bad-value
        > 07 00 06 A1 B2 C3 D4 E5 F6 | SET_KEY | !bad-length; key_a=A1B2C3D4E5F6
        > 07 00 09 A1 B2 C3 D4 E5 F6 | SET_KEY | !bad-value; key=A1B2C3D4E5F6
        > 08 | SAVE_KEYS
        < 00 08 | SAVE_KEYS
    """,
    "network settings": """
        > 09 00 01 | SET_NET_CFG | wifi_mode=client; ~Wi-Fi mode, client
        < 00 09 00 | SET_NET_CFG | ~Wi-Fi mode set
        > 09 00 01 | SET_NET_CFG
        < 00 09 00 | SET_NET_CFG | subcommand=Wi-Fi mode
        > 09 01 03 | SET_NET_CFG | wifi_authorization=WPA2 PSK
        < 00 09 01 | SET_NET_CFG
        > 09 02 05 | SET_NET_CFG | wifi_channel=5
        < 00 09 02 | SET_NET_CFG
        > 09 02 0E | SET_NET_CFG | !bad-value
        > 09 03 50 65 65 70 65 72 5F 43 31 | SET_NET_CFG | ssid=Peeper_C1
        < 00 09 03 | SET_NET_CFG
        > 09 03 | SET_NET_CFG | !bad-length
        > 09 04 71 37 5A 78 34 6B 57 70 | SET_NET_CFG | wifi_password=q7Zx4kWp
        < 00 09 04 | SET_NET_CFG
        > 09 05 00 | SET_NET_CFG | address_mode=DHCP client
        < 00 09 05 | SET_NET_CFG
        > 09 06 C0 A8 00 02 | SET_NET_CFG | ip_address=192.168.0.2; ~192.168.0.2
        < 00 09 06 | SET_NET_CFG
        > 09 07 FF FF FF 00 | SET_NET_CFG | netmask=255.255.255.0
        > 09 08 C0 A8 00 01 | SET_NET_CFG | gateway=192.168.0.1
        > 09 09 C0 A8 00 35 | SET_NET_CFG | dns_server=192.168.0.53
        > 09 0A 61 64 6D 69 6E | SET_NET_CFG | web_user_name=admin
        > 09 0B 6A 39 56 72 32 6D | SET_NET_CFG | web_password=j9Vr2m
        < 00 09 0B | SET_NET_CFG | subcommand=web password
        > 09 7F 01 | SET_NET_CFG | !bad-value; undecoded=01
    """,
}


@pytest.mark.parametrize("title", TRANSCRIPTS)
def test_transcript(title):
    check(PROTOCOL, TRANSCRIPTS[title])


@pytest.mark.parametrize(("count", "selected"), [("01", True), ("02", False)])
def test_reading_a_uid_selects_only_a_tag_that_is_alone(count, selected):
    transcript = f"> 02 | -\n< 00 02 {count} | -\n> 03 00 | -\n< 00 03 01 08 74 54 12 65 | -"
    assert (Trait.SELECTS in play(PROTOCOL, transcript)[-1].traits) is selected


def test_mifare_keys_are_two_secrets():
    [message] = play(PROTOCOL, "> 07 00 06 A1 B2 C3 D4 E5 F6 6F 5E 4D 3C 2B 1A | -")
    assert [key.hex() for key in message.all_with(Role.SECRET)] == ["a1b2c3d4e5f6", "6f5e4d3c2b1a"]
    assert message.summary == "SET_KEY: key slot 0, MIFARE"


@pytest.mark.parametrize("subcommand", ["04", "0B"])
def test_network_passwords_are_secret(subcommand):
    [message] = play(PROTOCOL, f"> 09 {subcommand} 71 37 5A 78 | -")
    assert message.all_with(Role.SECRET) == ["q7Zx"]
    assert "q7Zx" not in message.summary
