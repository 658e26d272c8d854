"""Frames in a few dozen bytes each. A `Frame` is made anew, and decoded again, when it is asked for."""

import json
import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import attrgetter
from typing import Final, NamedTuple

from dissectors.core.findings import RANK, Finding
from dissectors.core.protocol import Command, Protocol, Status
from dissectors.engine.message import Damage, Message, Part, decode_reply, decode_request, unframed_event
from sniffer.capture import HOST, Direction
from sniffer.session.frame import OVERHEAD, Frame, Kind

# Polling repeats itself, so small caches spare most of the work.
MOST_CACHED: Final = 4096


class _Recipe(NamedTuple):
    """What besides its bytes is needed to make a frame again. Most frames share one of a few."""

    direction: Direction
    framed: bool
    inferred: bool
    damage: Damage | None
    protocol_name: str | None
    kind: Kind
    protocol: Protocol | None = None
    command: Command | None = None
    status: Status | None = None
    parts: tuple[Part, ...] = ()


_ON_THE_LINE: Final = ("direction", "framed", "inferred", "damage", "protocol")
# The fields of a recipe, as far as a frame has them.
_FACTS: Final = attrgetter(*_ON_THE_LINE, "kind")
_FACTS_OF_DECODED: Final = attrgetter(
    *_ON_THE_LINE, "message.kind", "message.protocol", "message.command", "message.status"
)


class _StoredFrame(Frame):
    """It is decoded only once its message is asked for, which most filters never do."""

    __slots__ = ("decode", "recipe")
    recipe: _Recipe
    decode: Callable[[int], Message | None]

    def __getattr__(self, name: str) -> Message | None:
        if name != "message":
            raise AttributeError(name)
        self.message = self.decode(self.number)
        return self.message

    @property
    def kind(self) -> Kind:
        return self.recipe.kind

    @property
    def command(self) -> str | None:
        return self.recipe.command.name if self.recipe.command else None

    @property
    def status(self) -> str | None:
        return (self.recipe.status.name or None) if self.recipe.status else None


class _Blobs:
    """Byte strings end to end, numbered from 1."""

    def __init__(self) -> None:
        self._data = bytearray()
        self._ends = array("Q", [0])

    def add(self, blob: bytes) -> int:
        self._data += blob
        self._ends.append(len(self._data))
        return len(self._ends) - 1

    def extend(self, blobs: Sequence[bytes]) -> None:
        self._ends.fromlist([*accumulate(map(len, blobs), initial=len(self._data))][1:])
        self._data += b"".join(blobs)

    def get(self, number: int) -> bytes:
        return bytes(self._data[self._ends[number - 1] : self._ends[number]])


class _FindingLists:
    """Numbers lists of findings. They are packed, because a dead reader makes a new one for every frame."""

    def __init__(self) -> None:
        self._blobs = _Blobs()
        self.add = lru_cache(MOST_CACHED)(self._add)
        self.get = lru_cache(MOST_CACHED)(self._get)
        self._add_one = lru_cache(MOST_CACHED)(lambda each: self._blobs.add(json.dumps(each).encode()))

    def _add(self, findings: tuple[Finding, ...]) -> int:
        return self._blobs.add(array("I", map(self._add_one, findings)).tobytes())

    def _get(self, number: int) -> tuple[Finding, ...]:
        members = array("I", self._blobs.get(number))
        return tuple(Finding(*json.loads(self._blobs.get(each))) for each in members)


