"""Most of a long capture is one poll that finds nothing, again and again. Later stages need not see them all.

Two such exchanges in a row take a stage to where any further one leaves it. So from the third on, the
frames are marked as `repeated`, and a stage that had nothing to say about the second may pass them by.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import filterfalse, groupby
from operator import attrgetter
from typing import Final

from dissectors.core.roles import Trait
from dissectors.engine.message import Message
from sniffer.session.frame import Frame
from sniffer.session.matching import reports_no_tag

EXCHANGES_SEEN: Final = 2
# A request, its acknowledgement and its reply.
_LONGEST_EXCHANGE: Final = 3
_REPEATED: Final = attrgetter("repeated")


def says_no_tag(reply: Message) -> bool:
    return reports_no_tag(reply) and not reply.uids


def empty_poll(request: Message, reply: Message) -> bytes | None:
    """If the exchange is a poll that finds nothing: what its repeats have in common."""
    if not says_no_tag(reply) or Trait.INVENTORY not in request.traits:
        return None
    offset = request.protocol.sequence_offset
    bodies = request.body, reply.body
    return b"".join(bodies if offset is None else (each[:offset] + each[offset + 1 :] for each in bodies))


def without_repeats(frames: Iterable[Frame]) -> Iterator[Frame]:
    return filterfalse(_REPEATED, frames)


def runs_of(frames: Iterable[Frame]) -> Iterator[tuple[bool, Iterator[Frame]]]:
    """Stretches of frames, each with whether they are repeats."""
    return groupby(frames, _REPEATED)


class Sieve:
    """Keeps repeats from the stages that write on frames, unless they wrote on the exchange before."""

    def __init__(self, stages: Callable[[list[Frame]], None], need_all: Callable[[], bool]) -> None:
        self._stages, self._need_all = stages, need_all
        self._latest: Sequence[Frame] = ()

    def run(self, frames: Iterable[Frame]) -> None:
        for repeated, stretch in runs_of(frames):
            if repeated and not (
                self._need_all() or any(each.findings or each.card for each in self._latest)
            ):
                continue
            seen = list(stretch)
            for frame in seen if repeated else ():
                frame.repeated = False
            self._stages(seen)
            self._latest = seen[-_LONGEST_EXCHANGE:]
