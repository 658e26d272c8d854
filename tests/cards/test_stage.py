from types import SimpleNamespace

import pytest

from sniffer.cards import stage
from sniffer.inputs import capture_from_hex
from tests.conversations import frames_from

DAMAGED, GOOD = "> 07 FF B0 01 00 1C 57\n", "> 07 FF B0 01 00 1C 56\n"


@pytest.mark.parametrize(
    ("log", "count"),
    [(DAMAGED * 3, 0), (DAMAGED * 2 + GOOD + DAMAGED, 4), (DAMAGED * 40, 40)],
)
def test_the_model_follows_all_frames_in_order_once_one_needs_it(log, count, monkeypatch):
    frames, followed = frames_from(list(capture_from_hex(log).chunks), "feig"), []
    monkeypatch.setattr(stage, "_new_model", lambda: SimpleNamespace(follow=followed.extend))
    cards = stage.CardStage()
    for frame in frames:
        cards.run([frame])
    assert [each.number for each in followed] == list(range(1, count + 1))
