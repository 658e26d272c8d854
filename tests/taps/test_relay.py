import random
import socket
import threading

import pytest

from sniffer.errors import SnifferError
from sniffer.live import Source, live_from
from tests.taps.bench import PATIENCE, REPLY, REQUEST, collect, joined, until


@pytest.fixture
def device():
    """A bound socket of ours, which refuses connections until a test lets it listen."""
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        server.settimeout(PATIENCE)
        yield server


@pytest.fixture
def relay(device):
    with live_from(Source(listen="0", connect=f"127.0.0.1:{device.getsockname()[1]}")) as live:
        yield live


def call(relay):
    host, port = relay.description.partition(",")[0].split(":")
    assert host == "127.0.0.1"
    return socket.create_connection((host, int(port)), PATIENCE)


def everything(connection):
    with connection.makefile("rb") as stream:
        return stream.read()


def test_connections_follow_one_another_and_a_half_close_passes(relay, device):
    device.listen()
    for _ in range(3):
        with call(relay) as host:
            host.sendall(REQUEST)
            host.shutdown(socket.SHUT_WR)
            with device.accept()[0] as reader:
                assert everything(reader) == REQUEST
                reader.sendall(REPLY)
            assert everything(host) == REPLY
    chunks = collect(relay, 3 * len(REQUEST + REPLY))
    assert [chunk[1:3] for chunk in chunks] == [("host", REQUEST), ("reader", REPLY)] * 3


def test_more_than_the_buffers_hold_passes_unchanged(relay, device):
    device.listen()
    data = random.Random(4).randbytes(12 << 20)
    with call(relay) as host, device.accept()[0] as reader:
        threading.Thread(target=lambda: (reader.sendall(data), reader.shutdown(socket.SHUT_WR))).start()
        assert everything(host) == data
    assert joined(collect(relay, len(data)), "reader") == data


def test_a_device_that_never_closes_does_not_shut_out_the_next_host(relay, device):
    device.listen()
    call(relay).close()
    with device.accept()[0], call(relay) as host, device.accept()[0] as reader:
        reader.sendall(REPLY)
        assert host.recv(100) == REPLY


def test_an_unreachable_reader_is_told_and_tried_again(relay, device):
    with call(relay) as host:
        assert everything(host) == b""
    assert "cannot be reached" in until(lambda: relay.notices)[0]
    device.listen()
    with call(relay) as host, device.accept()[0] as reader:
        host.sendall(REQUEST)
        assert reader.recv(100) == REQUEST


def test_an_address_in_use_is_refused(device):
    device.listen()
    address = f"127.0.0.1:{device.getsockname()[1]}"
    with pytest.raises(SnifferError, match="Another program listens there"):
        live_from(Source(listen=address, connect=address)).__enter__()
