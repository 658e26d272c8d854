import threading
from types import SimpleNamespace

import pytest

from dissectors.core.findings import WARNING, Finding
from sniffer.capture import HOST, Chunk
from sniffer.diagnosis.diagnosis import Diagnosis
from sniffer.session.frame import Frame
from sniffer.tui.model import diagnoser, stepper
from sniffer.tui.model.diagnoser import Diagnoser
from sniffer.tui.model.document import Document
from sniffer.tui.model.stepper import Stepper
from tests.tui.driving import CONVERSATION, SMALL, feed_of, using


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    for module in (stepper, diagnoser):
        monkeypatch.setattr(
            module, "time", SimpleNamespace(perf_counter=lambda: clock.now, monotonic=lambda: clock.now)
        )
    return clock


def step_sizes(clock, reads):
    """Each byte takes as many microseconds as its value says."""

    def feed(batch):
        clock.now += sum(sum(chunk.data) for chunk in batch) / 1e6
        return batch

    steps = Stepper(SimpleNamespace(feed=feed, protocol="any"))
    batches = (batch for data in reads for batch in steps.batches([Chunk(None, HOST, data)]))
    return [sum(len(chunk.data) for chunk in steps.feed(batch)) for batch in batches]


def test_steps_grow_on_quick_traffic_and_shrink_on_slow(clock):
    quick, slow = [256, 512, 1024, 2048, 2048], [2048, 1024, 512, 256, 256]
    assert step_sizes(clock, [bytes(sum(quick)) + bytes([20]) * sum(slow)]) == quick + slow


def test_a_trickle_on_a_live_line_does_not_enlarge_the_steps(clock):
    assert step_sizes(clock, [bytes([20])] * 5 + [bytes([20]) * 512]) == [1] * 5 + [256, 256]


def test_a_slow_verdict_is_repeated_rarely_only_while_decoding_is_behind(clock, monkeypatch):
    def search(_):
        clock.now += 0.5

    monkeypatch.setattr(Diagnosis, "notice", search)
    verdicts = Diagnoser(Diagnosis())
    assert verdicts.is_due(loading=True, behind=True)
    verdicts.run()
    assert not verdicts.is_due(loading=False, behind=False)
    verdicts.outdated = True
    assert verdicts.is_due(loading=False, behind=False)
    assert not verdicts.is_due(loading=True, behind=False)
    clock.now += 2
    assert verdicts.is_due(loading=True, behind=False)
    assert not verdicts.is_due(loading=True, behind=True)
    clock.now += 9
    assert verdicts.is_due(loading=True, behind=True)


def test_a_late_reply_leaves_the_verdict_on_show_whole():
    request, diagnosis = Frame(0, 1.0, HOST, b"\x01", True), Diagnosis()
    request.number = 1
    request.note_missing_reply(Finding("no-response", WARNING, "No reply."))
    diagnosis.add([request])
    verdicts = Diagnoser(diagnosis)
    verdicts.run()
    request.note_missing_reply(None)
    diagnosis.amend([request])
    assert "No reply." in [group.message for group in verdicts.verdict.groups]


def test_decoding_waits_for_a_verdict_and_filtering_does_not():
    document = Document(feed_of(CONVERSATION))
    document.diagnoser.busy = True
    assert (document.work(1), len(document.store)) == (False, 0)
    document.diagnoser.busy = False
    document.work(1)
    document.diagnoser.busy = True
    document.set_filter("frame.number > 7")
    document.work(1)
    assert list(document.listing.numbers) == [8, 9, 10]


async def test_keys_are_answered_while_the_cause_is_sought(monkeypatch):
    found, verdict = threading.Event(), Diagnosis.verdict
    async with using(size=SMALL) as user:
        monkeypatch.setattr(Diagnosis, "verdict", lambda self: found.wait(30) and verdict(self))
        try:
            await user.press("x")
            await user.until(lambda: user.document.diagnoser.busy)
            await user.press("2")
            await user.sees("Looking for the cause")
        finally:
            found.set()
        await user.sees("sides-swapped")
