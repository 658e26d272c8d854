"""What a redacted or anonymized capture still says, and what it no longer does."""

from pathlib import Path

import pytest

from dissectors import registry
from dissectors.standards.chips import Family
from sniffer.outputs.export import export_frames
from sniffer.outputs.redaction import Redactor
from sniffer.outputs.rows import Rows
from sniffer.outputs.tag_views.as_json import tag_data
from tests.cards.readers import (
    CARDS,
    READS,
    SHORT_UID,
    TYPE_A_AIR,
    TYPE_A_UID,
    backwards,
    exchange,
    identification,
    pepper,
    rr3036,
    sic,
)
from tests.conversations import codes
from tests.outputs.sharing import leaks, read
from tests.outputs.test_planted_secrets import blocks_of, cause_of, wifi_message
from tests.reports import every_view, frames_of, report_of

pytestmark = pytest.mark.usefixtures("without_compiling")

SECRET = bytes.fromhex("5EC2E7A1 9B3D4F60 718293A4 B5C6D7E8")
PASSWORD = b"TESTpass1"
NDEF_FILE = [("00A4040007D276000085010100", "9000"), ("00A4000C02E104", "9000")]
# What carries an APDU, through each reader that can.
APDU = {
    "feig": lambda apdu, response: exchange(f"FF B2 BE 81 {apdu}", f"00 B2 00 02 0001 {response}"),
    "rd220": lambda apdu, response: TYPE_A_AIR["rd220"](f"02 {apdu}", f"02 {response}"),
    "pn532": TYPE_A_AIR["pn532"],
}


@pytest.fixture
def share(tmp_path):
    """Returns the export as it reads back, and all that it and the original's views hold."""

    def share(frames, suffix=".pcapng", **options):
        path = tmp_path / f"out{suffix}"
        export_frames(frames, path, force=True, rewrite=Redactor(**options))
        again = read(path)
        viewed = again if options else frames
        words = Rows(colour=False, heading=False, tree=False, dump=False)(viewed) + every_view(
            report_of(viewed)
        )
        return again, path.read_bytes() + b"".join(each.raw for each in again) + words.encode()

    return share


def played(protocol, lines):
    return frames_of(protocol, "\n".join(lines))


def with_apdus(protocol, exchanges):
    found = identification(protocol, CARDS["MIFARE DESFire EV3"])
    return played(protocol, found + [line for each in exchanges for line in APDU[protocol](*each)])


@pytest.mark.parametrize("protocol", APDU)
def test_apdu_data_outside_the_ndef_application_is_blanked(protocol, share):
    secret = SECRET.hex()
    exchanges = [
        *NDEF_FILE,
        ("00A4040007A000000003101000", f"6F10{secret}9000"),
        ("00B2010C00", f"70125A10{secret}9000"),
        ("00B0000010", f"{secret}9000"),
        (f"00D6000010{secret}", "9000"),
        (f"0020008010{secret}", "63C2"),
        (f"90C400001100{secret}00", "9100"),
        (f"903D00001701000000100000{secret}00", "9100"),
        (f"C400{secret}", "00"),
        ("BD01000000100000", f"00{secret}"),
    ]
    frames = with_apdus(protocol, exchanges)
    again, content = share(frames)
    assert not leaks(content, [SECRET])
    assert [codes(each) for each in again] == [codes(each) for each in frames]
    assert "Visa" in again[-18].summary


@pytest.mark.parametrize("protocol", APDU)
def test_an_ndef_file_keeps_its_url_and_loses_its_wifi_key(protocol, share):
    url = "000BD101075504612E696F2F78"
    again, _ = share(with_apdus(protocol, [*NDEF_FILE, ("00B000000D", f"{url}9000")]))
    assert [tag_data(tag)["ndef"][0]["text"] for tag in report_of(again).tags] == ["https://a.io/x"]
    file = b"\0" + wifi_message(PASSWORD)[1:-1]
    cut = file.index(PASSWORD)
    # The key goes first, before anything says what it is.
    writes = [
        (f"00D6{at:04X}{len(part):02X}{part.hex()}", "9000")
        for at, part in ((cut, file[cut:]), (0, file[:cut]))
    ]
    again, _ = share(with_apdus(protocol, NDEF_FILE + writes))
    assert not leaks(b"".join(each.raw for each in again), [PASSWORD])


