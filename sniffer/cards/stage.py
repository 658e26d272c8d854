"""The stage between session and diagnosis. It tells each frame its card, and has its fields fit that card.

Damaged frames and polls keep the fields that they have. So the model, which is slow to load, is made at the
first other frame, and follows the earlier ones then.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final

from dissectors.engine import fastpath
from sniffer.cards.carried import carries_others
from sniffer.cards.traits import is_poll
from sniffer.session.frame import Frame

if TYPE_CHECKING:
    from sniffer.cards.tags import Tags

# More than people paste.
MOST_HELD_BACK: Final = 32


class CardStage:
    def __init__(self) -> None:
        self._tags: Tags | None = None
        self._held_back: list[Frame] = []

    def run(self, frames: Sequence[Frame]) -> None:
        """Batches must come in order."""
        if self._tags is None:
            frames = self._held_back = [*self._held_back, *frames]
            if len(frames) <= MOST_HELD_BACK and not any(map(_needs_model, frames)):
                return
            self._tags, self._held_back = _new_model(), []
        self._tags.follow(frames)


def _needs_model(frame: Frame) -> bool:
    message = frame.message
    if message is None or message.damage or frame.control:
        return False
    # A damaged request may have been anything, and a poll may carry other commands.
    is_plain = not (message.request and message.request.damage) and not carries_others(message)
    return not (is_plain and is_poll(message.traits))


def _new_model() -> "Tags":
    from sniffer.cards.fastpath.exchanges import TagsForDecoding
    from sniffer.cards.fitting import Fitter
    from sniffer.cards.tags import Tags

    return TagsForDecoding() if fastpath.enabled() else Tags(recent_only=True, on_visits=Fitter().fit)
