from pathlib import Path
from types import SimpleNamespace

import pytest

import captures
from dissectors import registry
from sniffer.cards import stage
from sniffer.inputs import capture_from_hex
from tests.conversations import frames_from, frames_in

DAMAGED, POLL, OTHER = "> 07 FF B0 01 00 1C 57\n", "> 07 FF B0 01 00 1C 56\n", "> 05 FF 63 D3 AE\n"


@pytest.mark.parametrize(
    ("log", "count"),
    [(DAMAGED * 2 + POLL, 0), (DAMAGED + POLL + OTHER + DAMAGED, 4), (DAMAGED * 40, 40)],
)
def test_the_model_follows_all_frames_in_order_once_one_needs_it(log, count, monkeypatch):
    frames, followed = frames_from(list(capture_from_hex(log).chunks), "feig"), []
    monkeypatch.setattr(stage, "_new_model", lambda: SimpleNamespace(follow=followed.extend))
    cards = stage.CardStage()
    for frame in frames:
        cards.run([frame])
    assert [each.number for each in followed] == list(range(1, count + 1))


@pytest.mark.parametrize("name", registry.BUILT_IN)
def test_the_model_tells_no_good_frame_its_card_that_could_be_held_back(name):
    frames = frames_in(Path(captures.__file__).with_name(f"{name}.hex"))
    held_back = [each for each in frames if not each.damage and not stage._needs_model(each)]
    assert held_back and not any(each.card for each in held_back)