def test_what_later_frames_show_counts_for_earlier_ones(share):
    found = identification("pepper", CARDS["NTAG215"])
    pages = list(enumerate(blocks_of(wifi_message(PASSWORD), 4), 4))
    writes = [
        line
        for page, data in [(43, "11223344"), *pages[::-1]]
        for line in pepper("41", f"{page:02X} 01 {data}")
    ]
    again, _ = share(played("pepper", found[:-2] + writes + found[-2:]))
    shared = b"".join(each.raw for each in again)
    assert bytes.fromhex("11223344") in shared and not leaks(shared, [PASSWORD])


def test_a_trailer_is_blanked_in_pages_and_in_the_readers_own_memory(share):
    trailer = SECRET[:6] + bytes.fromhex("FF078069") + SECRET[10:]
    pages = [
        line for at, data in enumerate(blocks_of(trailer, 4), 8) for line in rr3036(f"7B 10 {at:02X} {data}")
    ]
    for lines in (pages, rr3036(f"62 10 30 10 {trailer.hex()}")):
        again, _ = share(played("rr3036", identification("rr3036", CARDS["NTAG213"]) + lines))
        assert not leaks(b"".join(each.raw for each in again), [trailer[:6], trailer[10:]])


@pytest.mark.parametrize(("protocol", "way"), READS[Family.CLASSIC])
@pytest.mark.parametrize("lost", [0, 1], ids=["request", "reply"])
def test_a_secret_is_found_beside_a_frame_that_was_cut_off(protocol, way, lost, share):
    message = blocks_of(wifi_message(PASSWORD + b"2345"), 16)
    trailer = SECRET[:6] + bytes.fromhex("FF078069") + SECRET[10:]
    for lines in (way(4, message[:3]) + way(8, message[3:]), way(4, [trailer.hex()])):
        arrow, body = lines[lost].split(maxsplit=1)
        lines[lost] = f"{arrow} ={registry.framing_of(protocol).wrap(bytes.fromhex(body))[:-3].hex()}"
        _, content = share(played(protocol, identification(protocol, CARDS["MIFARE Classic 1K"]) + lines))
        assert not leaks(content, [b"ass12345", trailer[:6], trailer[10:]])


def swapped(body):
    raw = registry.framing_of("rr3036").wrap(bytes.fromhex(body))
    return "> =" + (raw[:-2] + raw[:-3:-1]).hex()


@pytest.mark.parametrize("suffix", [".hex", ".pcapng"])
def test_a_wrong_checksum_is_kept_or_blanked_but_never_made_up(suffix, share):
    poll, key = "00 01 06", f"00 73 10 00 01 {SECRET[:6].hex()}"
    frames = played(
        "rr3036", [*exchange(poll, "00 0E"), swapped(poll), swapped(key), *exchange(poll, "00 0E")]
    )
    again, content = share(frames, suffix)
    assert not leaks(content, [SECRET])
    assert again[2].raw == frames[2].raw and again[3].raw.endswith(b"XX\0\0")
    assert again[3].summary == "AuthKey (redacted)"
    assert [each.message for each in again[3].findings] == [
        "The checksum was wrong. Redaction has blanked it, and the frame's contents."
    ]
    before, after = (report_of(each).cause() for each in (frames, again))
    assert (after.code, after.certainty, after.headline) == (before.code, before.certainty, before.headline)


@pytest.mark.parametrize("suffix", [".hex", ".pcapng"])
@pytest.mark.parametrize(
    "fault", [lambda raw: raw.hex().upper().encode(), lambda raw: bytes(255 - each for each in raw)]
)
def test_a_cause_outlasts_bytes_that_are_no_frames(fault, suffix, share):
    bodies = ["00 43 10" + SHORT_UID, f"00 73 10 00 01 {SECRET[:6].hex()}", "00 46 10 04"] * 3
    raws = [fault(registry.framing_of("rr3036").wrap(bytes.fromhex(body))) for body in bodies]
    frames = played("rr3036", [f"> ={raw.hex()}" for raw in raws])
    again, _ = share(frames, suffix)
    assert not any(any(each.raw) for each in again)
    assert cause_of(again) == cause_of(frames) and share(again, suffix)[0][-1].stored.original_cause


