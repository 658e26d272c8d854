"""Follows which tag a reader's commands go to when they name none. In doubt, it is no known tag."""

from collections.abc import Sequence

from dissectors.core.declaration import state
from dissectors.engine.message import Message
from dissectors.standards.chips import Evidence
from sniffer.cards.tag import Sketch, Tag
from sniffer.session.matching import address_of


@state(slots=True)
class Selection:
    # The known tag, if any.
    tag: Tag | None = None
    # False if it is merely the only tag that the latest poll found.
    selected: bool = False
    # That poll's request.
    poll: Message | None = None
    # The summary of the latest request that chose an antenna.
    antenna: str | None = None
    # The tag's latest random number, with which the host masks a password.
    random: bytes | None = None
    # The tags that were named last. One that the capture does not identify may well be among them.
    nearby: Sequence[Tag] = ()
    _stranger: Tag | None = None
    # The latest tag, known or not.
    _latest: Tag | None = None

    def current(self) -> Tag:
        return self.tag or self.stranger()

    def stranger(self) -> Tag:
        """Stands for a tag that the capture does not identify.

        It may well be the tag before, so what was secret on that one is secret on it too.
        """
        if self._stranger is None:
            sketch = self._latest.sketch if self._latest else Sketch()
            self._stranger = self._latest = Tag(b"", Evidence(), sketch)
        return self._stranger

    def choose(self, tag: Tag | None, *, selected: bool = False) -> None:
        self.tag, self.selected, self._stranger = tag, selected and tag is not None, None
        if tag:
            self._latest = tag
            self.nearby = self.nearby if tag in self.nearby else (tag,)

    def clear(self) -> None:
        self.choose(None)
        self.poll = None

    def switch_antenna(self, request: Message) -> None:
        if request.summary != self.antenna:
            self.clear()
        self.antenna = request.summary

    def polled(self, request: Message | None, found: list[Tag]) -> None:
        earlier, self.poll = self.poll, request
        if len(found) == 1 and found[0] is self.tag:
            return
        self.nearby = found if len(found) > 1 else self.nearby
        # Some readers list their tags one request at a time.
        listing = (
            earlier and request and earlier.command is request.command and earlier.summary != request.summary
        )
        if not (self.selected and (listing or not found or self.tag in found)):
            self.choose(found[0] if len(found) == 1 and not listing else None)


class Selections:
    """A selection for each reader on the line."""

    def __init__(self) -> None:
        self._by_address: dict[int | None, Selection] = {}

    def latest(self) -> Selection:
        return self._by_address.setdefault(None, Selection())

    def of(self, message: Message) -> Selection:
        """A request to a broadcast address counts for the reader that was heard last."""
        address = _reader_of(message)
        selection = self._by_address.get(address)
        if selection is None:
            # The first reader to answer is the one that the broadcasts before have reached.
            is_first = self._by_address.keys() == {None}
            selection = self._by_address[address] = self._by_address[None] if is_first else Selection()
        self._by_address[None] = selection
        return selection

    def is_latest(self, message: Message) -> bool:
        """Whether it is to or from the reader that was heard last."""
        return self._by_address.get(_reader_of(message)) is self._by_address[None]

    def clear(self) -> None:
        for selection in self._by_address.values():
            selection.clear()


def _reader_of(message: Message) -> int | None:
    """None for a broadcast, and where the protocol has no addresses."""
    addressing, address = message.protocol.addressing, address_of(message)
    return None if addressing and address in addressing.broadcast else address
