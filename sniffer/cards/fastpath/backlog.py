"""Tags whose reads are booked only when something asks for their memory. Most are forgotten before that."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from dissectors.standards.chips import Card, Evidence, shape_of
from sniffer.cards.fastpath.rehearsal import Read
from sniffer.cards.memory import Memory
from sniffer.cards.naming import card_of
from sniffer.cards.register import Register
from sniffer.cards.tag import Tag
from sniffer.session.frame import Frame

# These bound the memory. They take in all of a MIFARE Classic 1K, and the longest usual read.
MOST_UNBOOKED_READS, MOST_BLOCKS_A_READ = 64, 16


class _BookedTag(Tag):
    __slots__ = ("backlog", "memory")
    # The blocks that each read gave last, the oldest read first.
    backlog: dict[Read, Sequence[bytes]]
    memory: Memory


def _after_booking(name: str) -> Any:
    return property(lambda tag: getattr(tag.booked(), name))


class UnbookedTag(_BookedTag):
    """It knows only its chip. When asked for more, it books its reads and becomes an ordinary tag."""

    __slots__ = ()
    sketch, blocks, doubted, changes, afi, files, anonymized = map(
        _after_booking, ("sketch", "blocks", "doubted", "changes", "afi", "files", "anonymized")
    )

    def __init__(self, uid: bytes, memory: Memory) -> None:
        self.uid_bytes, self.memory, self.backlog, self.sightings = uid, memory, {}, 0
        self.evidence, self.card = _first_impression(shape_of(uid))
        self.chips = self.card.chips

    def learn(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self._identify()

    def has_room(self, blocks: Sequence[bytes]) -> bool:
        return len(self.backlog) < MOST_UNBOOKED_READS and len(blocks) <= MOST_BLOCKS_A_READ

    def booked(self) -> Tag:
        evidence, backlog = self.evidence, self.backlog
        self.__class__, self.backlog = _BookedTag, {}  # type: ignore[assignment]
        Tag.__init__(self, self.uid_bytes, evidence)
        for read, blocks in backlog.items():
            self.learn(read.evidence)
            self.memory.read(self, read.run._replace(blocks=tuple(blocks)), 0)
        self.learn(evidence)
        return self


@lru_cache(256)
def _first_impression(uid_shape: bytes) -> tuple[Evidence, Card]:
    return Evidence(uid_shape), card_of(Evidence(uid_shape))


class UnlistedRegister(Register):
    """Nobody lists its tags, so it notes no sightings."""

    def __init__(self, on_forgetting: Callable[[Tag], None], memory: Memory) -> None:
        super().__init__(on_forgetting)
        self._memory = memory

    def _new_tag(self, uid: bytes) -> Tag:
        return UnbookedTag(uid, self._memory)

    def sight(self, tag: Tag, frame: Frame) -> None:
        pass
