"""Turns frames into steps: what the host sent, with the replies that it got.

A step leaves out what two runs of one program need not share: times, sequence numbers, the form of the
frame, acknowledgements and filler.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Final

from dissectors.core.framing import Signal
from dissectors.core.roles import Role, Trait
from dissectors.engine.message import Message
from sniffer.capture import READER
from sniffer.session.frame import Frame
from sniffer.session.matching import reports_no_tag

# A step stays open for late replies until this many newer ones have begun.
OPEN_STEPS: Final = 8
# A reader that runs continuously answers one request without end. So many different replies are compared.
MOST_REPLIES: Final = 16
# The tags that a request may still be meant for.
RECENT_TAGS: Final = 16
# A capture may well begin amid a request. More bytes than these are not the rest of one.
LONGEST_TAIL: Final = 32
# A line end or a NUL behind a request. No request is as short.
LONGEST_APPENDAGE: Final = 3
# Commands that take only a part of a UID take four bytes of it.
UID_PART: Final = 4

_CHANGES: Final = frozenset({Trait.WRITES, Trait.ALTERS, Trait.IRREVERSIBLE})


@dataclass(eq=False, slots=True)
class Step:
    # A request, a control frame or junk from the host, or an event from the reader.
    frame: Frame
    # The UIDs that the reader had last reported by then, the latest at the end.
    tags: tuple[bytes, ...] = ()
    # The seconds since the record before it.
    pause: float | None = None
    # The filler with which the host woke the reader first.
    wake_up: Frame | None = None
    # A few bytes that the host sent right behind the request.
    appendage: Frame | None = None
    replies: list[Frame] = field(default_factory=list)
    # The first frame that was damaged or got no reply, where the host then tried again; and its tries.
    mishap: Frame | None = None
    tries: int = 1
    # The round of polling that it belongs to, if that was repeated.
    cycle: tuple[Step, ...] = ()
    # True also for the steps in `cycle`, which are copies without a cycle of their own.
    is_repeated: bool = False
    # Three grades of likeness. `request` is equal for the same request, even to another tag.
    request: Hashable = None
    # Equal if, besides, both steps are idle or neither is.
    key: Hashable = None
    # Equal for the very same bytes with the same result.
    identity: Hashable = None
    # Whether it looks for tags, and whether it did so in vain.
    is_poll: bool = False
    is_idle: bool = False
    is_last: bool = False

    @property
    def by_host(self) -> bool:
        return self.frame.direction != READER

    @property
    def reply(self) -> Frame | None:
        return self.replies[0] if self.replies else None

    @property
    def is_unanswered(self) -> bool:
        """A capture that ends first does not say, nor does a log that leaves the replies out."""
        return not (self.replies or self.frame.reply_left_out) and (self.frame.unanswered or not self.is_last)

    @property
    def changes_tag(self) -> bool:
        return self.frame.message is not None and not _CHANGES.isdisjoint(self.frame.message.traits)


@dataclass
class Tally:
    """What was read of one capture."""

    name: str
    protocol: str | None = None
    records: int = 0
    requests: int = 0
    # The requests that were left out as repeated polling.
    folded: int = 0


def content(frame: Frame) -> bytes:
    """The body, without a sequence number."""
    message = frame.message
    if message is None or not message.body:
        return frame.raw.strip(b"\0") if frame.control else frame.raw
    at = message.protocol.sequence_offset
    return message.body if at is None else message.body[:at] + message.body[at + 1 :]


def finds_no_tag(reply: Message) -> bool:
    if reports_no_tag(reply):
        return True
    # Some readers report success, and count zero tags.
    return reply.summary.endswith("no tag")


def steps_of(frames: Iterable[Frame], tally: Tally) -> Iterator[Step]:
    held: Step | None = None
    for step in _exchanges(frames, tally):
        if held and _is_retry(step, held):
            step.mishap, step.tries = held.mishap or held.reply or held.frame, held.tries + step.tries
            step.pause = held.pause
            step.frame = held.frame if held.frame.damage == step.frame.damage else step.frame
        elif held:
            yield _finished(held)
        held = step
    if held:
        held.is_last = True
        yield _finished(held)


def _exchanges(frames: Iterable[Frame], tally: Tally) -> Iterator[Step]:
    steps: deque[Step] = deque()
    tags: tuple[bytes, ...] = ()
    wake_up: Frame | None = None
    last_time: float | None = None
    for frame in frames:
        tally.records += 1
        tally.protocol = frame.protocol or tally.protocol
        message, kind = frame.message, frame.kind
        if frame.echo or frame.is_gap:
            continue
        if kind == "filler":
            wake_up = frame if frame.direction != READER and frame.raw.strip(b"\0") else wake_up
            continue
        if frame.direction == READER and message and not frame.damage:
            for uid in message.all_with(Role.UID):
                tags = (*[each for each in tags[1 - RECENT_TAGS :] if each != uid], uid)
        if steps and _is_appendage(frame, steps[-1]):
            steps[-1].appendage = frame
        elif _begins_step(frame):
            tally.requests += kind == "request"
            pause = None if frame.time is None or last_time is None else frame.time - last_time
            steps.append(Step(frame, tags, pause, wake_up))
            wake_up = None
            if len(steps) > OPEN_STEPS:
                yield steps.popleft()
        elif kind == "response":
            asked = next((step for step in reversed(steps) if step.frame.number == frame.request), None)
            if asked:
                _add_reply(asked, frame)
        elif kind == "junk" and steps:
            steps[-1].mishap = steps[-1].mishap or frame
        last_time = frame.time
    yield from steps


def _begins_step(frame: Frame) -> bool:
    if frame.direction == READER:
        return frame.kind == "event"
    if frame.control:
        return frame.control.from_host is not Signal.REPEAT
    is_tail = frame.number == 1 and not (frame.framed or frame.meant) and len(frame.raw) <= LONGEST_TAIL
    return not is_tail


def _is_appendage(frame: Frame, step: Step) -> bool:
    follows_request = frame.number == step.frame.number + 1 and frame.direction == step.frame.direction
    return frame.kind == "junk" and step.by_host and follows_request and len(frame.raw) <= LONGEST_APPENDAGE


def _add_reply(step: Step, reply: Frame) -> None:
    if step.replies and step.replies[-1].damage:
        # The host has asked for the reply again.
        step.mishap, step.tries = step.replies.pop(), step.tries + 1
    if len(step.replies) < MOST_REPLIES and all(content(each) != content(reply) for each in step.replies):
        step.replies.append(reply)


def _is_retry(step: Step, before: Step) -> bool:
    failed = before.reply.damage if before.reply else before.frame.unanswered or before.frame.damage
    return bool(failed) and content(step.frame) == content(before.frame)


def _finished(step: Step) -> Step:
    frame, reply = step.frame, step.reply and step.reply.message
    traits = frame.message.traits if frame.message else frozenset()
    in_vain = finds_no_tag(reply) if reply else Trait.WAITS in traits and not frame.unanswered
    is_addressed = bool(frame.message and (frame.uids or frame.message.block_phrase))
    step.is_poll = Trait.INVENTORY in traits or frame.kind == "event" or (in_vain and not is_addressed)
    step.is_idle = step.is_poll and in_vain
    sent = content(frame)
    step.request = frame.direction, _without_tags(sent, step.tags[-1:]), frame.damage, step.appendage is None
    step.key = step.request, step.is_idle
    if step.is_poll:
        # The strength of a tag's signal, or a counter, makes no other result.
        result: Hashable = tuple((each.status, *each.uids) for each in step.replies)
    else:
        result = tuple(map(content, step.replies))
    step.identity = step.key, sent, result, step.mishap is None
    return step


def _without_tags(sent: bytes, tags: Iterable[bytes]) -> bytes:
    for uid in tags:
        for form in (uid, uid[::-1], uid[-UID_PART:], uid[:UID_PART]):
            sent = sent.replace(form, b"UID") if any(form) and len(form) >= UID_PART else sent
    return sent
