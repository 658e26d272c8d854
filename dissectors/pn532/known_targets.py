"""The targets of the latest poll. Commands name them by number, and the chip selects whichever is named."""

from typing import Final

from dissectors.core.declaration import state
from dissectors.core.layout import Bytes, Layout, Mark
from dissectors.core.roles import Role, Trait
from dissectors.core.tracker import Message, Part
from dissectors.pn532.context_fields import Link

SELECTED: Final[Layout] = [Bytes("target_uid", label="UID of the target", role=Role.UID), Mark(Trait.SELECTS)]

# The fields of a poll's reply that tell a target's kind. Those that are no UID follow their target's UID.
_LINKS: Final = {
    "iso14443.uid": Link.TYPE_A,
    "iso14443.b.pupi": Link.ISO_DEP,
    "felica.idm": Link.FELICA,
    "jewel_id": Link.JEWEL,
    "iso14443.ats": Link.ISO_DEP,
    "nfcid3": Link.NFC_DEP,
}


@state(slots=True)
class Target:
    uid: bytes | None
    link: Link
    # The framing on air, beneath any ISO 14443-4 or NFC-DEP.
    framing: Link


class KnownTargets:
    def __init__(self) -> None:
        self._targets: dict[int, Target] = {}
        # The numbers of the target that the chip has selected, and of the one whose UID a frame last gave.
        self._active: int | None = None
        self._named: int | None = None

    @property
    def active(self) -> int | None:
        return self._active

    def get(self, number: int | None) -> Target | None:
        return None if number is None else self._targets.get(number)

    def found(self, reply: Message) -> None:
        """The targets are numbered from 1, and the last one stays selected."""
        targets: list[Target] = []
        for spec, value in reply.facts:
            link = _LINKS.get(spec.name)
            if link and spec.role is Role.UID and isinstance(value, bytes):
                targets.append(Target(value, link, Link.TYPE_B if link is Link.ISO_DEP else link))
            elif link and targets:
                targets[-1].link = link
            elif link:
                targets.append(Target(None, link, link))
        self._targets = dict(enumerate(targets, 1))
        self._active = len(targets) or None
        self._named = 1 if len(targets) == 1 else None

    def forget(self, number: int = 0) -> None:
        """0 stands for all targets, here and in `deselect`."""
        self.deselect(number)
        self._targets = {each: target for each, target in self._targets.items() if number not in (0, each)}

    def deselect(self, number: int) -> None:
        # The model of the cards forgets its tag at any deselection, so the next command must give the UID.
        self._named = None
        if number in (0, self._active):
            self._active = None

    def addressed(self, request: Message, number: int | None) -> Message:
        """The request, with its target's UID if that is not the target which earlier frames named."""
        target = self.get(number)
        if target is None or number == self._named:
            return request
        self._active = self._named = number
        return request.extended(Part(SELECTED, data=target.uid)) if target.uid else request
