"""The latest frames, to look back from a failure at what led up to it."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Final, NamedTuple

from dissectors.core.protocol import Outcome
from dissectors.core.roles import Role, Trait
from dissectors.engine.fields import describe
from dissectors.engine.message import Message
from sniffer.capture import READER
from sniffer.session.frame import Frame
from sniffer.session.matching import address_of, reports_no_tag

# Enough for a host that reads all of a MIFARE Classic 4K after selecting it once.
KEPT_FRAMES: Final = 1024


class Exchange(NamedTuple):
    """An undamaged request with its undamaged reply."""

    request: Message
    reply: Message
    request_number: int
    frame: Frame

    @property
    def number(self) -> int:
        return self.frame.number

    @property
    def name(self) -> str:
        return self.request.command.name if self.request.command else "an unknown command"

    @property
    def address(self) -> int | None:
        return address_of(self.request)

    @property
    def found_no_tag(self) -> bool:
        return reports_no_tag(self.reply)

    @property
    def succeeded(self) -> bool:
        status = self.reply.status
        carried_out = status is not None and status.outcome in (Outcome.OK, Outcome.PENDING)
        return carried_out and not self.found_no_tag and Trait.REFUSED not in self.reply.traits

    def has(self, *traits: Trait) -> bool:
        """Whether the request, the reply or the reply's status has one of these."""
        return not self.traits.isdisjoint(traits)

    @property
    def traits(self) -> frozenset[Trait]:
        status = self.reply.status
        return self.request.traits.union(self.reply.traits, status.traits if status else ())


def text_with(message: Message, role: Role) -> str | None:
    """How the first field with this role reads."""
    return next((describe(spec, value) for spec, value in message.facts if spec.role is role), None)


def exchange_of(frame: Frame) -> Exchange | None:
    """The exchange that a reply completes, if there is no doubt about it."""
    reply = frame.message
    request = reply.request if reply else None
    if not reply or not request or frame.request is None or frame.uncertain or reply.damage or request.damage:
        return None
    return Exchange(request, reply, frame.request, frame)


def hides_a_step(frame: Frame) -> bool:
    """Whether the host may have done something here whose effect the capture does not show."""
    message = frame.message
    if message is None:
        return frame.is_gap or frame.direction != READER
    unknown = message.kind == "request" and message.command is None
    return bool(message.damage) or unknown or frame.unanswered or frame.uncertain


class History:
    def __init__(self) -> None:
        self._frames: deque[Frame] = deque()

    def add(self, frames: Sequence[Frame]) -> None:
        """Keeps all of this batch, however large, and enough frames before it."""
        room = KEPT_FRAMES + len(frames)
        if (self._frames.maxlen or 0) < room:
            self._frames = deque(self._frames, room)
        self._frames.extend(frames)

    def latest(self) -> Iterator[Frame]:
        return reversed(self._frames)

    def before(self, number: int) -> Iterator[Frame]:
        """The frames before this one, the latest first."""
        later = max(0, self._frames[-1].number - number + 1)
        return islice(self.latest(), later, later + KEPT_FRAMES)

    def request_of(self, exchange: Exchange) -> Frame | None:
        frame = next(self.before(exchange.request_number + 1), None)
        return frame if frame and frame.number == exchange.request_number else None

    def leading_to(self, exchange: Exchange) -> Iterator[Exchange]:
        """The same reader's earlier exchanges, the latest first, for as long as none can be missing."""
        for frame in self.before(exchange.request_number):
            if hides_a_step(frame):
                return
            if (earlier := exchange_of(frame)) and earlier.address == exchange.address:
                yield earlier
