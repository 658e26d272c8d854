"""The stage between session and diagnosis. It tells each frame its card, and has its fields fit that card.

A damaged frame keeps the fields that it has. So the model, which is slow to load, is made
at the first other frame, and follows the damaged ones then.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final

from dissectors.engine import fastpath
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
            if len(frames) <= MOST_HELD_BACK and all(
                not each.message or each.message.damage for each in frames
            ):
                return
            self._tags, self._held_back = _new_model(), []
        self._tags.follow(frames)


def _new_model() -> "Tags":
    from sniffer.cards.fastpath.exchanges import TagsForDecoding
    from sniffer.cards.fitting import Fitter
    from sniffer.cards.tags import Tags

    return TagsForDecoding() if fastpath.enabled() else Tags(recent_only=True, on_visits=Fitter().fit)
