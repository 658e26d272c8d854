"""Tries an exchange on a blank model, to learn what any exchange of its kind does."""

from collections.abc import Sequence
from typing import Final

from dissectors.core.declaration import state
from dissectors.core.roles import Trait
from dissectors.engine.fastpath.parts import are_silent
from dissectors.engine.message import Message, Part
from dissectors.standards.chips import Card, Evidence
from dissectors.standards.chips.type2 import CONTAINER_PAGE, PAGE_SIZE
from dissectors.standards.contents import containers
from sniffer.cards import evidence, rereading, secrecy
from sniffer.cards.carried import Placed, carries_others
from sniffer.cards.commands import RELEASES, Commands
from sniffer.cards.contents import Place, looks_like_ndef
from sniffer.cards.fastpath.fitting import stands_alone
from sniffer.cards.fastpath.kinds import says_more_than_data
from sniffer.cards.fitting import with_known_secrets
from sniffer.cards.memory import Memory, unwrapped
from sniffer.cards.register import Register
from sniffer.cards.runs import Run, also_as_pages
from sniffer.cards.tag import Tag
from sniffer.cards.traits import is_poll
from sniffer.cards.visit import Visit
from sniffer.session.frame import Frame

_FAILS: Final = frozenset({Trait.REFUSED, Trait.NO_TAG})
_CHANGES_MORE_THAN_EVIDENCE: Final = RELEASES | {
    Trait.WRITES,
    Trait.ALTERS,
    Trait.INVENTORY,
    Trait.SELECTS,
    Trait.SWITCHES_ANTENNA,
    Trait.MASKS_SECRET,
}


@state(slots=True)
class Read:
    # What was known of the tag when it was read.
    evidence: Evidence
    run: Run
    # Whether the tables take the pages for a Classic's block.
    in_pages: bool
    # What the reply gains, if its blocks stand in these places.
    parts: tuple[Part, ...]
    places: Sequence[Place]
    # The first block and the size of a block, in each way that the data may be meant.
    views: Sequence[tuple[int, int]]
    # Where in the data a capability container would begin.
    container_at: int | None

    def is_telling(self, data: bytes, uid: bytes) -> bool:
        """Whether the data may be more than user data: NDEF, a trailer, or the wrap to the UID's page."""
        for first, size in self.views:
            if looks_like_ndef(first, size, data) or secrecy.may_be_of_trailer(first, size, data):
                return True
        if self.container_at is not None and data[self.container_at] == containers.MAGIC:
            return True
        return (self.in_pages and secrecy.is_shaped_like_trailer(data)) or data.find(uid[:3], PAGE_SIZE) > 0


@state(slots=True)
class Outcome:
    # Of the tag that answers, afterwards.
    evidence: Evidence
    card: Card
    # Those of a poll, which decide about the selection.
    poll_traits: frozenset[Trait] | None = None
    request_has_card: bool = False
    reply_has_card: bool = False
    read: Read | None = None


class TellingData(Exception):
    """This exchange is no example of its kind."""


def rehearse(asking: Frame, answering: Frame, known: Tag) -> Outcome | None:
    """None if such an exchange does more than an `Outcome` can say."""
    request, reply = asking.message, answering.message
    assert request and reply
    traits = request.traits | reply.traits
    if not (request.fits and reply.fits and reply.succeeded) or _FAILS & traits or carries_others(request):
        return None
    register = Register(None)
    commands, tag = Commands(register, Memory(notes_changes=False)), register.with_uid(known.uid_bytes)
    tag.learn(known.evidence)
    if is_poll(request.traits) and is_poll(reply.traits):
        commands.poll(answering, reply)
        return Outcome(tag.evidence, tag.card, poll_traits=traits)
    if _CHANGES_MORE_THAN_EVIDENCE & traits or (request.command and request.command.sets_mode):
        return None
    commands.selections.of(request).choose(tag)
    (sent,) = commands.send(asking, [Placed(request)], carried=False)
    visit = commands.answer(answering, Placed(reply), sent, carried=False)
    outcome = Outcome(tag.evidence, tag.card, None, sent.visit is not None, visit is not None)
    if visit and visit.run:
        outcome.read = _read_of(visit, request, reply, known) if visit.tag is tag else None
        return outcome if outcome.read else None
    return outcome


def _read_of(visit: Visit, request: Message, reply: Message, known: Tag) -> Read | None:
    run, message = visit.run, visit.message
    assert run
    if run.first is None or says_more_than_data(reply):
        return None
    before = Tag(known.uid_bytes, known.evidence)
    evidence.learn_from_authentication(before, request)
    views = [(run.first, each.block_size) for each in (run, also_as_pages(run, visit.tag.chips)) if each]
    has_container = run.block_size == PAGE_SIZE and 0 <= CONTAINER_PAGE - run.first < len(run.blocks)
    container_at = (CONTAINER_PAGE - run.first) * PAGE_SIZE if has_container else None
    read = Read(before.evidence, run, message is not reply, (), (), views, container_at)
    if read.is_telling(b"".join(run.blocks), known.uid_bytes):
        raise TellingData
    fitted = with_known_secrets(message, [visit])
    if fitted is not message:
        read.parts, read.places = fitted.parts[len(message.parts) :], rereading.block_places(message)
    is_whole = unwrapped(visit.tag, run) == [run]
    return read if is_whole and stands_alone(visit) and are_silent(read.parts) else None
