"""Frames are from the manuals, or have checksums from crccheck's own catalogue."""

import json
import random
import subprocess
import sys
from dataclasses import replace
from itertools import islice

import pytest
from crccheck.crc import Crc16Modbus

import sniffer
from benchmarks import causes, faults
from dissectors import registry
from dissectors.core.framing import Coded
from dissectors.core.line import Line
from sniffer.analyzer import Analyzer
from sniffer.capture import Chunk
from sniffer.cli.decode import decode
from sniffer.diagnosis.byte_faults import examination, garbage
from sniffer.inputs import capture_from_hex, open_capture
from sniffer.outputs.json_lines import json_lines
from sniffer.outputs.report.as_text import report_lines
from sniffer.outputs.report.report import Report
from sniffer.outputs.rows import Rows
from tests.reports import every_view
from tests.vendors import installed, module_of

INVENTORY, NO_TAG = bytes.fromhex("07 FF B0 01 00 1C 56"), bytes.fromhex("06 00 B0 01 5C 63")
FOUND = bytes.fromhex("11 00 B0 00 01 03 00 E0 16 80 FF 08 00 50 24 80 75")


def with_modbus(frame):
    return frame[:-2] + Crc16Modbus.calc(frame[:-2]).to_bytes(2, "little")


def sent(*frames, side="host"):
    return [Chunk(turn / 2, side, frame) for turn, frame in enumerate(frames)]


def exchanged(*frames):
    return [Chunk(turn / 50, ("host", "reader")[turn % 2], frame) for turn, frame in enumerate(frames)]


def analyzed(chunks, line=None):
    analyzer = Analyzer(stated_line=lambda: line)
    frames = [frame for batch in analyzer.batches(chunks) for frame in batch]
    report = Report(analyzer.diagnosis)
    report.add(frames)
    return report, frames, analyzer


def cause_of(chunks, line=None):
    return analyzed(chunks, line)[0].cause()


def test_another_checksum_is_named_with_the_frame_to_send():
    report, frames, analyzer = analyzed(sent(*[with_modbus(INVENTORY)] * 8))
    cause = report.cause()
    assert (cause.code, cause.certainty, cause.frames) == ("wrong-checksum", "proven", tuple(range(1, 9)))
    assert cause.message == (
        "All 8 requests carry CRC-16/MODBUS. This reader wants CRC-16/MCRF4XX: 07 FF B0 01 00 1C 56."
    )
    assert "no-frames" not in [group.code for group in report.findings()]
    assert "baud" not in "".join([*analyzer.notices, *(group.message for group in report.findings())])
    record = json.loads(json_lines(frames[:1]))
    assert record["raw"] == with_modbus(INVENTORY).hex().upper()
    assert record["summary"].endswith("[wrong-checksum: meant as Inventory (07 FF B0 01 00 1C 56)]")
    assert record["findings"][0]["code"] == "bad-checksum"


@pytest.mark.parametrize(
    ("request_", "code", "words"),
    [
        (INVENTORY[:-2] + INVENTORY[:-3:-1], "wrong-checksum", ("bytes swapped", "low byte first")),
        (INVENTORY[:-2], "wrong-checksum", ("before the CRC",)),
        (bytes.fromhex("05 FF B0 01 00"), "wrong-checksum", ("before the CRC",)),
        (INVENTORY[:-2] + b"\x12\x34", "wrong-checksum", ("no common algorithm",)),
        (registry.framing_of("rr3036").wrap(INVENTORY[1:-2]), "wrong-length", ("1 too low", "whole frame")),
        (INVENTORY.hex(" ").encode() + b"\r\n", "hex-as-text", ("bytes.fromhex",)),
        (b"".join(b"0x%02X, " % byte for byte in INVENTORY), "hex-as-text", ("bytes.fromhex",)),
        (INVENTORY + b"\r\n", "extra-bytes", ("0D 0A", "println")),
        (INVENTORY + b"\0", "extra-bytes", ("NUL",)),
        (INVENTORY.decode("latin-1").encode("utf-16-le"), "text-encoding", ("UTF-16",)),
        (INVENTORY.decode("cp1252").encode("ascii", "replace"), "text-encoding", ("question mark",)),
        (INVENTORY.partition(b"\0")[0], "text-encoding", ("strlen",)),
        (bytes(byte ^ 0xFF for byte in INVENTORY), "inverted-line", ("inverted",)),
    ],
)
def test_three_unanswered_requests_show_the_fault_and_the_protocol(request_, code, words):
    report = analyzed(sent(*[request_] * 3))[0]
    cause = report.cause()
    assert (cause.code, report.protocol) == (code, "feig")
    assert any("07 FF B0 01 00 1C 56" in line for line in report_lines(report, ""))
    assert all(each in cause.message for each in (*words, "07 FF B0 01 00 1C 56")), cause.message


