import json
from pathlib import Path

import pytest

from sniffer.cards import memory, register
from sniffer.outputs.tag_views.as_text import dump_lines
from tests.conversations import cli
from tests.reports import data_of, frames_of, report_of

# A URI record for https://a.io/x, in its TLV.
MESSAGE = ["030BD101", "07550461", "2E696F2F", "78FE0000"]
URI = [{"type": "urn:nfc:wkt:U", "text": "https://a.io/x"}]


def backwards(text):
    return bytes.fromhex(text)[::-1].hex()


def feig_blocks(blocks):
    return f"{len(blocks):02X} 04" + "".join(f" 00 {backwards(block)}" for block in blocks)


VICINITY, ON_AIR = "E00401503A7C19D2", backwards("E00401503A7C19D2")
TYPE_5 = ["E1400E01", *MESSAGE]
TYPE_5_READS = {
    "feig": f"> FF B0 23 01 {VICINITY} 00 05 \n < 00 B0 00 {feig_blocks(TYPE_5)}",
    "pepper": f"> 02 \n < 00 02 01 \n > 03 00 \n < 00 03 10 00 {ON_AIR} \n"
    f"> 93 00 05 \n < 00 93 {''.join(TYPE_5)}",
    "rr3036": f"> 00 23 00 {ON_AIR} 00 05 \n < 00 00 00 {' 00 '.join(TYPE_5)}",
    "rd220": f"> 01 00 0D 16 01 {ON_AIR} 00 04 \n < 01 00 0D 16 01 {''.join(TYPE_5)}",
}
NTAG, PAGES = "045A3C92B16E80", "".join(MESSAGE)
PEPPER_NTAG = f"> 02 \n < 00 02 01 \n > 03 00 \n < 00 03 01 00 {NTAG} \n"
TYPE_2_READS = {
    "feig": f"> FF B0 25 01 00 {backwards(NTAG)} \n < 00 B0 00 \n"
    f"> FF B0 23 02 04 04 \n < 00 B0 00 {feig_blocks(MESSAGE)}",
    "pepper": f"{PEPPER_NTAG} > 40 04 04 \n < 00 40 {PAGES}",
    "rr3036": f"> 00 7A 10 00 \n < 00 00 {NTAG} \n > 00 46 10 04 \n < 00 00 {PAGES}",
    "rd220": f"> 01 00 0A B0 00 00 \n < 01 00 0A B0 01 02 00 {NTAG} \n"
    f"> 02 00 0A 33 04 \n < 02 00 0A 33 01 {PAGES}",
}
CLASSIC = "> 00 43 10 9C 5A 31 E2 \n < 00 00 08 \n > 00 73 10 00 01 3B 7E 91 C4 5A 08 \n < 00 00 \n"


@pytest.mark.parametrize("protocol", TYPE_5_READS)
@pytest.mark.parametrize(
    ("reads", "uid", "blocks"),
    [(TYPE_5_READS, VICINITY, dict(enumerate(TYPE_5))), (TYPE_2_READS, NTAG, dict(enumerate(MESSAGE, 4)))],
    ids=["type 5", "type 2"],
)
def test_one_tag_is_the_same_through_every_reader(protocol, reads, uid, blocks):
    (tag,) = data_of(protocol, reads[protocol])["tags"]
    assert (tag["uid"], tag["ndef"]) == (uid, URI)
    assert tag["blocks"] == {str(index): block for index, block in blocks.items()}


def test_blocks_that_were_read_in_two_sizes():
    script = f"> 00 20 04 {ON_AIR} 00 \n < 00 00 00 {'11' * 8} \n"
    script += f"> 00 23 00 {ON_AIR} 01 03 \n < 00 00 {' 00 22222222' * 3}"
    (tag,) = data_of("rr3036", script)["tags"]
    assert tag["blocks"] == {"0": "11" * 8, "1": "22222222", "2": "22222222", "3": "22222222"}


def test_type_4():
    exchanges = [
        ("00A4040007D276000085010100", ""),
        ("00A4000C02E103", ""),
        ("00B000000F", "000F20003B00340406E10500FF0000"),
        ("00A4000C02E105", ""),
        ("00B0000002", "000B"),
        ("00B000020B", "D101075504612E696F2F78"),
    ]
    script = f"> FF B0 25 01 00 {backwards(NTAG)} \n < 00 B0 00 \n" + "".join(
        f"> FF B2 BE 81 {apdu} \n < 00 B2 00 02 00 01 {data} 9000 \n" for apdu, data in exchanges
    )
    assert data_of("feig", script)["tags"][0]["ndef"] == URI


def test_half_a_message_says_so():
    (tag,) = data_of("pepper", f"{PEPPER_NTAG} > 40 03 03 \n < 00 40 E1101200 {PAGES[:16]}")["tags"]
    assert tag["ndef"] == [] and "first 6 of the NDEF message's 11 bytes" in tag["ndef_problem"]


