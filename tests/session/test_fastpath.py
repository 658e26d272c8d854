"""Each shortcut against the plain path, on long runs of polls with all that may come between them."""

import random
from itertools import islice

import pytest

from benchmarks import traffic
from dissectors import registry
from dissectors.engine import fastpath
from dissectors.engine.fastpath import bodies
from dissectors.engine.fastpath.pruning import Pruned
from dissectors.engine.message import decode_request
from sniffer.analyzer import Analyzer
from sniffer.capture import Chunk
from sniffer.outputs.json_lines import json_lines
from sniffer.outputs.report.as_json import report_data
from sniffer.outputs.report.report import Report

every_protocol = pytest.mark.parametrize("name", registry.BUILT_IN)


def timed(sent):
    return [Chunk(number / 100, sender, raw) for number, (sender, raw) in enumerate(sent)]


def analyzed(chunks, name):
    analyzer = Analyzer(name)
    report, frames = Report(analyzer.diagnosis), []
    for batch in analyzer.batches(chunks):
        report.add(batch)
        frames += batch
    return frames, report


def everything(chunks, name):
    frames, report = analyzed(chunks, name)
    return [(json_lines([each]), each.latency, each.card) for each in frames], report_data(report)


def assert_same_both_ways(chunks, name):
    quick = everything(chunks, name)
    with fastpath.switched(False):
        assert quick == everything(chunks, name)


def polls_between_all_exchanges(name):
    """Each exchange of the bundled conversation leaves its own state for the polls after it."""
    polls = list(islice(traffic.polling(name), 10))
    exchanges = dict.fromkeys((request.raw, reply.raw) for request, reply in traffic.healthy_exchanges(name))
    return list(traffic.with_senders((raw for pair in exchanges for raw in (*pair, *polls)), name))


@every_protocol
def test_most_of_a_nights_polling_is_passed_by(name):
    chunks = timed(islice(traffic.with_senders(traffic.polling(name), name), 700))
    frames, _ = analyzed(chunks, name)
    assert sum(each.repeated for each in frames) > 0.9 * len(frames)
    assert not any(each.repeated for each in frames if each.uids)
    assert_same_both_ways(chunks, name)


@every_protocol
def test_polls_read_the_same_whatever_came_before(name):
    assert_same_both_ways(timed(polls_between_all_exchanges(name)), name)


@every_protocol
def test_polls_read_the_same_amid_losses_and_pieces(name):
    chance, sent = random.Random(name), []
    for sender, raw in polls_between_all_exchanges(name):
        cut = chance.randrange(1, len(raw))
        ways = [raw], [], [raw[:cut]], [raw[:cut], raw[cut:]], [raw[1:]], [raw[2:]], [raw[:-1]]
        sent += [(sender, each) for each in chance.choices(ways, [70, 1, 1, 2, 1, 1, 1])[0]]
    assert_same_both_ways(timed(sent), name)


@every_protocol
def test_reads_that_repeat_read_the_same(name):
    once = [message.raw for pair in traffic.healthy_exchanges(name) for message in pair]
    each_twice = [raw for start in range(0, len(once), 2) for raw in once[start : start + 2] * 2]
    assert_same_both_ways(timed(traffic.with_senders(each_twice, name)), name)


def test_every_poll_with_the_field_off_has_its_finding():
    wrap = registry.framing_of("rd220").wrap
    field_off = [wrap(bytes.fromhex("00 00 01 31")), wrap(bytes.fromhex("00 00 01 31 01"))]
    polls = islice(traffic.polling("rd220"), 2, 22)
    chunks = timed(traffic.with_senders([*field_off, *polls], "rd220"))
    frames, _ = analyzed(chunks, "rd220")
    assert [[each.code for each in frame.findings] for frame in frames[2::2]] == [["wrong-mode"]] * 10
    assert_same_both_ways(chunks, "rd220")


def test_a_large_layout_grows_by_the_branches_that_are_taken():
    protocol = registry.load("pn532")
    commands = ("30 04", "A2 04 01 02 03 04", "00 A4 04 00 02 3F 00", "90 60 00 00 00", "30")
    frames = [protocol.framing.wrap(bytes.fromhex(f"D4 40 01 {each}")) for each in commands]

    def outline(message):
        return message.summary, message.facts, message.traits, message.findings

    with fastpath.switched(False):
        plain = [decode_request(protocol, each) for each in frames]
        expected = list(map(outline, plain))
    # Other tests have compiled this layout whole.
    reader = bodies._reader_of(plain[0].shape)
    reader.compiled, reader.uses = None, 0
    for _ in range(200):
        messages = [decode_request(protocol, each) for each in frames]
        assert list(map(outline, messages)) == expected
    is_pruned, reader.compiled = isinstance(reader.compiled, Pruned), None
    assert is_pruned
    assert all(each.regular for each in messages[:3])


@every_protocol
def test_new_tags_and_new_data_read_the_same(name):
    assert_same_both_ways(timed(islice(traffic.with_senders(traffic.varied(name), name), 200)), name)


class TellingData(random.Random):
    """Block data that often begins like a container, a message, a Wi-Fi password or a trailer."""

    STARTS = ("E1 10 12 00", "03 03 D0 00 00 FE", "10 27 00 08", "A0 A1 A2 A3 A4 A5 FF 07 80", "00 00 00 00")

    def randbytes(self, size):
        start = bytes.fromhex(self.choice(self.STARTS)) if self.random() < 0.2 else b""
        return (start + super().randbytes(size))[:size]


@every_protocol
def test_reads_amid_writes_and_telling_data_read_the_same(name):
    chance, uid, frames = TellingData(name), b"\1\2\3", []
    pairs = [tuple(map(traffic.Template, pair)) for pair in traffic.healthy_exchanges(name)]
    pairs = [(request, reply) for request, reply in pairs if request.blocks or reply.blocks or reply.uids]
    for turn, (request, reply) in enumerate(chance.choices(pairs, k=150)):
        uid = chance.randbytes(3) if chance.random() < 0.1 else uid
        frames += request.fill(uid, turn, chance), reply.fill(uid, turn, chance)
    assert_same_both_ways(timed(traffic.with_senders(frames, name)), name)


@pytest.mark.parametrize("timed_chunks", [False, True], ids=["raw", "timed"])
@pytest.mark.parametrize("side", [0, 1], ids=["host", "reader"])
@pytest.mark.parametrize("name", ["feig", "pepper", "rr3036"])
def test_one_side_without_directions_reads_the_same(name, side, timed_chunks):
    alone = list(islice(traffic.polling(name), side, 240, 2))
    other = traffic.healthy_exchanges(name)[0]
    frames = [*alone, other[side].raw, other[side].raw, *alone[:50], other[1 - side].raw, *alone[:10]]
    chunks = [Chunk(at / 10 if timed_chunks else None, "unknown", raw) for at, raw in enumerate(frames)]
    assert_same_both_ways(chunks, name)
