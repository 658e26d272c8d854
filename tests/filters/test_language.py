import re
from pathlib import Path

import pytest

from sniffer.filters import compile_filter
from tests.conversations import converse
from tests.filters.samples import passing

EVERY = list(range(1, 12))

CASES = {
    "": EVERY,
    # Comparisons, in both spellings and from both sides.
    "frame.number == 3": [3],
    "frame.number eq 0x0B": [11],
    "frame.number == 010": [8],
    "frame.number == 0b11": [3],
    "frame.number < 3": [1, 2],
    "frame.number le 2": [1, 2],
    "frame.number > 10": [11],
    "frame.number>=10": [10, 11],
    "10 <= frame.number": [10, 11],
    "2 < frame.number <= 4": [3, 4],
    "frame.number > -1 and frame.number != 1 && frame.number ne 2 and frame.number < 4": [3],
    "feig.first_block == '\\n'": [7],
    "feig.first_block > feig.count": [5, 7],
    "feig.length != frame.len": [],
    # Logic: not binds before and, and that before xor and or.
    "frame.number == 1 or frame.number == 2 and frame.number == 3": [1],
    "(frame.number == 1 || frame.number == 2) && frame.number == 2": [2],
    "not frame.number > 2 and frame.direction == reader": [2],
    "!(frame.number > 1)": [1],
    "frame.number < 3 xor frame.number in {2, 3}": [1, 3],
    # Presence. A flag that is clear is present too, as in Wireshark.
    "tag.uid": [4, 5],
    "feig.mode.more": [1, 3],
    "feig.mode.more == false": [1, 3],
    "feig.mode.more == 1": [],
    "feig.tag": [4],
    "not feig": [9],
    "pepper": [],
    "iso15693 and frame.number < 6": [4, 5],
    "frame.request": [2, 4, 6, 8, 11],
    # Repeated and absent fields.
    "tag.uid == E01680FF08005024": [4],
    "tag.uid != E01680FF08005024": [5],
    "tag.uid !== E004010809B9CB12": [4],
    "tag.uid === E004010809B9CB12": [5],
    "all tag.uid contains E004": [5],
    "any tag.uid != E004010809B9CB12": [4],
    "!(tag.uid == E01680FF08005024)": [number for number in EVERY if number != 4],
    "tag.uid ~= E004010809B9CB12": [4],
    "tag.uid not in {E01680FF08005024}": [number for number in EVERY if number != 4],
    "all tag.uid not in {E01680FF08005024}": [5],
    "count(tag.uid) == 2": [4],
    # Sets.
    "frame.number in {1, 3, 10..12}": [1, 3, 10, 11],
    "frame.number in {1 3}": [1, 3],
    "frame.latency in {0.015..0.03}": [6, 8],
    'feig.status in {"No Transponder", 0x83}': [2, 8],
    # Masks and slices.
    "feig.status & 0x80": [8],
    "feig.mode & 0x07 == 1": [5],
    "(feig.status & 0x81) == 0x81": [8],
    "frame[3] & 80 and frame.direction == reader": [8],
    "frame.raw[1:2] == ff:63": [10],
    "frame[1-2] == FF63": [10],
    "frame[:2] == 05-ff": [10],
    "frame[-2:] == d3.ae": [10],
    "frame[-1] == 0xAE and frame.len == 5": [10],
    "frame[0,2] == 05:63": [10],
    "frame[20:1]": [4],
    "feig[2] == 63": [10, 11],
    "tag.uid[0:2] == e0:16": [4],
    'frame.command[0:3] == "CPU"': [10, 11],
    # Bytes and text.
    "tag.uid == e0:16:80:ff:08:00:50:24": [4],
    'tag.uid == "E0 16 80 FF 08 00 50 24"': [4],
    'tag.uid matches "^E016"': [4],
    "frame.raw contains 09:B9:CB": [4, 5],
    'frame contains "abcd"': [6],
    'frame contains "ABCD"': [],
    'frame matches "ABCD"': [6],
    r'feig.data == "EF\"\\"': [6],
    r'feig.data == "\x61\142cd"': [6],
    r'frame contains "\xB0\1\0"': [1, 3],
    r'frame contains "\x4\2"': [5],
    r"feig.status == '\1'": [2],
    # PCRE's spellings.
    'frame matches "a[[:lower:]]{3}"': [6],
    'frame matches "(?-i)ABCD"': [],
    'frame matches "(?-i)abcd"': [6],
    r'frame matches r"(?<first>\x{61})\Qbc\E"': [6],
    r'frame.command matches r"reset\z"': [10, 11],
    'frame.command matches "[[c]pu"': [10, 11],
    r'frame ~ r"\x00\x00\x00$"': [9],
    r'frame.summary matches "block \d\d"': [7, 8],
    r'frame.summary matches "block \\d\\d"': [7, 8],
    'lower(frame.command) contains "cpu"': [10, 11],
    "len(frame) == 3": [9],
    # Names.
    'feig.status == "No Transponder"': [2],
    "feig.status == no_transponder": [2],
    "feig.status != OK": [2, 8],
    'feig.status contains "Error"': [8],
    "feig.mode.addressing == addressed": [5],
    "feig.mode.addressing == non-addressed": [7],
    'frame.command == "cpu reset"': [10, 11],
    "frame.command == Inventory and frame.status == OK": [4],
    "frame.kind == junk": [9],
    "frame.protocol == feig and frame.checksum != ok": [],
    "finding": [8, 9],
    "finding == reader-error": [8],
    "finding.severity >= warning": [8, 9],
    'finding.severity == "error"': [8],
    'finding.message contains "no frame"': [9],
    # Times.
    "frame.latency > 0.05": [4],
    "frame.latency >= 20ms": [4, 6, 8],
    "frame.latency > .05": [4],
    "frame.latency > 5E-2": [4],
    'frame.time < "Jan 3, 1970 00:00:00.123456789"': EVERY,
    "frame.time >= 5": [10, 11],
    'frame.time < "1970-01-01 00:00:01+00:00"': [1, 2],
}


@pytest.mark.parametrize("text", CASES)
def test_a_filter_passes_these_frames(text):
    assert passing(text) == CASES[text]


def test_a_name_matches_only_where_the_declaration_gives_it():
    """Mode 0 of System Reset has a name. The same field and number in an inventory mean something else."""
    inventory, reset = converse("feig", "> FF B0 01 00\n> FF 64 00")
    by_name, by_number = (
        compile_filter('feig.mode == "RF controller reset"'),
        compile_filter("feig.mode == 0"),
    )
    assert [by_name(inventory), by_name(reset)] == [False, True]
    assert [by_number(inventory), by_number(reset)] == [True, True]


def test_a_long_list_of_alternatives_does_not_exhaust_the_stack():
    assert passing(" or ".join(f"frame.number == {number}" for number in range(11, 3000))) == [11]


def test_the_manuals_examples_compile():
    page = (Path(__file__).parents[2] / "docs" / "filters.md").read_text(encoding="utf-8")
    examples = re.findall(r"\| `(.*)` \|", page.partition("| To see")[2].partition("## ")[0])
    assert len(examples) > 5
    assert all(callable(compile_filter(each)) for each in examples)