class FrameStore:
    """Everything is indexed by frame number, so each array begins with an unused entry."""

    def __init__(self) -> None:
        self.start: float | None = None
        self.has_good_frame = False
        # The `RANK` of each frame's worst finding, or 0.
        self.ranks = bytearray(1)
        self.rank_counts = [0] * (len(RANK) + 1)
        # Equal for frames that repeat each other. Odd for a response to a known request.
        self.likeness = array("q", [0])
        self._raw = _Blobs()
        self._times = array("d", [math.nan])
        self._latencies = array("d", [math.nan])
        self._requests = array("I", [0])
        self._replies = array("I", [0])
        self._findings = array("I", [0])
        self._finding_lists = _FindingLists()
        self._recipe_numbers = array("I", [0])
        self._recipes: list[_Recipe] = []
        self._meant: dict[int, str] = {}
        self._recent_recipes: dict[object, int] = {}
        self._decode = lru_cache(MOST_CACHED)(self._decode_anew)

    def __len__(self) -> int:
        return len(self._times) - 1

    def extend(self, frames: Sequence[Frame]) -> None:
        """The frames' numbers must go on from the last one. A column at a time is quicker than a frame."""
        first, nan = len(self) + 1, math.nan
        if self.start is None:
            self.start = next((each.time for each in frames if each.time is not None), None)
        self._raw.extend([each.raw for each in frames])
        self._latencies.fromlist([nan if each.latency is None else each.latency for each in frames])
        self._requests.fromlist([each.request or 0 for each in frames])
        self._recipe_numbers.fromlist([*map(self._recipe_number, frames)])
        self.likeness.fromlist([*map(_likeness, frames)])
        self._replies.fromlist([0] * len(frames))
        self._findings.fromlist([0] * len(frames))
        self.ranks += bytes(len(frames))
        # It comes last, because it gives the length, by which saving goes in another thread.
        self._times.fromlist([nan if each.time is None else each.time for each in frames])
        for number, frame in enumerate(frames, first):
            if frame.request and not self._replies[frame.request]:
                self._replies[frame.request] = number
            if frame.findings:
                self.amend(frame)
            if frame.meant:
                self._meant[number] = frame.meant

    def amend(self, frame: Frame) -> None:
        """Take over the findings of a frame that is stored already."""
        number, findings = frame.number, frame.findings
        self._findings[number] = self._finding_lists.add(findings) if findings else 0
        rank = max([RANK[each.severity] for each in findings], default=0)
        self.rank_counts[self.ranks[number]] -= 1
        self.rank_counts[rank] += 1
        self.ranks[number] = rank

    def count_of(self, severity: str) -> int:
        """How many frames have a finding of this severity and none that is worse."""
        return self.rank_counts[RANK[severity]]

    def is_plain_overhead(self, number: int) -> bool:
        """Whether it is a control frame or filler, with no finding."""
        return self._recipes[self._recipe_numbers[number]].kind in OVERHEAD and not self.ranks[number]

    def time_of(self, number: int) -> float | None:
        time = self._times[number]
        return None if math.isnan(time) else time

    def _time_before(self, number: int) -> float | None:
        if self.time_of(number) is None:
            return None
        return next(
            (time for each in range(number - 1, 0, -1) if (time := self.time_of(each)) is not None), None
        )

    def partner_of(self, number: int) -> int | None:
        """A response's request, or a request's first response."""
        return self._requests[number] or self._replies[number] or None

    def frame(self, number: int) -> Frame:
        recipe = self._recipes[self._recipe_numbers[number]]
        frame = _StoredFrame(
            number, self.time_of(number), recipe.direction, self._raw.get(number), recipe.framed
        )
        del frame.message
        frame.recipe, frame.decode = recipe, self._message
        frame.number, frame.protocol = number, recipe.protocol_name
        frame.start, frame.previous_time = self.start, self._time_before(number)
        frame.damage, frame.inferred = recipe.damage, recipe.inferred
        frame.request = self._requests[number] or None
        if not math.isnan(latency := self._latencies[number]):
            frame.latency = latency
        if findings := self._findings[number]:
            frame.restore(self._finding_lists.get(findings))
            frame.meant = self._meant.get(number)
        return frame

    def frames(self) -> Iterator[Frame]:
        """Those that are stored by now."""
        return map(self.frame, range(1, len(self) + 1))

    def _recipe_number(self, frame: Frame) -> int:
        message = frame.message
        facts = _FACTS_OF_DECODED(frame) if message else _FACTS(frame)
        parts = message.parts if message else ()
        # Layouts cannot be hashed. The recipe keeps them alive, so their ids stay theirs.
        key = (facts, *[(id(part.layout), *part[1:]) for part in parts]) if parts else facts
        number = self._recent_recipes.get(key)
        if number is None:
            if len(self._recent_recipes) >= MOST_CACHED:
                self._recent_recipes.clear()
            number = self._recent_recipes[key] = len(self._recipes)
            self._recipes.append(_Recipe(*facts)._replace(parts=parts))
            self.has_good_frame |= frame.framed and not frame.damage
        return number

    def _message(self, number: int) -> Message | None:
        request = self._message(self._requests[number]) if self._requests[number] else None
        return self._decode(self._recipe_numbers[number], self._raw.get(number), request)

    def _decode_anew(self, recipe_number: int, raw: bytes, request: Message | None) -> Message | None:
        recipe = self._recipes[recipe_number]
        if recipe.protocol is None:
            return None
        if recipe.command and not recipe.framed:
            return unframed_event(recipe.protocol, raw, recipe.command, *recipe.parts)
        if recipe.kind == "request" or (recipe.kind == "control" and recipe.direction == HOST):
            message = decode_request(recipe.protocol, raw, recipe.damage)
        else:
            message = decode_reply(recipe.protocol, raw, request, recipe.damage)
        return message.extended(*recipe.parts) if recipe.parts else message


def _likeness(frame: Frame) -> int:
    """Sequence numbers do not count, nor does `no-response`, which a live line adds only later."""
    content = frame.raw
    if frame.message and frame.framed and (offset := frame.message.protocol.sequence_offset) is not None:
        content = frame.message.body[:offset] + frame.message.body[offset + 1 :]
    codes = (
        [each.code for each in frame.findings if each is not frame.missing_reply] if frame.findings else ()
    )
    return hash((frame.direction, content, *codes)) & ~1 | (frame.request is not None)
