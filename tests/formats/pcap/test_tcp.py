import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, TCP
from scapy.layers.inet6 import IPv6, IPv6ExtHdrHopByHop
from scapy.layers.l2 import CookedLinux, CookedLinuxV2, Dot1AD, Dot1Q, Ether, Loopback

from sniffer.capture import HOST, READER
from tests.formats.pcap.files import REPLY, REQUEST, Pipe, classic, read, sent, transcript

# With addresses given, scapy looks up nothing. These packets only ever go into files.
ETHERNET = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:02")
RAW_IP = 101
EXCHANGE = [(HOST, REQUEST), (READER, REPLY)]


def segment(sender, sequence, data=b"", flags="PA", port=50000, server=1234, version=4):
    ends = ["192.0.2.1", "192.0.2.2"] if version == 4 else ["2001:db8::1", "2001:db8::2"]
    (source, sport), (destination, dport) = [(ends[0], port), (ends[1], server)][
        :: 1 if sender == HOST else -1
    ]
    ip = (
        IP(src=source, dst=destination)
        if version == 4
        else IPv6(src=source, dst=destination) / IPv6ExtHdrHopByHop()
    )
    return ip / TCP(sport=sport, dport=dport, seq=sequence % 2**32, flags=flags) / data


def handshake(host=0, reader=0, **where):
    return [segment(HOST, host - 1, flags="S", **where), segment(READER, reader - 1, flags="SA", **where)]


def exchange(**where):
    return [segment(HOST, 0, REQUEST, **where), segment(READER, 0, REPLY, **where)]


def heard(packets, **options):
    return transcript(read(classic(RAW_IP, packets, **options))[0])


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize(
    ("link_type", "link"),
    [
        (1, ETHERNET),
        (1, ETHERNET / Dot1AD() / Dot1Q()),
        (0, Loopback()),
        (113, CookedLinux()),
        (276, CookedLinuxV2()),
    ],
    ids=["ethernet", "vlan", "loopback", "cooked", "cooked2"],
)
def test_link_types(link_type, link, version):
    padded = [bytes(link / packet) + bytes(6) for packet in exchange(version=version)]
    chunks, capture = read(classic(link_type, padded))
    assert (transcript(chunks), capture.sides_known) == (EXCHANGE, False)


DATA = bytes(range(40))
WRAPPING = 2**32 - 17
PIECES = [
    bytes(segment(HOST, WRAPPING + at, DATA[at : at + size])) for size in (5, 8) for at in range(0, 40, size)
]
OPENING = [bytes(packet) for packet in handshake(WRAPPING)]


@given(st.permutations(PIECES), st.booleans())
def test_reordering_overlaps_and_wrap_around(pieces, with_handshake):
    chunks, _ = read(classic(RAW_IP, OPENING * with_handshake + pieces))
    assert sent(chunks, HOST) == DATA
    assert not any(chunk.mark for chunk in chunks)
    assert [chunk.time for chunk in chunks] == sorted(chunk.time for chunk in chunks)


def test_a_hole_is_a_gap_and_the_order_of_the_sides_is_kept():
    later = [segment(HOST, 12, REQUEST), segment(READER, 5, REPLY)]
    assert heard(handshake() + exchange() + later) == [*EXCHANGE, (HOST, "gap"), *EXCHANGE]


def test_a_lost_last_segment_shows_in_the_close():
    assert heard([*handshake(), *exchange(), segment(READER, 10, flags="FA")]) == [*EXCHANGE, (READER, "gap")]


def test_keep_alives_resets_and_the_close_add_nothing():
    rest = [
        segment(HOST, 5, b"\0", "A"),
        segment(HOST, 6, flags="FA"),
        segment(HOST, 7, flags="A"),
        segment(READER, 5, b"refused", "R"),
    ]
    assert heard(handshake() + exchange() + rest) == EXCHANGE


def test_snap_length_cuts_are_gaps():
    assert heard(exchange(), snap=45) == [(HOST, REQUEST[:5]), (HOST, "gap"), (READER, REPLY)]


def test_reconnections_are_one_stream():
    same_ports = [*handshake(900, 70), segment(HOST, 900, REQUEST), segment(READER, 70, REPLY)]
    no_handshake = [segment(HOST, -(2**30), REQUEST), segment(READER, -(2**30), REPLY)]
    chunks, capture = read(classic(RAW_IP, exchange(port=50001) + exchange() + same_ports + no_handshake))
    assert (transcript(chunks), capture.warnings) == (EXCHANGE * 4, [])


def test_the_handshake_names_the_server_whatever_its_port():
    assert heard(handshake(server=60000) + exchange(server=60000)) == EXCHANGE


@pytest.mark.parametrize("gzipped", [False, True])
def test_a_late_stream_is_found_in_a_pipe(gzipped):
    download = bytes(segment(READER, 0, b"text " * 12_000, server=80))
    content = classic(RAW_IP, [download] * 80 + exchange() * 2)
    source = gzip.GzipFile(fileobj=Pipe(gzip.compress(content), 4096)) if gzipped else Pipe(content, 65536)
    chunks, capture = read(source)
    assert transcript(chunks) == EXCHANGE
    assert "tcp:192.0.2.2:80" in capture.warnings[0]
    assert sent(read(io.BytesIO(content), stream=":80")[0], READER) == b"text " * 12_000
