"""Two exchanges are of one kind if, for the model, they differ only in their UIDs and their data."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, Final

from dissectors.core.layout import Named
from dissectors.core.roles import Role
from dissectors.engine.message import Message
from dissectors.standards.card_fields import PADDING
from sniffer.cards import evidence

# Decoding depends on none of these. Only the views of a tag show its AFI.
_IDLE_ROLES: Final = (None, Role.STATUS, Role.BLOCK_COUNT, Role.AFI, Role.SECTOR, Role.KEY_TYPE, Role.UID_END)


class _Use(Enum):
    """What the model makes of a fact."""

    NONE = auto()
    UID = auto()
    DATA = auto()
    VALUE = auto()
    PRESENCE = auto()
    # Something that no kind can stand for, such as a random number or an APDU.
    MORE = auto()


_NONE, _UID, _DATA, _VALUE, _PRESENCE, _ = _Use


class _Uses(dict[Named, _Use]):
    def __missing__(self, spec: Named) -> _Use:
        use = self[spec] = _use_of(spec)
        return use


def _use_of(spec: Named) -> _Use:
    if spec.role is Role.PRODUCT or spec.name in (evidence.CHALLENGE, PADDING.name):
        return _Use.MORE
    if spec.role is Role.BLOCK or evidence.tells_of_chip(spec):
        return _Use.VALUE
    if spec.role in _IDLE_ROLES:
        return _Use.NONE
    uses = {Role.UID: _Use.UID, Role.BLOCK_DATA: _Use.DATA, Role.SECRET: _Use.PRESENCE}
    return uses.get(spec.role, _Use.MORE)


_USES: Final = _Uses()


def note_kind(message: Message, kind: list[object], blocks: list[bytes]) -> bytes | None:
    """Adds what makes its kind, and its blocks. Returns its UID or b"", and None if it has no kind."""
    uid = b""
    facts: Sequence[tuple[Named, Any]] = message.facts
    for spec, value in facts:
        if (use := _USES[spec]) is _NONE:
            continue
        if use is _DATA:
            blocks.append(value)
            kind += spec, len(value)
        elif use is _VALUE:
            kind += spec, value
        elif use is _UID and (value == uid or not uid) and any(value):
            uid = value
        elif use is _PRESENCE:
            kind.append(spec)
        else:
            return None
    kind += message.shape, message.traits, message.status, message.fits, not uid
    return uid


def says_more_than_data(reply: Message) -> bool:
    return any(_USES[spec] in (_UID, _VALUE) for spec, _ in reply.facts)