def test_a_fault_that_touches_some_replies_leaves_the_others_out_of_it():
    polls = [INVENTORY, NO_TAG] * 40
    cause = cause_of(exchanged(*polls, *[INVENTORY, FOUND[1:], INVENTORY, NO_TAG] * 4))
    assert (cause.code, cause.certainty, cause.frames) == ("flow-control", "proven", (82, 86, 90, 94))
    assert cause.headline.startswith("4 of ") and "xonxoff=False" in cause.advice


def test_a_byte_that_other_frames_keep_was_lost_to_noise():
    assert (
        cause_of(exchanged(INVENTORY, FOUND, INVENTORY, FOUND[1:], INVENTORY, FOUND)).certainty == "unknown"
    )


def test_spoiled_frames_do_not_pass_for_a_drivers_log_of_bare_bodies():
    with_plain_sum = ["00 00 FF 04 FC D4 4A 01 00 1F 00", "00 00 FF 02 FE D4 02 D6 00"]
    cause = cause_of(sent(*map(bytes.fromhex, with_plain_sum * 2)))
    assert cause.message.startswith(
        "All 4 requests carry the 8-bit sum. This reader wants the negated 8-bit sum"
    )


@pytest.mark.parametrize("clock", [0.99, 1.007, 1.013, 1.019])
def test_half_the_rate_is_recognised_whichever_way_the_clock_is_off(clock):
    frames = ["00 00 FF 02 FE D4 02 2A 00", "00 00 FF 04 FC D4 4A 01 00 E1 00"] * 3
    cause = cause_of(sent(*(faults.through_uart(bytes.fromhex(each), clock / 2) for each in frames)))
    assert (cause.protocol, cause.headline) == ("pn532", "The port is set to 1/2 of the rate of the host.")


def test_one_frame_proves_nothing():
    assert cause_of(sent(with_modbus(INVENTORY))).certainty == "likely"


def test_a_fault_is_found_after_long_healthy_and_noisy_traffic_with_few_tests(monkeypatch):
    tests, examine = [], examination.examine
    monkeypatch.setattr(examination, "examine", lambda *a, **k: tests.append(1) or examine(*a, **k))
    noisy = [INVENTORY, NO_TAG] * 9 + [INVENTORY, NO_TAG[:-1] + b"\0"]
    cause = cause_of(exchanged(*noisy * 250, *[with_modbus(INVENTORY), b""] * 300))
    assert (cause.code, cause.certainty) == ("wrong-checksum", "proven") and min(cause.frames) > 5000
    assert len(tests) < 15