def test_only_successful_writes_change_memory():
    script = f"""{PEPPER_NTAG}
        > 40 08 01 \n < 00 40 00000001
        > 41 08 01 00000002 \n < 00 41
        > 41 08 01 00000003 \n < FF 41 02 08
        > 40 08 01 \n < 00 40 00000002
    """
    (tag,) = data_of("pepper", script)["tags"]
    assert tag["memory"] == [{"block": 8, "data": "00000002", "number": 7, "access": "written"}]
    assert [(each["before"], each["after"]) for each in tag["changes"]] == [("00000001", "00000002")]
    assert (tag["first"]["number"], tag["last"]["number"]) == (4, 12)


TWO_TAGS = (
    f"> 02 \n < 00 02 02 \n > 03 00 \n < 00 03 01 00 {NTAG} \n > 03 01 \n < 00 03 01 00 04111111111111 \n"
)


@pytest.mark.parametrize(
    ("before", "owners"),
    [
        (TWO_TAGS + "> 04 00 \n < 00 04 \n", [NTAG]),
        (TWO_TAGS + "> 04 01 \n < 00 04 \n", ["04111111111111"]),
        (TWO_TAGS, []),
        (PEPPER_NTAG + "> gap \n", []),
    ],
)
def test_data_goes_to_the_selected_tag_or_to_none(before, owners):
    data = data_of("pepper", before + "> 40 08 01 \n < 00 40 00000001")
    assert [tag["uid"] for tag in data["tags"] if tag["blocks"]] == owners
    assert bool(data["omissions"]) == (not owners)


def test_a_trailer_shows_its_access_bits_only():
    (tag,) = data_of("rr3036", CLASSIC + "> 00 46 10 07 \n < 00 00 000000000000 FF078069 A1B2C3D4E5F6")[
        "tags"
    ]
    assert tag["blocks"] == {}
    assert tag["memory"][0]["data"] == "?" * 12 + "FF078069" + "?" * 12


@pytest.mark.parametrize(("size", "shown"), [("12", "????????"), ("6D", "A1B2C3D4")])
def test_a_password_page_shows_only_inside_the_data_area(size, shown):
    script = f"{PEPPER_NTAG} > 40 03 01 \n < 00 40 E110{size}00 \n > 41 2B 01 A1B2C3D4 \n < 00 41"
    assert data_of("pepper", script)["tags"][0]["memory"][-1]["data"] == shown


def test_dump_tells_unread_from_zero():
    (tag,) = report_of(frames_of("pepper", PEPPER_NTAG + "> 40 01 01 \n < 00 40 00000000")).tags
    assert list(dump_lines(tag))[2:] == ["0: -- -- -- --", "1: 00 00 00 00"]


def test_bounds_are_kept_and_told(monkeypatch):
    monkeypatch.setattr(register, "MOST_TAGS", 3)
    monkeypatch.setattr(memory, "MOST_BLOCKS", 2)
    data = data_of(
        "rr3036", "".join(f"> 00 20 00 0{n}0000000000 04 E0 00 \n < 00 00 00 01020304 \n" for n in range(5))
    )
    assert [len(tag["blocks"]) for tag in data["tags"]] == [1, 1, 0]
    assert any("tags beyond the first 3: 2 left out" in each for each in data["omissions"])


def test_command(tmp_path):
    capture, dump = Path(__file__).parents[2] / "captures/rr3036.hex", tmp_path / "tag.txt"
    assert len(json.loads(cli("tags", capture, "-T", "json").stdout)["tags"]) == 2
    assert cli("tags", capture, "--dump", dump).returncode == 2
    assert cli("tags", capture, "--dump", dump, "--uid", "9c:5a:31:e2").returncode == 0
    assert "4: 42 41 44 47 45" in dump.read_text()


def test_each_poll_is_a_sighting():
    (tag,) = data_of("rr3036", f"> 00 01 06 \n < 00 00 00 {ON_AIR} \n" * 5)["tags"]
    assert (tag["sightings"], tag["first"]["number"], tag["last"]["number"]) == (5, 2, 10)


@pytest.mark.parametrize("select", ["> =FE FE 00 25 00 D5 19", "> =05 00 25 00 00 00", ""])
def test_a_success_without_a_readable_request_may_have_selected_another_tag(select):
    read = "> 00 20 01 {:02X} \n < 00 00 00 31 32 33 34 \n".format
    script = f"> 00 25 00 {ON_AIR} \n < 00 00 \n {read(0)} {select} \n < 00 00 \n {read(1)}"
    assert data_of("rr3036", script)["tags"][0]["blocks"] == {"0": "31323334"}


def test_a_damaged_poll_may_have_found_another_tag():
    poll = "> FF B0 01 00 \n < {} 00 B0 00 01 03 00 {} \n".format
    read = f"> FF B0 23 00 01 01 \n < 00 B0 00 {feig_blocks(['31323334'])}"
    script = poll("", VICINITY) + poll("=11", "E004015000000001 0000") + read
    assert data_of("feig", script)["tags"][0]["blocks"] == {}
