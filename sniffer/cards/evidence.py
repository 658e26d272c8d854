"""Collects what replies say about a tag's chip."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, Final

from dissectors.core.layout import Named
from dissectors.core.roles import Role, Trait
from dissectors.engine.fields import describe
from dissectors.engine.message import Message
from dissectors.engine.summary import Fact
from dissectors.standards.chips import Family
from sniffer.cards.tag import Setting, Tag

# A library changes a tag's AFI at each loan and return, so only its latest values are kept.
MOST_SETTINGS: Final = 100

_UID_INCOMPLETE: Final = 0x04
_SAY_NOTHING: Final = frozenset({Role.STATUS, Role.UID, Role.BLOCK_DATA, Role.BLOCK_COUNT})
_NAME_CHIP: Final = frozenset({Role.SAK, Role.TAG_TYPE, Role.PRODUCT})
_BLOCK_COUNT: Final = "memory_size.blocks"
_ATS: Final = "iso14443.ats"
CHALLENGE: Final = "mifare.cryptogram"
# In the format byte of an ATS, each of these bits announces a byte before the historical ones.
_INTERFACE_BYTES: Final = 0x70


def reported_tags(reply: Message) -> Iterator[tuple[bytes, Sequence[Fact]]]:
    """Each UID with the facts about it. In a list of tags, those stand before their UID, but for the ATS."""
    uids = dict.fromkeys(reply.all_with(Role.UID))
    if Trait.INVENTORY not in reply.traits and not any(map(any, uids)):
        # A DESFire with a random UID gives zeros for the one in its version.
        return
    if len(uids) == 1:
        yield next(iter(uids)), reply.facts
        return
    tags: list[tuple[bytes, list[Fact]]] = []
    about: list[Fact] = []
    for fact in reply.facts:
        if fact[0].role is Role.UID and isinstance(fact[1], bytes):
            tags.append((fact[1], about))
            about = []
        else:
            (tags[-1][1] if tags and fact[0].name == _ATS else about).append(fact)
    yield from tags


@cache
def tells_of_chip(spec: Named) -> bool:
    by_name = spec.name in (_ATS, CHALLENGE) or spec.name.endswith(_BLOCK_COUNT)
    return spec.role in _NAME_CHIP or (by_name and spec.role not in _SAY_NOTHING)


def learn_chip(tag: Tag, reply: Message, facts: Sequence[Fact]) -> None:
    learnt: dict[str, Any] = {}
    for spec, value in facts:
        if not tells_of_chip(spec):
            continue
        if spec.role is Role.SAK and isinstance(value, int) and not value & _UID_INCOMPLETE:
            learnt["sak"] = value
        elif spec.role is Role.TAG_TYPE:
            learnt["word"] = describe(spec, value)
        elif spec.role is Role.PRODUCT:
            learnt["product"], learnt["minor_version"] = value, reply.values.get("mifare.version.minor")
        elif spec.name == _ATS and isinstance(value, bytes) and len(value) > 1:
            learnt["historical_bytes"] = value[2 + (value[1] & _INTERFACE_BYTES).bit_count() :]
        elif spec.name == CHALLENGE and isinstance(value, bytes):
            learnt["challenge_size"] = len(value)
        elif spec.name.endswith(_BLOCK_COUNT) and isinstance(value, int):
            learnt["block_count"] = value + 1
    if learnt:
        tag.learn(tag.evidence._replace(**learnt))


def learn_from_success(tag: Tag, number: int, request: Message, reply: Message) -> None:
    """What follows from the tag's having obeyed a command that is no poll."""
    learn_from_authentication(tag, request)
    if (afi := reply.first_with(Role.AFI)) is not None:
        _note_afi(tag, Setting(number, afi, written=False))
    # With a UID in the reply, the request was an inventory for the tags of that family.
    elif (afi := request.first_with(Role.AFI)) is not None and reply.first_with(Role.UID) is None:
        _note_afi(tag, Setting(number, afi, written=True))


def learn_from_authentication(tag: Tag, request: Message) -> None:
    if Trait.AUTHENTICATES in request.traits and tag.evidence.family is not Family.CLASSIC:
        tag.learn(tag.evidence._replace(family=Family.CLASSIC))


def _note_afi(tag: Tag, afi: Setting) -> None:
    if afi.written or not tag.afi or tag.afi[-1].value != afi.value:
        tag.afi.append(afi)
        del tag.afi[:-MOST_SETTINGS]
