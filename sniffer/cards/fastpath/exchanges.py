"""The model as the cards stage runs it: a request of a known kind is taken with its reply in one step."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Final

from dissectors.core.roles import Role
from dissectors.engine.fastpath.parts import with_silent
from dissectors.engine.message import Message
from sniffer.cards import rereading
from sniffer.cards.fastpath.backlog import UnbookedTag, UnlistedRegister
from sniffer.cards.fastpath.fitting import FastFitter
from sniffer.cards.fastpath.kinds import note_kind
from sniffer.cards.fastpath.rehearsal import Outcome, Read, TellingData, rehearse
from sniffer.cards.fastpath.tags import FastTags
from sniffer.cards.register import Register
from sniffer.cards.tag import Tag
from sniffer.cards.traits import is_poll
from sniffer.session.frame import Frame

# All the reads of some dozens of kinds of tags.
MOST_OUTCOMES: Final = 4096


class TagsForDecoding(FastTags):
    def __init__(self) -> None:
        super().__init__(recent_only=True, on_visits=FastFitter().fit)
        self._outcomes: dict[tuple[object, ...], Outcome | None] = {}

    def _new_register(self, *, recent_only: bool) -> Register:
        return UnlistedRegister(self._forget, self._memory)

    def _forget(self, tag: Tag) -> None:
        if type(tag) is not UnbookedTag:
            super()._forget(tag)

    def follow(self, frames: Iterable[Frame]) -> None:
        batch = list(frames)
        # The frames before this place have been followed.
        done = 0
        for end, answering in enumerate(batch):
            if answering.request is None or answering.message is self._latest_poll:
                continue
            # An acknowledgement may stand between the two.
            start = end - (2 if batch[end - 1].control else 1)
            if start >= done and (asking := batch[start]).number == answering.request:
                if start > done:
                    super().follow(batch[done:start])
                done = end + 1 if self._take(asking, answering) else start
        super().follow(batch[done:])

    def _take(self, asking: Frame, answering: Frame) -> bool:
        """If it declines, it has done nothing but what the model begins with."""
        request, reply = asking.message, answering.message
        if not (request and reply and reply.request is request) or asking.findings or answering.findings:
            return False
        if self._unanswered or (answering.stored and answering.stored.anonymized):
            return False
        kind: list[object] = []
        blocks: list[bytes] = []
        named = note_kind(request, kind, blocks)
        if named is None or blocks or (request.command and request.command.carries):
            return False
        found = note_kind(reply, kind, blocks)
        if found is None:
            return False
        if is_poll(request.traits):
            return bool(found) and self._take_poll(asking, answering, reply, kind, found)
        selections = self._commands.selections
        selection = selections.of(request)
        addressed = self._register.with_uid(named) if named else selection.tag
        if addressed is None or not selections.is_latest(reply):
            return False
        tag = self._register.with_uid(found) if found else addressed
        if blocks and not (type(tag) is UnbookedTag and tag.has_room(blocks)):
            return False
        outcome = self._outcome_of(kind, asking, answering, tag)
        if outcome is None or (outcome.read and not _defer(outcome.read, tag, blocks, answering, reply)):
            return False

        if outcome.request_has_card:
            asking.card, self._commands.announced = addressed.card, None
        if outcome.reply_has_card:
            answering.card = outcome.card
        _learn(tag, outcome)
        self._latest_poll, self._fetchable, self._request_lost = None, [], False
        return True

    def _take_poll(
        self, asking: Frame, answering: Frame, reply: Message, kind: list[object], uid: bytes
    ) -> bool:
        tag = self._register.with_uid(uid)
        outcome = self._outcome_of(kind, asking, answering, tag)
        if outcome is None or outcome.poll_traits is None:
            return False
        _learn(tag, outcome)
        commands, found = self._commands, [tag]
        commands.follow_selection(commands.selections.of(reply), reply.request, outcome.poll_traits, found)
        self._latest_poll, self._latest_found, self._request_lost = reply, found, False
        return True

    def _outcome_of(self, kind: list[object], asking: Frame, answering: Frame, tag: Tag) -> Outcome | None:
        key = tag.evidence, *kind
        try:
            return self._outcomes[key]
        except KeyError:
            if len(self._outcomes) >= MOST_OUTCOMES:
                self._outcomes.clear()
        with suppress(TellingData):
            self._outcomes[key] = rehearse(asking, answering, tag)
        return self._outcomes.get(key)


def _learn(tag: Tag, outcome: Outcome) -> None:
    if type(tag) is UnbookedTag:
        tag.evidence, tag.card, tag.chips = outcome.evidence, outcome.card, outcome.card.chips
    else:
        tag.learn(outcome.evidence)


def _defer(read: Read, tag: Tag, blocks: list[bytes], frame: Frame, reply: Message) -> bool:
    """Puts the read into the tag's backlog, and fits its frame. False if the model must see it."""
    assert isinstance(tag, UnbookedTag)
    if read.is_telling(b"".join(blocks), tag.uid_bytes):
        return False
    if read.in_pages:
        reply = rereading.with_pages(reply)
        blocks = reply.all_with(Role.BLOCK_DATA)
    if read.parts:
        if rereading.block_places(reply) != read.places:
            return False
        reply = with_silent(reply, read.parts)
    frame.message = reply
    tag.backlog.pop(read, None)
    tag.backlog[read] = blocks
    return True
