"""The model of the cards: it follows the frames, and sorts them into commands to tags and their replies.

It depends on nothing but the frames. The cards stage keeps one with the latest tags, and whoever needs the
tags of a whole capture lets another follow the same frames.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Final

from dissectors.core.roles import Role, Trait
from dissectors.engine.message import Message
from sniffer.bounds import drop_oldest
from sniffer.cards import memory, register
from sniffer.cards.carried import Placed, carries_others, replies_in, requests_in
from sniffer.cards.commands import Commands, Sent
from sniffer.cards.tag import Tag
from sniffer.cards.traits import is_poll
from sniffer.cards.visit import Visit
from sniffer.session.frame import Frame

# Hosts send a few requests ahead at most. The rest are those that never got a reply.
MOST_AWAITED: Final = 64

_CHOOSES_TAG: Final = frozenset({Trait.INVENTORY, Trait.SELECTS})


class Tags:
    memory_type, commands_type = memory.Memory, Commands

    def __init__(
        self, *, recent_only: bool = False, on_visits: Callable[[Frame, Sequence[Visit]], None] | None = None
    ) -> None:
        """`on_visits` is called for each frame that goes to a tag or comes from one, polls aside."""
        self._memory = self.memory_type(notes_changes=not recent_only)
        self._register = self._new_register(recent_only=recent_only)
        self._commands = self.commands_type(self._register, self._memory)
        self._on_visits = on_visits
        # By the number of the request.
        self._awaited: dict[int | None, list[Sent]] = {}
        # The latest command, whose reply another may fetch.
        self._fetchable: list[Sent] = []
        # The latest request until it is answered, and whether bytes from the host were unreadable since.
        self._unanswered: Message | None = None
        self._request_lost = False
        # Polling repeats one reply, which then adds nothing but a sighting of the same tags.
        # Only the fast path hands out one message twice.
        self._latest_poll: Message | None = None
        self._latest_found: Sequence[Tag] = ()

    def _new_register(self, *, recent_only: bool) -> register.Register:
        return register.Register(self._forget if recent_only else None)

    def _forget(self, tag: Tag) -> None:
        self._memory.forget(tag)
        self._commands.type4.release(tag.files)

    def __iter__(self) -> Iterator[Tag]:
        return iter(self._register)

    def __len__(self) -> int:
        return sum(1 for _ in self._register)

    def omissions(self) -> list[str]:
        counts = {
            "Reads and writes of a tag that the capture does not identify": self._commands.unattributed,
            f"Sightings of tags beyond the first {register.MOST_TAGS:,}": self._register.left_out,
            f"Blocks beyond the first {memory.MOST_BLOCKS:,}": self._memory.blocks_left_out,
            f"Changes beyond the first {memory.MOST_CHANGES:,}": self._memory.changes_left_out,
            "Bytes of NDEF files, for want of room": self._commands.type4.bytes_left_out,
        }
        return [f"{what}: {count:,} left out." for what, count in counts.items() if count]

    def follow(self, frames: Iterable[Frame]) -> None:
        for frame in frames:
            message = frame.message
            if message is None:
                self._unreadable(frame)
            elif message.kind == "request":
                if not frame.echo:
                    if message.damage or not is_poll(message.traits):
                        self._request(frame, message)
                    self._unanswered, self._request_lost = message, False
            elif message is self._latest_poll and not frame.findings:
                self._unanswered = None
                for tag in self._latest_found:
                    tag.last_number, tag.last_time = frame.number, frame.time
                    tag.sightings += 1
            elif message.kind == "response" or is_poll(message.traits) or message.first_with(Role.UID):
                self._reply(frame, message)

    def _unreadable(self, frame: Frame) -> None:
        """Junk, a gap or a damaged reply. Noise between two exchanges changes nothing."""
        self._latest_poll, request = None, self._unanswered
        from_host = frame.direction == "host"
        chose = request is not None and bool(request.damage or _CHOOSES_TAG & request.traits)
        lost_choice = not frame.raw or (not from_host and (chose or self._request_lost))
        self._request_lost = self._request_lost or frame.direction != "reader"
        self._commands.lost(frame.raw, choice=lost_choice)

    def _request(self, frame: Frame, request: Message) -> None:
        self._latest_poll = None
        if self._unanswered and is_poll(self._unanswered.traits):
            self._commands.unanswered(self._unanswered)
        carrying = carries_others(request)
        placed = requests_in(request) if carrying else [Placed(request)]
        sent = self._commands.send(frame, placed, carried=carrying)
        if sent:
            self._awaited[frame.number] = self._fetchable = sent
            drop_oldest(self._awaited, MOST_AWAITED)
            self._tell(frame, [each.visit for each in sent if each.visit])

    def _reply(self, frame: Frame, reply: Message) -> None:
        sent = self._awaited.pop(frame.request, None)
        if reply.damage or (frame.findings and not reply.fits):
            self._unreadable(frame)
        elif carries_others(reply):
            self._carrying_reply(frame, reply, sent)
        elif is_poll(reply.traits) and not (reply.request and reply.request.damage):
            self._latest_found = self._commands.poll(frame, reply)
            self._latest_poll = None if frame.findings else reply
        else:
            self._latest_poll = None
            visit = self._commands.answer(frame, Placed(reply), sent[0] if sent else None, carried=False)
            self._fetchable = []
            self._tell(frame, [visit] if visit else ())
        self._unanswered, self._request_lost = None, False

    def _carrying_reply(self, frame: Frame, reply: Message, sent: list[Sent] | None) -> None:
        """Without commands in its own request, it fetches the reply to the command before."""
        self._latest_poll = None
        asked: Sequence[Sent | None] = sent or self._fetchable[-1:] or [None]
        self._fetchable = []
        replies = replies_in(reply, [each.request if each else None for each in asked])
        visits = [
            self._commands.answer(frame, placed, each, carried=True)
            for placed, each in zip(replies, asked, strict=False)
        ]
        if not replies:
            # Its data may be secret all the same, though it has no place.
            visits = [self._commands.answer(frame, Placed(reply), None, carried=False)]
        for each in sent[len(replies) :] if sent and replies else ():
            self._commands.skip(each)
        self._tell(frame, [visit for visit in visits if visit])

    def _tell(self, frame: Frame, visits: Sequence[Visit]) -> None:
        if frame.stored and frame.stored.anonymized:
            for visit in visits:
                visit.tag.note_anonymized()
        if visits and self._on_visits:
            self._on_visits(frame, visits)
