import bz2
import gzip
import io
import lzma
import os
import random
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sniffer.errors import SnifferError, UsageError
from sniffer.formats.opening import FORMAT_NAMES, PCAP_FORMATS
from sniffer.formats.source import BLOCK_SIZE
from sniffer.formats.text.encodings import MAX_LINE_LENGTH, lines_of
from sniffer.inputs import open_capture, open_sides
from tests.formats.conversation import ALL_BYTES, DUMPS, LOGS, TALK, opened, pairs, rows, turns


def test_missing_file_and_directory(tmp_path):
    with pytest.raises(SnifferError, match="no such file"):
        open_capture(tmp_path / "absent")
    with pytest.raises(SnifferError, match="directory"):
        open_capture(tmp_path)


REFUSED = {
    "empty": b"",
    "is empty": "".encode("utf-16"),
    "first 50,000 lines": b"\n" * 50_001 + b"05 FF",
    "no hex bytes": b"Dear Ada,\nthe cafe will be closed on 12 Dec 2026.\n",
    "PNG": b"\x89PNG\r\n\x1a\n" + bytes(30),
    "PDF": b"%PDF-1.7\n05 FF 01 00 5D B2",
    "zip": b"PK\x03\x04" + bytes(30),
    "LZ4": b"\x04\x22\x4d\x18\x64\x40\xa7" + ALL_BYTES,
    "zstd": b"\x28\xb5\x2f\xfd" + ALL_BYTES,
    "packed twice": gzip.compress(lzma.compress(b"05 FF")),
    "HTML page": "<!DOCTYPE html>\n<html><pre>05 FF 01 00 5D B2</pre>".encode("utf-16"),
    "damaged xz": lzma.compress(b"05 FF")[:14] + b"\xff" * 40,
    "damaged bzip2": bz2.compress(b"05 FF")[:14] + b"\xff" * 40,
    "cut short": gzip.compress(b"05 FF")[:11],
    "damaged gzip": gzip.compress(b"05 FF")[:10] + b"\xff" * 20,
    "times its size": gzip.compress(bytes(8_000_000)),
    "line longer": b"05 " * (MAX_LINE_LENGTH // 2),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(tmp_path, cause):
    with pytest.raises(SnifferError, match=cause):
        opened(tmp_path, REFUSED[cause])


def test_real_prose_is_refused(shared):
    with pytest.raises(SnifferError, match="not recognised"):
        open_capture(shared / "samples" / "LICENSE.zigbee4java.txt")


def test_a_manual_is_refused_or_doubted(shared):
    for manual in (shared / "manuals").iterdir():
        try:
            told = open_capture(manual).warnings[0]
        except SnifferError as error:
            told = str(error)
        assert "prose" in told


@pytest.mark.parametrize(
    "data",
    [ALL_BYTES, TALK[1][1], bytes(50), b"\xff\xfe" + b"\xf8\x80" * 9, random.Random(1).randbytes(200_000)],
    ids=["frames", "one frame", "zeros", "wrong baud rate", "noise"],
)
def test_other_binary_is_raw(tmp_path, data):
    capture, chunks = opened(tmp_path, data)
    assert (capture.format, turns(chunks), capture.progress()) == ("raw", [("unknown", data)], 1)


def test_input_format_overrides(tmp_path):
    assert turns(opened(tmp_path, "05 FF", input_format="raw")[1]) == [("unknown", b"05 FF")]
    with pytest.raises(SnifferError, match="when read as strace"):
        opened(tmp_path, "05 FF", input_format="strace")
    with pytest.raises(UsageError, match="socat"):
        opened(tmp_path, "05 FF", input_format="sokat")


@pytest.mark.parametrize(("packer", "name"), [(gzip, "gzip"), (bz2, "bzip2"), (lzma, "xz")])
def test_a_packed_file_whole_and_cut(tmp_path, packer, name):
    packed = packer.compress(LOGS["socat"].encode("utf-16"))
    assert turns(opened(tmp_path, packed)[1]) == TALK
    with pytest.raises(SnifferError, match=f"cut short.*{name} -dc"):
        opened(tmp_path, packed[:-8])


@pytest.mark.parametrize("margin", ["> ", "    "])
@pytest.mark.parametrize("name", ["socat", "spy", "sigrok", "saleae/decimal", "hhd/packets", "strace"])
def test_a_log_quoted_in_a_mail(tmp_path, name, margin):
    quoted = "".join(f"{margin}{line}".rstrip() + "\n" for line in LOGS[name].splitlines())
    capture, chunks = opened(tmp_path, f"Ada wrote:\n\n{quoted}\nRegards\n")
    assert (capture.format, capture.warnings) == (name.partition("/")[0], [])
    assert [data for _, data in turns(chunks)] == [data for _, data in TALK]


@pytest.mark.parametrize(
    "text",
    [
        "00000000: 05ff 0100 5db2 ....].",
        "000000.100 TX 0000 05 FF 01 00 5D B2 ....].",
        "> 2026/01/15 10:15:00.100000 length=6 from=0 to=5\n\n05 ff 01 00 5d b2 ....].",
    ],
)
def test_a_web_page_changes_the_spacing(tmp_path, text):
    capture, [chunk] = opened(tmp_path, text)
    assert (chunk.data, capture.warnings) == (TALK[0][1], [])


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_bomb_is_refused_before_its_first_chunk(tmp_path, packer):
    (tmp_path / "bomb").write_bytes(packer.compress(bytes(2_000_000)))
    with pytest.raises(SnifferError, match="times its size"):
        open_capture(tmp_path / "bomb")


@pytest.mark.parametrize(("digits", "gap"), [(8, "   "), (16, " ")], ids=["PowerShell 5", "PowerShell 7"])
def test_the_column_numbers_of_format_hex_are_not_bytes(tmp_path, digits, gap):
    ruler = " " * (digits + len(gap)) + pairs(bytes(range(16)))
    dump = (
        rows(ALL_BYTES[:30], "@")
        .replace("@", f"{0:0{digits}X}{gap}", 1)
        .replace("@", f"{16:0{digits}X}{gap}")
    )
    capture, chunks = opened(tmp_path, f"\n\n   Path: C:\\line.bin\n\n{ruler}\n\n{dump}")
    assert (turns(chunks), capture.warnings) == ([("unknown", ALL_BYTES[:30])], [])


def test_a_saleae_table_with_retyped_titles_and_numbers(tmp_path):
    table = "".join(f"UART,data,0.1{at},0.001,{byte}.0\n" for at, byte in enumerate(TALK[0][1]))
    capture, chunks = opened(tmp_path, f"Name,Type,Start Time,Duration,Data\n{table}")
    assert (turns(chunks), capture.warnings) == ([("unknown", TALK[0][1])], [])


def test_files_are_streamed(tmp_path):
    (tmp_path / "long").write_text(LOGS["hex"] * 5000)
    capture = open_capture(tmp_path / "long")
    assert capture.progress() < 0.1
    assert (sum(1 for _ in capture.chunks), capture.progress()) == (20_000, 1)


@pytest.mark.skipif(os.name != "posix", reason="needs select on a pipe")
def test_a_live_pipe_is_decoded_before_it_ends(monkeypatch):
    reading, writing = os.pipe()
    with os.fdopen(reading) as stdin, os.fdopen(writing, "wb", buffering=0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        pipe.write(LOGS["socat"].encode())
        chunks = open_capture("-").chunks
        assert turns([next(chunks) for _ in TALK]) == TALK


def test_standard_input_in_memory(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(LOGS["hex"].encode()))))
    assert turns(open_capture("-").chunks) == TALK


@given(st.integers(1, 9), st.sampled_from([None, "utf-16-le"]))
def test_blocks_may_end_anywhere(size, encoding):
    data = "a→\r\nb\rc\n\nd".encode(encoding or "utf-8")
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    assert list(lines_of(blocks, encoding, "")) == ["a→", "b", "c", "", "d"]


def test_sides_are_merged_by_time(tmp_path):
    for side in ("Host", "Reader"):
        rows = [
            row.replace(f"{side},", "") + ",,\n" for row in LOGS["saleae/search"].split("\n") if side in row
        ]
        (tmp_path / side).write_text("Time [s],Value,Parity Error,Framing Error\n" + "".join(rows))
    capture = open_sides(tmp_path / "Host", tmp_path / "Reader")
    assert (turns(capture.chunks), capture.sides_known, capture.clock_error) == (TALK, True, 1e-6)


def test_sides_without_common_times_take_turns(tmp_path):
    (tmp_path / "host").write_text("0.1 01\n0.2 02\n0.3 03\n0G 00 00 00")
    (tmp_path / "reader").write_bytes(b"\x04\x00")
    capture = open_sides(tmp_path / "host", tmp_path / "reader")
    assert [chunk[:3] for chunk in capture.chunks] == [
        (None, "host", b"\1"),
        (None, "reader", b"\4\0"),
        (None, "host", b"\2"),
        (None, "host", b"\3"),
    ]
    assert "line 4" in capture.warnings[0]


SEEDS = {name: text.encode() for name, text in (LOGS | DUMPS).items()}
TROUBLE = [
    b"9" * 5000,
    b"\n",
    b'"',
    b"\\",
    b"-",
    b"e999",
    b"nan",
    "٣²".encode(),
    b"\0",
    b"*\n",
    b" " * 3000,
    b"99",
]
edits = st.tuples(st.floats(0, 1), st.integers(0, 30), st.sampled_from(TROUBLE) | st.binary(max_size=3))


def assert_result_or_clear_error(tmp_path, content, **options):
    try:
        _, chunks = opened(tmp_path, content, **options)
    except SnifferError as error:
        assert str(tmp_path) in str(error) and len(str(error).splitlines()) <= 2
    else:
        assert all(chunk.data or chunk.mark for chunk in chunks)
        assert all(chunk.time is None or abs(chunk.time) < 1e11 for chunk in chunks)


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=30)
@given(changes=st.lists(edits, min_size=1, max_size=6))
def test_mutated_files(tmp_path, name, changes):
    content = bytearray(SEEDS[name])
    for place, length, replacement in changes:
        at = int(place * len(content))
        content[at : at + length] = replacement
    assert_result_or_clear_error(tmp_path, bytes(content))
    assert_result_or_clear_error(tmp_path, bytes(content), input_format=name.partition("/")[0])


@pytest.mark.parametrize("name", sorted(set(FORMAT_NAMES) - set(PCAP_FORMATS)))
def test_every_reader_survives_every_other_format(tmp_path, name):
    for content in SEEDS.values():
        assert_result_or_clear_error(tmp_path, content, input_format=name)


def test_a_capture_on_one_line_comes_in_blocks(tmp_path):
    data = bytes.fromhex("05 FF 69 89 01") * (BLOCK_SIZE // 2)
    (path := tmp_path / "long.hex").write_text(f"1.5 > {data.hex(' ')}\n2.5 < 06 00 69 00 F6 FA")
    *blocks, reply = open_capture(path).chunks
    assert [(each.time, each.direction, len(each.data)) for each in blocks] == [
        (1.5, "host", size) for size in (BLOCK_SIZE, BLOCK_SIZE, BLOCK_SIZE // 2)
    ]
    assert (b"".join(each.data for each in blocks), reply.time) == (data, 2.5)
