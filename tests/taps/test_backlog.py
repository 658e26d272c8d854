import tempfile

from hypothesis import given, settings
from hypothesis import strategies as st

from dissectors.core.line import Line
from sniffer.capture import Chunk, Gap
from sniffer.taps.backlog import BATCH_SIZE, Backlog, LineChange


def drain(backlog):
    items = []
    while not backlog.empty:
        items += backlog.take()
    return items


@settings(max_examples=50)
@given(st.lists(st.none() | st.integers(0, BATCH_SIZE), max_size=60))
def test_order_holds_across_memory_and_disk(steps):
    backlog, put, taken = Backlog("full", memory_size=2 * BATCH_SIZE), [], []
    for number, size in enumerate(steps):
        if size is None:
            taken += backlog.take()
        else:
            put.append(Chunk(number, "host", bytes([number]) * size))
            backlog.put(put[-1])
    assert taken + drain(backlog) == put


def test_overflow_leaves_a_gap_on_each_side_and_the_line_settings():
    backlog = Backlog("full", memory_size=BATCH_SIZE, spill_size=2 * BATCH_SIZE)
    for number in range(100):
        backlog.put(Chunk(number, ("host", "reader")[number % 2], bytes(BATCH_SIZE // 2)))
        if number == 50:
            backlog.put(LineChange(50, Line(9600)))
    backlog.put(Chunk(100, "host", b"later"))
    assert drain(backlog)[4:] == [
        Chunk(4, "host", b"", Gap("full")),
        Chunk(5, "reader", b"", Gap("full")),
        LineChange(50, Line(9600)),
        Chunk(100, "host", b"later"),
    ]


def test_no_room_for_the_temporary_file_is_a_gap(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    backlog = Backlog("full", memory_size=0)
    backlog.put(Chunk(1, "host", bytes(BATCH_SIZE)))
    assert drain(backlog) == [Chunk(1, "host", b"", Gap("full"))]