def test_a_healthy_capture_loads_none_of_it(tmp_path):
    check = "import sys, sniffer; list(sniffer.read(sys.argv[1]))"
    check += "; print([m for m in sys.modules if 'crccheck' in m or m.endswith('examination')])"
    (tmp_path / "log").write_text(f"0 > {INVENTORY.hex()}\n0.1 < {NO_TAG.hex()}\n")
    command = [sys.executable, "-c", check, tmp_path / "log"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.parametrize(
    "spoil", [with_modbus, lambda frame: frame.hex().encode(), lambda frame: frame + b"\n"]
)
def test_keys_stay_out_of_causes_and_marks(spoil):
    key = "C0FFEE123456"
    login = registry.framing_of("feig").wrap(bytes.fromhex(f"FF B2 B0 0A 04 00 {key}"))
    report, frames, _ = analyzed(sent(*[spoil(login)] * 4))
    assert report.cause().certainty != "unknown" and any(frame.meant for frame in frames)
    said = every_view(report) + "".join(frame.summary for frame in frames)
    assert key not in said.replace(" ", "").upper() and login[-2:].hex(" ").upper() not in said


def test_a_marked_row_gives_no_other_advice():
    _, frames, _ = analyzed(sent(*[INVENTORY.hex().encode()] * 2))
    rows = Rows(colour=False, heading=False, tree=False, dump=False)(frames)
    assert rows.count("[hex-as-text: meant as Inventory") == 2 and "baud" not in rows


def test_decode_closes_with_the_headline_of_the_report(capsys):
    chunks = sent(*[INVENTORY.hex().encode()] * 3)
    decode(pasted="\n".join(f"> {each.data.hex(' ')}" for each in chunks))
    assert (
        capsys.readouterr().err == f"rfid-sniffer: Proven cause (hex-as-text): {cause_of(chunks).message}\n"
    )


def test_a_live_line_has_the_cause_while_it_runs():
    analyzer, frames = Analyzer(live=True), []
    for second in range(8):
        frames += analyzer.feed([Chunk(second, "host", with_modbus(INVENTORY))]) + analyzer.tick(second + 0.9)
    assert "MODBUS" in analyzer.diagnosis.notice() and "meant as Inventory" in frames[-1].meant


def test_real_garbage_gives_the_ratio_and_the_stated_rate_gives_the_true_one(shared):
    records = list(sniffer.read(shared / "traffic/pn532/wrong-baud.hex"))
    chunks = [Chunk(None, record.direction, record.raw) for record in records]
    assert "2 times as fast as the reader" in cause_of(chunks).headline
    assert cause_of(chunks, Line(230400)).headline.endswith("230400 baud, but the reader has 115200.")


@pytest.mark.parametrize(
    ("sender", "port"), [(38400, 115200), (38400, 57600), (38400, 19200), (38400, 9600), (9600, 38400)]
)
def test_garbage_tells_the_rate_to_try(sender, port):
    heard = faults.through_uart(INVENTORY, port / sender * 0.999, "even") * 4
    assert garbage.sender_rate(heard, port, registry.load_all()) == sender


def test_a_parity_bit_that_is_expected_in_vain():
    frame = registry.framing_of("pepper").wrap(b"\x02")
    bits = "".join("0" + f"{byte:08b}"[::-1] + "1" for byte in frame) + "1" * 11
    heard, at = [], 0
    while at >= 0:
        heard.append(int(bits[at + 1 : at + 9][::-1], 2))
        at = bits.find("10", at + 10) + 1 or -1
    assert cause_of(sent(*[bytes(heard)] * 3)).code == "wrong-parity"


@pytest.mark.parametrize("stuck", ["00", "FF", "AA", "55", "02 FF FF", "FF FE FF FC F8 FF 00 80"])
def test_a_stuck_or_floating_line_gets_no_cause(stuck):
    assert cause_of(sent(bytes.fromhex(stuck) * 3000, side="reader")).certainty == "unknown"


@pytest.mark.parametrize(
    "turn", range(len(faults.PLANTS)), ids=[f"{each.code}, {each.name}" for each in faults.PLANTS]
)
def test_a_slice_of_the_benchmarks_planted_faults(turn):
    plant = faults.PLANTS[turn]
    protocols = faults.PROTOCOLS[turn % 6 :] + faults.PROTOCOLS[: turn % 6]
    telling = (case for _, case in causes.cases(plant, 1, protocols) if case.telling > 1)
    # Short and long captures take turns.
    result = causes.outcome(plant, next(islice(telling, turn % 2, None)))
    # A receiver that is too slow loses so much that it is not always recognised.
    assert result == "right" or (plant.speed < 1 and result == "unknown")


@pytest.mark.parametrize("make", [faults.healthy, faults.noisy, causes.random_bytes, causes.other_protocol])
def test_a_slice_of_the_benchmarks_lines_without_a_fault(make):
    assert list(causes.invented(make, 8)) == []


def test_a_foreign_head_that_recurs_is_no_misread_frame():
    case = faults.other_protocol(faults.LONG, random.Random("other_protocol 196"))
    assert getattr(case.cause(), "code", None) not in faults.CODES


def test_other_protocols_get_no_cause():
    chance, frames = random.Random(1), []
    for _ in range(40):
        frames.append(with_modbus(bytes([7, 3, 0, chance.randrange(256), 0, 4, 0, 0])))
        frames.append(with_modbus(bytes([7, 3, 8]) + chance.randbytes(10)))
    assert getattr(cause_of(exchanged(*frames)), "code", None) not in faults.CODES


@pytest.mark.parametrize(
    "name",
    [
        "docklight-xenax.txt",
        "hhd-request-view-zigbee.txt",
        "esphome-uart-debug.txt",
        "ch340-usbpcap-sv241.pcapng",
    ],
)
def test_real_traffic_of_other_devices_gets_no_cause(name, shared):
    byte_faults = analyzed(open_capture(shared / "samples" / name).chunks)[2].diagnosis.byte_faults
    assert not byte_faults.causes()


@pytest.mark.parametrize("name", ["stuffy", "texty"])
def test_faults_in_the_frames_of_a_vendors_package(name, tmp_path, monkeypatch):
    with installed(tmp_path, monkeypatch):
        requests = [
            each.data for each in capture_from_hex(module_of(name).LOG).chunks if each.direction == "host"
        ]
        framing = registry.framing_of(name)
        form = framing.envelopes[0]
        bodies = [form.body_of(each) for each in requests if framing.is_frame(each)] * 2
        zeroed = form.checksum._replace(compute=lambda data: 0)
        faulty = (
            Coded(replace(form.envelope, checksum=zeroed), form.coding)
            if isinstance(form, Coded)
            else replace(form, checksum=zeroed)
        )
        for spoil, code in (
            (faulty.wrap, "wrong-checksum"),
            (lambda body: form.wrap(body).hex().encode(), "hex-as-text"),
        ):
            cause = cause_of(sent(*map(spoil, bodies)))
            assert (cause.code, cause.protocol) == (code, name)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"7FFB0101C56", "without leading zeros"),
        (b"7 255 176 1 0 28 86\r\n", "decimal"),
        (b"0025522542122420", "decimal"),
        (str(INVENTORY).encode(), "Python"),
    ],
)
def test_a_frame_that_was_printed_is_named(text, words):
    cause = cause_of(sent(text, text))
    assert cause.code == "hex-as-text" and words in cause.headline


