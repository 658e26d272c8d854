"""What a command and its reply do to the tags: which one is selected, its chip, and its memory."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from dissectors.core.protocol import Outcome
from dissectors.core.roles import Role, Trait
from dissectors.engine.message import Message
from dissectors.standards.dialogue import announces_write
from sniffer.cards import evidence, secrecy
from sniffer.cards.carried import Placed
from sniffer.cards.contents import Type4
from sniffer.cards.memory import Memory
from sniffer.cards.register import Register
from sniffer.cards.rereading import in_pages
from sniffer.cards.runs import Run, can_reach, run_of
from sniffer.cards.selection import Selection, Selections
from sniffer.cards.tag import Tag
from sniffer.cards.traits import CHANGES, ON_MEMORY, ON_TAG, is_poll
from sniffer.cards.visit import Visit
from sniffer.session.frame import Frame

RELEASES: Final = frozenset({Trait.DESELECTS, Trait.RESETS, Trait.FIELD_OFF})
_BY_AIR: Final = ON_TAG | {Trait.SELECTS, Trait.NEEDS_FIELD, Trait.NEEDS_AUTHENTICATION, Trait.IRREVERSIBLE}
_TO_CARDS: Final = frozenset({Role.UID, Role.APDU, Role.BLOCK, Role.OPAQUE})


class Sent(NamedTuple):
    """A request that awaits its reply."""

    request: Message
    number: int
    # None for a command to the reader itself.
    visit: Visit | None


class Commands:
    """Takes each request in `send` and its reply in `answer`, or a poll's reply in `poll`."""

    def __init__(self, register: Register, memory: Memory) -> None:
        self.unattributed = 0
        self.type4 = Type4()
        self._register, self._memory = register, memory
        self.selections = Selections()
        # The block of a write in two steps, from the first to the second.
        self.announced: tuple[Tag, int] | None = None

    def lost(self, data: bytes, *, choice: bool) -> None:
        """Note bytes that cannot be read. With `choice`, they may have selected another tag."""
        secrecy.note_unplaced(self.selections.latest().current().sketch, data)
        self.type4.forget()
        if choice:
            self.selections.clear()

    def poll(self, frame: Frame, reply: Message) -> list[Tag]:
        found, request = self._found_in(frame, reply), reply.request
        selection, traits = (
            self.selections.of(reply),
            reply.traits | request.traits if request else reply.traits,
        )
        if reply.succeeded:
            self.follow_selection(selection, request, traits, found)
        elif Trait.SELECTS in traits:
            selection.clear()
        else:
            selection.polled(request, found)
        return found

    def unanswered(self, poll: Message) -> None:
        if Trait.SELECTS in poll.traits:
            self.selections.of(poll).clear()

    def send(self, frame: Frame, requests: Sequence[Placed], *, carried: bool) -> list[Sent]:
        sent = []
        # The tag that an earlier command of the same frame selects.
        chosen: Tag | None = None
        for request, shift in requests:
            selection, traits = self.selections.of(request), request.traits
            sound = request.fits and not request.damage
            if not sound:
                self.lost(request.body, choice=False)
            uid = request.first_with(Role.UID) if sound else None
            named = self._register.with_uid(uid) if uid else None
            if Trait.SELECTS in traits:
                # If the reply is lost, nobody knows which tag is selected.
                selection.clear()
                chosen = named
            visit = None
            if _BY_AIR & traits or request.has_any(_TO_CARDS):
                tag = named or chosen or selection.current()
                visit = self._visit(selection, tag, Placed(request, shift), request, carried=carried)
                self._attempt(visit)
                if sound and Type4.concerns(request):
                    visit = visit._replace(file=self.type4.writing(tag.files, request))
            sent.append(Sent(visit.message if visit else request, frame.number, visit))
        return sent

    def _attempt(self, visit: Visit) -> None:
        tag, request = visit.tag, visit.message
        announced, self.announced = self.announced, None
        if visit.run:
            self._memory.sketch(tag, visit.run)
            if announced != (tag, visit.run.first):
                self._memory.doubt(tag, visit.run)
        elif Trait.ALTERS in request.traits and (block := request.first_with(Role.BLOCK)) is not None:
            self._memory.doubt_block(tag, block)
            self.announced = (tag, block) if announces_write(request) else None

    def skip(self, sent: Sent) -> None:
        """The command was not carried out."""
        if sent.visit and (first := sent.request.first_with(Role.BLOCK)) is not None:
            count = len(sent.visit.run.blocks) if sent.visit.run else int(Trait.ALTERS in sent.request.traits)
            self._memory.restore(sent.visit.tag, range(first, first + count))

    def answer(self, frame: Frame, placed: Placed, sent: Sent | None, *, carried: bool) -> Visit | None:
        reply, implied = placed.message, placed.shift is None
        request = sent.request if sent else reply.request
        selection, found = self.selections.of(reply), self._found_in(frame, reply)
        sound = request is not None and request.fits and not request.damage
        if not sound or frame.uncertain:
            self.lost(reply.body, choice=False)
        if not sound and _may_have_selected(reply):
            selection.clear()
        traits = reply.traits | request.traits if request else reply.traits
        succeeded = reply.succeeded and (reply.fits or implied) and Trait.REFUSED not in traits
        uid = request.first_with(Role.UID) if request and sound and Trait.NO_TAG not in traits else None
        named = found or ([self._register.with_uid(uid)] if uid else [])
        if is_poll(traits):
            self.poll(frame, reply)
            return None
        if succeeded and (sound or request is None):
            self.follow_selection(selection, request, traits, named)
        tag = named[0] if named else selection.current()
        trusted = request if sound and not frame.uncertain else None
        visit = self._visit(selection, tag, Placed(reply, placed.shift or 0), trusted, carried=carried)
        if succeeded and named and not found:
            self._register.sight(tag, frame)
        if trusted and succeeded:
            self._book_success(frame, visit, trusted, sent, learnt=bool(found))
            if Type4.concerns(trusted):
                visit = visit._replace(file=self.type4.exchange(tag.files, frame.number, trusted, reply))
        elif visit.run:
            self._memory.sketch(visit.tag, visit.run)
        if succeeded and CHANGES & traits and not (trusted and visit.tag.uid_bytes):
            self._book_stray_change([tag] if tag.uid_bytes else selection.nearby, request)
        if sent and not succeeded and not frame.uncertain:
            self._book_failure(reply, sent, tag)
        return visit if visit.run or visit.file or named or (sent and sent.visit) else None

    def follow_selection(
        self, selection: Selection, request: Message | None, traits: frozenset[Trait], named: list[Tag]
    ) -> None:
        if not RELEASES.isdisjoint(traits) or (request and request.command and request.command.sets_mode):
            selection.clear()
            self.type4.forget()
        if request and Trait.SWITCHES_ANTENNA in traits:
            selection.switch_antenna(request)
        if Trait.SELECTS in traits:
            selection.choose(named[0] if len(named) == 1 else None, selected=True)
            self.type4.forget()
        elif Trait.INVENTORY in traits:
            selection.polled(request, named)

    def _visit(
        self, selection: Selection, tag: Tag, placed: Placed, request: Message | None, *, carried: bool
    ) -> Visit:
        message = placed.message
        run = run_of(message, request)
        if run:
            if not can_reach(tag.chips, run.families):
                tag = selection.stranger()
            if not message.damage and (paged := in_pages(message, tag, run)) is not message:
                message, run = paged, run_of(paged, request)
        return Visit(tag, message, run, carried, placed.shift or 0, selection.random)

    def _book_success(
        self, frame: Frame, visit: Visit, request: Message, sent: Sent | None, *, learnt: bool
    ) -> None:
        tag, reply, traits = visit.tag, visit.message, request.traits
        number = sent.number if sent else frame.request or frame.number
        if not learnt:
            evidence.learn_chip(tag, reply, reply.facts)
        if Trait.INVENTORY not in traits or Trait.AUTHENTICATES in traits:
            evidence.learn_from_success(tag, number, request, reply)
        if random := reply.first_with(Role.RANDOM):
            self.selections.of(reply).random = random
        written = run_of(request, request) if Trait.WRITES in traits else None
        if written and written.first is not None:
            tag = self._book_write(tag, written, request, sent, number)
        elif visit.run and visit.run.first is not None:
            self._memory.read(tag, visit.run, frame.number)
        elif Trait.ALTERS in traits and (block := request.first_with(Role.BLOCK)) is not None:
            if not announces_write(request):
                self._memory.alter(tag, block, number)
        elif ON_TAG.isdisjoint(traits) and not Type4.concerns(request):
            return
        self._register.sight(tag, frame)
        self.unattributed += not tag.uid_bytes and bool(ON_MEMORY & traits)

    def _book_write(self, tag: Tag, run: Run, request: Message, sent: Sent | None, number: int) -> Tag:
        """Returns the tag that was written. Only the reply may have told which one it is."""
        visit = self._visit(self.selections.of(request), tag, Placed(request), request, carried=False)
        if sent and sent.visit and sent.visit.tag is not visit.tag:
            self.skip(sent)
        self._memory.write(visit.tag, visit.run or run, number)
        return visit.tag

    def _book_stray_change(self, tags: Sequence[Tag], request: Message | None) -> None:
        """A change has succeeded whose tag or request is in doubt. What it may have hit becomes absent."""
        run = run_of(request, request) if request else None
        first = request.first_with(Role.BLOCK) if request else None
        for tag in tags:
            if run and not can_reach(tag.chips, run.families):
                continue
            hit = list(tag.blocks) if first is None else range(first, first + (len(run.blocks) if run else 1))
            for block in hit:
                self._memory.doubt_block(tag, block)

    def _book_failure(self, reply: Message, sent: Sent, tag: Tag) -> None:
        """A tag that fell silent may have been written all the same, and a long write may stop part way."""
        run = sent.visit.run if sent.visit else None
        refused = Trait.REFUSED in reply.traits or (reply.status and reply.status.outcome is Outcome.ERROR)
        failed_block = reply.first_with(Role.FAILED_BLOCK)
        if run and run.first is not None and sent.visit and sent.visit.tag is tag:
            done = -1 if failed_block is None else failed_block - run.first
            if 0 <= done < len(run.blocks) and not sent.request.damage:
                if done:
                    self._memory.write(tag, run._replace(blocks=run.blocks[:done]), sent.number)
                # The reader's own write error leaves open what the failed block holds.
                unchanged = failed_block + (Trait.REFUSED not in reply.traits)
                self._memory.restore(tag, range(unchanged, run.first + len(run.blocks)))
                return
        if refused and (run is None or len(run.blocks) == 1):
            self.skip(sent)

    def _found_in(self, frame: Frame, reply: Message) -> list[Tag]:
        found = []
        for uid, facts in evidence.reported_tags(reply):
            tag = self._register.with_uid(uid)
            self._register.sight(tag, frame)
            evidence.learn_chip(tag, reply, facts)
            if tag not in found:
                found.append(tag)
        return found


def _may_have_selected(reply: Message) -> bool:
    """For a reply whose request is missing or cannot be trusted."""
    if reply.kind != "response" or not reply.succeeded:
        return False
    if reply.request:
        return Trait.READS not in reply.traits
    return reply.command is None or Trait.SELECTS in reply.traits
