import pytest

from dissectors.core.expressions import request
from dissectors.core.roles import Trait
from dissectors.standards import desfire, mifare
from tests.dissectors.standards.reading import Reading

KEY_A, KEY_B = "A0A1A2A3A4A5", "B0B1B2B3B4B5"


def write_trailer(access, block=7):
    return Reading(mifare.classic_block(block, writing=True), f"{KEY_A} {access} 69 {KEY_B}")


@pytest.mark.parametrize(("block", "sector"), [(0, 0), (7, 1), (127, 31), (128, 32), (143, 32), (255, 39)])
def test_sector(block, sector):
    assert Reading(mifare.block_number(), f"{block:02X}")["mifare.sector"] == sector


@pytest.mark.parametrize(
    ("block", "is_trailer"), [(3, True), (4, False), (127, True), (131, False), (143, True)]
)
def test_trailers_hide_their_keys(block, is_trailer):
    reading = write_trailer("FF0780", block)
    assert reading.hidden == (KEY_A + KEY_B if is_trailer else "")
    assert ("A0 A1" in reading.summary) != is_trailer


@pytest.mark.parametrize(
    ("access", "conditions", "locks"),
    [
        ("FF0780", [0b000, 0b000, 0b000, 0b001], False),
        ("787788", [0b100, 0b100, 0b100, 0b011], False),
        ("08778F", [0b110, 0b110, 0b110, 0b011], False),
        ("078F0F", [0b010, 0b010, 0b010, 0b110], True),
    ],
)
def test_access_bits(access, conditions, locks):
    reading = write_trailer(access)
    assert [
        reading[f"mifare.access.{name}"] for name in ("block_0", "block_1", "block_2", "trailer")
    ] == conditions
    assert (Trait.IRREVERSIBLE in reading.traits, reading.findings) == (locks, [])


def test_each_block_has_its_own_permissions():
    reading = write_trailer("DE1782")
    assert reading.text("mifare.access.block_0") == "read with key A or B, write with key B"
    assert reading.text("mifare.access.block_1") == "read with key A or B"


@pytest.mark.parametrize("bit", range(24))
def test_any_flipped_access_bit_is_a_contradiction(bit):
    reading = write_trailer(f"{0xFF0780 ^ 1 << bit:06X}")
    assert (reading.findings, reading.traits) == ([("bad-value", "warning")], {Trait.IRREVERSIBLE})
    assert reading.hidden == KEY_A + KEY_B


def test_an_ultralight_read_like_a_classic_is_no_warning():
    assert Reading(mifare.classic_block(3), "E1101200 0103A00C 340300FE 00000000").findings == [
        ("bad-value", "note")
    ]
    assert Reading(mifare.classic_block(3), f"000000000000 FF0781 69 {KEY_B}").findings == [
        ("bad-value", "warning")
    ]


@pytest.mark.parametrize("block", [request("block"), 4])
def test_a_trailer_in_an_unknown_or_wrong_place_stays_hidden(block):
    reading = Reading(mifare.classic_block(block), f"000000000000 FF0780 69 {KEY_B}")
    assert KEY_B in reading.hidden and "B0" not in reading.summary


def test_a_reversed_trailer():
    wire = bytes.fromhex(f"{KEY_A} FF0780 69 {KEY_B}")[::-1].hex()
    reading = Reading(mifare.classic_block(3, reverse=True, writing=True), wire)
    assert (reading["mifare.key_a"], reading.hidden) == (KEY_A, "B5B4B3B2B1B0A5A4A3A2A1A0")


def test_value_block():
    assert Reading(mifare.classic_block(5), "9CFFFFFF 63000000 9CFFFFFF 05FA05FA")["mifare.value"] == -100
    assert Reading(mifare.classic_block(5), "9CFFFFFF 64000000 9CFFFFFF 05FA05FA").all("mifare.value") == []


def test_manufacturer_block():
    assert (
        Reading(mifare.classic_block(0), "11223344 44 08 0400 6263646566676869")["mifare.serial_number"]
        == "11223344"
    )


@pytest.mark.parametrize(
    ("page", "data", "irreversible", "hidden"),
    [
        (2, "00000000", False, False),
        (2, "0000F000", True, False),
        (3, "E1101200", True, False),
        (4, "DEADBEEF", False, False),
        (0x12, "DEADBEEF", False, True),
        (0x2B, "DEADBEEF", False, True),
        (0xE5, "DEADBEEF", False, True),
        (request("page"), "DEADBEEF", False, True),
    ],
)
def test_written_pages(page, data, irreversible, hidden):
    reading = Reading(mifare.page(page, writing=True), data)
    assert (Trait.IRREVERSIBLE in reading.traits, reading.hidden) == (irreversible, data * hidden)


def test_ntag_version():
    version = Reading(mifare.VERSION, "00 04 04 02 01 00 11 03")
    assert (version.summary, version.text("mifare.version.storage_size")) == ("NTAG215", "256 to 512 bytes")


def test_desfire_version():
    releases = "04 01 01 01 00 18 05 04 01 01 01 04 18 05"
    assert (
        Reading(desfire.VERSION, f"{releases} 04112233445580 BA34CD5720 27 13").summary
        == "4096 bytes, 04112233445580"
    )
    assert Reading(desfire.VERSION, f"{releases} 00000000000000 BA34CD5720 27 13").summary == "4096 bytes"


def test_desfire_settings():
    reading = Reading(
        [desfire.KEY_SETTINGS, desfire.KEY_COUNT, desfire.access_rights(lsb_first=True)], "EB 83 F0 E1"
    )
    assert reading.text("desfire.key_settings.change_key") == "that same key"
    assert not reading["desfire.key_settings.free_create_delete"]
    assert (reading.text("desfire.key_count.cipher"), reading["desfire.key_count.keys"]) == ("AES", 3)
    rights = [
        reading.text(f"desfire.access_rights.{name}") for name in ("read", "write", "read_write", "change")
    ]
    assert rights == ["free", "key 1", "never", "key 0"]