def test_numbers_that_spell_no_frame_get_no_cause():
    assert cause_of(sent(b"7 255 176 1 0 28 87\r\n")).certainty == "unknown"


@pytest.mark.parametrize(
    ("frames", "words"),
    [
        ([INVENTORY[:-2]], "ends before the CRC"),
        ([INVENTORY[:-1]] * 3, "one byte short"),
        ([with_modbus(INVENTORY) + b"\r\n"] * 3, "CRC-16/MODBUS, with a line end (0D 0A)"),
    ],
)
def test_a_frame_with_a_wrong_end_is_named_with_the_frame_to_send(frames, words):
    cause = cause_of(sent(*frames))
    assert cause.code == "wrong-checksum" and words in cause.headline
    assert cause.advice.endswith("07 FF B0 01 00 1C 56.")


def test_one_byte_over_and_over_shows_no_rate():
    assert all(cause_of(sent(*[bytes([byte])] * 60)).code != "wrong-baud" for byte in (0x05, 0x0E, 0x12))


def test_one_frame_with_a_damaged_checksum_is_not_blamed_on_the_rate():
    assert cause_of(sent(INVENTORY[:-1] + b"\x57")).code == "bad-checksum"


@pytest.mark.parametrize(
    "frames",
    [
        # Codes of which FEIG's tables know only the name, with CRC-16/XMODEM and with a sum.
        ["0A FF 32 00 00 FF 25 80 39 37", "09 FF 32 FF 71 BB 01 53 41"],
        ["09 FF 31 FF FF 01 00 E1 19", "05 FF 31 FF 34"],
        # A length of 1,535 bytes, before a command that takes any payload.
        ["02 05 FF 0D C1 A8 3C", "02 05 FF 0D FF 29 EC"],
        # The replies have the shape of FEIG's, and the requests have not.
        ["08 00 C0 FF FF FF 01 9F", "06 00 C0 01 5F 49"],
        # Both sides read as FEIG's replies, after a start byte.
        ["7E 06 01 C0 00 D3 D4", "7E 06 01 C0 01 F2 C4"],
    ],
)
def test_a_device_whose_frames_only_resemble_ours_gets_no_cause(frames, monkeypatch):
    monkeypatch.setattr(garbage, "misread_common_frames", lambda *_: None)
    analyzer = Analyzer()
    analyzer.feed(exchanged(*map(bytes.fromhex, frames * 2)))
    analyzer.finish()
    assert not analyzer.diagnosis.byte_faults.found


def test_a_wrong_checksum_is_named_though_the_sides_are_swapped():
    assert cause_of(sent(*[with_modbus(INVENTORY)] * 3, side="reader")).code == "wrong-checksum"


def test_a_start_byte_shows_the_protocol_though_the_other_side_is_unexplained():
    frames = ["F5 04 00 FB FF 03 00", "F5 0A 00 F5 FF 00 03 04 08 9C 41 E7 2B 2C"]
    assert cause_of(exchanged(*map(bytes.fromhex, frames))).code == "wrong-checksum"


def test_a_glitch_on_the_silent_side_does_not_hide_a_wrong_checksum():
    assert cause_of(exchanged(with_modbus(INVENTORY), b"\xff")).code == "wrong-checksum"


@pytest.mark.parametrize("frame", ["07 FF B0 01", "F5 04 00 FB FF 03", "00 00 FF 04 FC D4 4A"])
def test_a_frame_that_is_plainly_cut_short_is_not_compared_with_misreadings(frame, monkeypatch):
    monkeypatch.delattr(garbage, "misread_common_frames")
    _, (record,), _ = analyzed(sent(bytes.fromhex(frame)))
    assert record.damage == "truncated"
