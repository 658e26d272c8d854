import random
from collections import deque
from itertools import islice

import pytest

from benchmarks.traffic import varied, with_senders
from sniffer.capture import Chunk
from sniffer.outputs.diff import packed_queue
from sniffer.outputs.diff.packed_queue import PackedQueue
from sniffer.outputs.diff.steps import Tally, steps_of
from tests.conversations import frames_from


def test_it_behaves_as_a_deque(monkeypatch):
    monkeypatch.setattr(packed_queue, "BATCH_SIZE", 3)
    chance, queue, model = random.Random(1), PackedQueue(), deque()
    for turn in range(600):
        # It fills and empties in turn.
        if not model or chance.random() < (0.2 if turn // 50 % 2 else 0.8):
            queue.append(turn)
            model.append(turn)
        else:
            assert queue[(at := chance.randrange(min(5, len(model))))] == model[at]
            assert queue.popleft() == model.popleft()
        assert (len(queue), list(queue)) == (len(model), list(model))


@pytest.mark.parametrize("name", ["feig", "pn532"])
def test_a_waiting_step_takes_a_fraction_of_its_room(name):
    """This fails if frames gain a part of a type that the queue only refers to."""
    chunks = [Chunk(None, *each) for each in islice(with_senders(varied(name), name), 400)]
    steps = list(steps_of(frames_from(chunks, name), Tally(name)))
    batch = packed_queue._packed(steps)
    assert len(batch.compressed) < 400 * len(steps)
    assert len(batch.referred_to) < len(steps)
    for copy, step in zip(packed_queue._unpacked(batch), steps, strict=True):
        assert (copy.identity, copy.frame.summary) == (step.identity, step.frame.summary)
        assert [each.fields() for each in copy.replies] == [each.fields() for each in step.replies]
