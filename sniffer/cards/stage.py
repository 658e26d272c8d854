"""The stage between session and diagnosis. It tells each frame its card, and has its fields fit that card."""

from collections.abc import Sequence

from dissectors.engine import fastpath
from sniffer.cards.fastpath.exchanges import TagsForDecoding
from sniffer.cards.fitting import Fitter
from sniffer.cards.tags import Tags
from sniffer.session.frame import Frame


class CardStage:
    def __init__(self) -> None:
        self._tags = (
            TagsForDecoding() if fastpath.enabled() else Tags(recent_only=True, on_visits=Fitter().fit)
        )

    def run(self, frames: Sequence[Frame]) -> None:
        """Batches must come in order."""
        self._tags.follow(frames)
