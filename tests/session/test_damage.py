"""Damage stays local: the frames around a damaged one keep their pairs and get no warning."""

import pytest

from sniffer.capture import Chunk
from tests.conversations import chunks_of, codes, converse, frames_from, serious

UID = "D4 C3 B2 A1 50 01 04 E0"
# Three exchanges with a reader whose address is not the factory's.
SCRIPTS = {
    "feig": "> 07 63\n< 07 63 00\n> 07 B0 23 02 04 01\n< 07 B0 00 01 04 00 31 32 33 34\n> 07 69\n< 07 69 00",
    "rr3036": f"> 07 00 02\n< 07 00\n> 07 20 00 {UID} 04\n< 07 00 00 31 32 33 34\n> 07 00 01\n< 07 00",
    "pepper": "> 01\n< 00 01\n> 40 04 01\n< 00 40 31 32 33 34\n> 05\n< 00 05",
    "rd220": f"> 01 07 00 30\n< 01 07 00 30 01\n> 02 07 0D 13 01 {UID} 04\n< 02 07 0D 13 01 31 32 33 34\n"
    "> 03 07 00 31\n< 03 07 00 31 01",
}


def mutations(raw):
    for at in range(len(raw)):
        yield raw[:at] + bytes([raw[at] ^ 0x21]) + raw[at + 1 :]
        yield raw[:at] + raw[at + 1 :]
        if at:
            yield raw[:at] + b"\x5c" + raw[at:]
        if at >= 3:
            yield raw[:at]


@pytest.mark.parametrize("position", [2, 3])
@pytest.mark.parametrize("name", SCRIPTS)
def test_damage_at_any_byte_raises_no_warning_on_a_good_frame(name, position):
    chunks = chunks_of(name, SCRIPTS[name])
    side, raw = chunks[position][1:3]
    for damaged in mutations(raw):
        frames = frames_from([*chunks[:position], Chunk(None, side, damaged), *chunks[position + 1 :]], name)
        good = [each for each in frames if each.checksum == "ok"]
        assert [each.raw for each in good] == [each.data for each in chunks if each.data != raw]
        assert (serious(good), good[-1].request) == ([], good[-2].number), damaged.hex()


@pytest.mark.parametrize("name", ["feig", "rr3036"])
def test_a_cut_reply_from_any_address_is_truncated_and_not_junk(name):
    chunks = chunks_of(name, SCRIPTS[name])
    chunks[3] = chunks[3]._replace(data=chunks[3].data[:-4])
    frames = frames_from(chunks)
    assert (serious(frames), frames[3].request) == ([(4, "truncated")], 3)


def test_a_frame_whose_length_became_smaller_stays_one_record():
    frames = converse("feig", "> =05 FF B0 01 00 1C 56\n< 00 B0 01")
    assert (serious(frames), frames[1].request) == ([(1, "bad-checksum")], 1)


def test_a_glitch_does_not_excuse_a_missing_reply():
    frames = converse("feig", "> FF 63\n< =00\n> FF 69\n< 00 69 00")
    assert codes(frames[0]) == ["no-response"]


def test_a_reply_is_not_read_by_a_damaged_request_that_it_does_not_fit():
    # Read Single Block became Write Single Block.
    frames = converse("rr3036", f"> =0E 00 21 00 {UID} 00 3A 24\n< 00 00 00 31 32 33 34")
    assert (frames[1].command, frames[1].findings) == (None, ())


@pytest.mark.parametrize("arrows", [">", "?"])
def test_a_damaged_echo_does_not_take_the_place_of_the_reply(arrows):
    script = "> FF B0 01 00\n< =07 FF B0 01 00 1C 57\n< 00 B0 01"
    frames = converse("feig", script if arrows == ">" else script.replace(">", "?").replace("<", "?"))
    assert (frames[2].request, serious(frames)) == (1, [(2, "bad-checksum")])