@pytest.mark.parametrize(
    ("case", "secrets"),
    [
        ("payment-card", ["4761739001010010D2212201", b"TEST/CARD".hex(), "5F2403221231"]),
        ("trailer-at-data-block", ["A1A2A3A4A5A6", "B1B2B3B4B5B6"]),
        ("ultralight-aes-key", ["00112233", "44556677", "8899AABB", "CCDDEEFF"]),
        ("ultralight-c-key-padding", [bytes(range(0xC1, 0xD1)).hex()]),
        ("wifi-record", [b"TESTpas".hex(), b"ass1".hex()]),
    ],
)
def test_the_cases_lose_their_secrets(case, secrets, shared, share):
    _, content = share(read(shared / f"cases/secrets/{case}.hex"))
    assert not leaks(content, map(bytes.fromhex, secrets))


def test_the_case_of_a_url_keeps_it(shared, share):
    again, _ = share(read(shared / "cases/secrets/url-must-survive.hex"))
    assert [tag_data(tag)["ndef"][0]["text"] for tag in report_of(again).tags] == [
        "https://example.org/" + "0123456789/" * 6
    ]


def test_faulty_conversations_keep_their_cause(shared, share):
    for path in sorted(shared.glob("cases/faulty/*.hex")):
        frames = read(path)
        assert cause_of(share(frames, ".hex", anonymize=True)[0]) == cause_of(frames), path.name


@pytest.mark.parametrize(
    "capture", sorted(Path(__file__).parents[2].glob("captures/*.hex")), ids=lambda path: path.stem
)
def test_an_anonymized_capture_has_the_same_tags_under_other_uids(capture, share):
    frames = read(capture)
    again, content = share(frames, anonymize=True)
    before, after = (list(report_of(each).tags) for each in (frames, again))
    assert [(tag.chips, tag.sightings) for tag in after] == [(tag.chips, tag.sightings) for tag in before]
    data = [block.data for tag in before for block in tag.blocks.values() if len(set(block.data)) > 3]
    assert not leaks(
        content, [*(tag.uid_bytes[-5:] for tag in before), *(each[:4] for each in data if any(each[:4]))]
    )


@pytest.mark.parametrize(("protocol", "way"), READS[Family.TYPE_2])
def test_anonymizing_takes_the_uid_out_of_memory_too(protocol, way, share):
    pages = ["045A3CEA", "92B16E80", "CD480000", "E1101200"]
    _, content = share(
        played(protocol, identification(protocol, CARDS["NTAG213"]) + way(0, pages)), anonymize=True
    )
    assert not leaks(content, map(bytes.fromhex, [TYPE_A_UID, *pages[:2]]))


def test_the_parts_of_a_uid_and_a_reversed_one_follow_its_pseudonym(share):
    levels = [(1, "88" + TYPE_A_UID[:6], "04"), (2, TYPE_A_UID[6:], "00")]
    lines = [
        line
        for n, part, sak in levels
        for line in sic("0A 12", f"0{n} 00", part) + sic("0A 13", f"0{n} {part}", sak)
    ]
    again, content = share(played("rd220", lines), anonymize=True)
    (tag,) = report_of(again).tags
    assert len(tag.uid) == 14 and not leaks(content, [bytes.fromhex(TYPE_A_UID), bytes.fromhex(levels[0][1])])
    lines = rr3036("42 10 00", SHORT_UID) + exchange(f"00 43 10 {backwards(SHORT_UID)}", "00 10 21")
    _, found, asked, _ = share(played("rr3036", lines), anonymize=True)[0]
    assert found.uids != [SHORT_UID] and asked.uids == [backwards(found.uids[0]).upper()]


def test_anonymizing_reaches_reports_in_text_and_the_readers_names(share):
    report = b'{"type":"uid","uid":"74541265","sak":8,"device_name":"Gate_QZX7","known_tag":false}'
    lines = [*pepper("09", "03" + b"Home_WLAN".hex(), "03"), f"< ={report.hex()}"]
    again, content = share(played("pepper", lines), anonymize=True)
    assert not leaks(content, [b"Home_WLAN", b"Gate_QZX7", b"74541265", bytes.fromhex("74541265")])
    assert again[-1].kind == "event" and again[-1].uids


@pytest.mark.parametrize("protocol", TYPE_A_AIR)
def test_anonymizing_counts_only_the_bytes_that_it_removed(protocol, tmp_path):
    lines = identification(protocol, CARDS["NTAG213"]) + TYPE_A_AIR[protocol]("30 04", "61" * 16)
    redactor = Redactor(anonymize=True)
    export_frames(played(protocol, lines), tmp_path / "out.hex", rewrite=redactor)
    assert redactor.account()[0] == "Removed tag data, names and serial numbers: 16 bytes in 1 record."
