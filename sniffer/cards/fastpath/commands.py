"""Follows a sound read, and a reply that names one tag, in one pass over their facts."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, Final

from dissectors.core.layout import Named
from dissectors.core.roles import Role, Trait
from dissectors.engine.message import Message
from sniffer.cards import evidence
from sniffer.cards.carried import Placed
from sniffer.cards.commands import RELEASES, Commands, Sent
from sniffer.cards.contents import FILE_ROLES
from sniffer.cards.tag import Tag
from sniffer.cards.visit import Visit
from sniffer.session.frame import Frame

_MORE_THAN_READING: Final = RELEASES | {
    Trait.WRITES,
    Trait.ALTERS,
    Trait.INVENTORY,
    Trait.SELECTS,
    Trait.SWITCHES_ANTENNA,
    Trait.REFUSED,
    Trait.NO_TAG,
}
_UID: Final = Role.UID


class FastCommands(Commands):
    # The latest request that does nothing but read, and the UID that it names.
    _read: Sent | None = None
    _uid: bytes | None = None

    def send(self, frame: Frame, requests: Sequence[Placed], *, carried: bool) -> list[Sent]:
        request = None if carried else requests[0].message
        if request is None or not _only_reads(request):
            return super().send(frame, requests, carried=carried)
        selection, self._uid = self.selections.of(request), request.first_with(_UID)
        tag = self._register.with_uid(self._uid) if self._uid else selection.current()
        visit = Visit(tag, request, None, False, 0, selection.random)
        self.announced, self._read = None, Sent(request, frame.number, visit)
        return [self._read]

    def answer(self, frame: Frame, placed: Placed, sent: Sent | None, *, carried: bool) -> Visit | None:
        reply = placed.message
        if carried or sent is None or sent is not self._read or frame.uncertain or not _only_gives(reply):
            return super().answer(frame, placed, sent, carried=carried)
        selection = self.selections.of(reply)
        tag = self._register.with_uid(self._uid) if self._uid else selection.current()
        visit = self._visit(selection, tag, placed, sent.request, carried=False)
        if self._uid:
            self._register.sight(tag, frame)
        tag = visit.tag
        evidence.learn_from_authentication(tag, sent.request)
        if visit.run and visit.run.first is not None:
            self._memory.read(tag, visit.run, frame.number)
        self._register.sight(tag, frame)
        self.unattributed += not tag.uid_bytes
        return visit

    def _found_in(self, frame: Frame, reply: Message) -> list[Tag]:
        uid: Any = None
        telling = []
        for fact in reply.facts:
            if fact[0].role is _UID:
                if uid not in (None, fact[1]):
                    return super()._found_in(frame, reply)
                uid = fact[1]
            elif evidence.tells_of_chip(fact[0]):
                telling.append(fact)
        if uid is None:
            return []
        if not any(uid):
            return super()._found_in(frame, reply)
        tag = self._register.with_uid(uid)
        self._register.sight(tag, frame)
        if telling:
            evidence.learn_chip(tag, reply, telling)
        return [tag]


def _only_reads(request: Message) -> bool:
    if not (request.fits and _are_of_read(request.traits)) or request.damage:
        return False
    for spec, _ in request.facts:
        if _is_more_than_an_address(spec):
            return False
    return not (request.command and request.command.sets_mode)


def _only_gives(reply: Message) -> bool:
    for spec, _ in reply.facts:
        if _is_more_than_data(spec):
            return False
    return reply.succeeded and reply.fits and _MORE_THAN_READING.isdisjoint(reply.traits)


@lru_cache(256)
def _are_of_read(traits: frozenset[Trait]) -> bool:
    return Trait.READS in traits and _MORE_THAN_READING.isdisjoint(traits)


@cache
def _is_more_than_an_address(spec: Named) -> bool:
    return spec.role in (Role.BLOCK_DATA, Role.AFI, *FILE_ROLES)


@cache
def _is_more_than_data(spec: Named) -> bool:
    return spec.role in (Role.UID, Role.AFI, Role.RANDOM) or evidence.tells_of_chip(spec)
