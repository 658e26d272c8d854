"""The two containers, and serial lines as other programs record them."""

import struct

import pytest

from sniffer.capture import HOST, READER, UNKNOWN
from sniffer.errors import SnifferError
from tests.formats.pcap.files import (
    REPLY,
    REQUEST,
    START,
    block,
    classic,
    interface,
    packet,
    read,
    rtac,
    section,
    transcript,
)

EXCHANGE = [(HOST, REQUEST), (READER, REPLY)]
PACKETS = [rtac(1, REQUEST), rtac(2, REPLY)]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("link_type", [250, 147])
def test_rtac_headers_in_either_byte_order(order, link_type):
    chunks, capture = read(classic(link_type, [*PACKETS, rtac(4), rtac(6)], order))
    assert (transcript(chunks), chunks[1].time, capture.sides_known) == (EXCHANGE, START + 1, True)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("resolution", "ticks"), [(9, 1_500_000_000), (3, 1500), (0x8A, 1536)])
def test_clocks(order, resolution, ticks):
    options = struct.pack(order + "HHB3xHHq", 9, 1, resolution, 14, 8, 100)
    chunks, _ = read(section(order) + interface(250, options, order) + packet(PACKETS[0], ticks, order=order))
    assert chunks[0].time == 101.5


def test_sections_of_different_byte_order_and_rare_blocks():
    obsolete = block(2, struct.pack("<HH4I", 0, 0, 0, 10**6, 18, 18) + PACKETS[0])
    simple = block(3, struct.pack(">I", 17) + PACKETS[1], ">")
    first = section() + block(0xBAD, b"anything") + interface(250) + obsolete
    chunks, _ = read(first + section(">") + interface(250, order=">") + simple)
    assert (transcript(chunks), [chunk.time for chunk in chunks]) == (EXCHANGE, [1.0, None])


def test_link_type_147_without_a_header():
    chunks, _ = read(classic(147, [bytes(14), REQUEST, REPLY]))
    assert transcript(chunks) == [(UNKNOWN, bytes(14)), (UNKNOWN, REQUEST), (UNKNOWN, REPLY)]


def test_direction_flags_tell_the_sides_apart():
    outbound, inbound = (struct.pack("<HHI", 2, 4, flags) for flags in (2, 1))
    chunks, capture = read(
        section() + interface(147) + packet(REQUEST, options=outbound) + packet(REPLY, options=inbound)
    )
    assert (transcript(chunks), capture.sides_known) == (EXCHANGE, False)


def test_an_interface_for_each_wire_is_one_stream():
    head = section() + interface(250) + interface(250)
    assert transcript(read(head + packet(PACKETS[0]) + packet(PACKETS[1], number=1))[0]) == EXCHANGE


def test_a_late_interface_is_named_and_can_be_chosen():
    content = section() + interface(250) + packet(rtac(1, b"AT")) + interface(250)
    content += b"".join(packet(data, number=1) for data in PACKETS)
    chunks, capture = read(content)
    assert transcript(chunks) == [(HOST, b"AT")]
    assert "--stream" in capture.warnings[0]
    assert transcript(read(content, stream="serial:1")[0]) == EXCHANGE


def test_snap_length_cuts_and_port_faults_are_gaps():
    chunks, _ = read(classic(250, [PACKETS[0], rtac(10)], snap=15))
    assert transcript(chunks) == [(HOST, REQUEST[:3]), (HOST, "gap"), (UNKNOWN, "gap")]


@pytest.mark.parametrize(
    "content",
    [
        classic(250, PACKETS) + struct.pack("<4I", 0, 0, 2**31, 2**31),
        section() + interface(250) + b"".join(map(packet, PACKETS)) + struct.pack("<3I", 6, 2**31, 0),
    ],
)
def test_an_oversized_block_ends_the_file_with_a_warning(content):
    chunks, capture = read(content)
    assert transcript(chunks) == EXCHANGE
    assert "the limit is 16 MiB" in capture.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"05 FF 01 00 5D B2", "not a pcap"),
        (classic(1, [])[:10], "ends inside its header"),
        (classic(1, []), "no packets"),
        (section(), "no packets"),
        (section() + packet(b"x"), "damaged at byte 28"),
        (classic(105, [b"x"]), "link type 105, which is not supported"),
        (classic(1, [bytes(60)]), "holds no serial data"),
    ],
)
def test_errors_name_the_cause(content, cause):
    with pytest.raises(SnifferError, match=cause):
        read(content)
