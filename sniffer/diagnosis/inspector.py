"""Findings that take the reader's state or the clock: timing, mode, authentication, keys and one-way steps.

Every frame passes through here, so an ordinary one must get by with a few look-ups.
"""

from functools import cache
from typing import Final

from dissectors.core.findings import NOTE, Finding
from dissectors.core.layout import declared
from dissectors.core.protocol import Command, Protocol
from dissectors.core.roles import Role, Trait
from dissectors.engine.message import Message
from dissectors.engine.tracking import observed
from sniffer.bounds import drop_oldest
from sniffer.capture import READER
from sniffer.cards.factory_keys import has_factory_key
from sniffer.diagnosis.preamble import OwnPreamble
from sniffer.diagnosis.reader_state import (
    CHANGES_CARD,
    CHANGES_FIELD,
    CHANGES_MODE,
    CLOSES_SECTOR,
    ReaderState,
    across_sectors,
)
from sniffer.diagnosis.timing import Timing
from sniffer.session.frame import Frame
from sniffer.session.matching import address_of

# Both are notes, because a healthy installation has factory keys and deliberate locks too.
DEFAULT_KEY: Final = Finding(
    "default-key",
    NOTE,
    "The request holds a factory or published key. Anyone can use it: set your own before deployment.",
)
IRREVERSIBLE: Final = Finding(
    "irreversible", NOTE, "This changes the tag for good and cannot be undone. Make sure that it is meant."
)
MOST_AWAITED: Final = 256

_CHANGES_STATE: Final = CLOSES_SECTOR | CHANGES_CARD | CHANGES_FIELD | CHANGES_MODE
_ALWAYS_WATCHED: Final = frozenset({Trait.SELECTS, Trait.AUTHENTICATES, Trait.IRREVERSIBLE, Trait.FIELD_OFF})
_WHILE_FIELD_OFF: Final = CHANGES_FIELD | {Trait.NEEDS_FIELD}
_WHILE_CLASSIC: Final = _CHANGES_STATE | {Trait.NEEDS_AUTHENTICATION}
_ON_TAGS: Final = CHANGES_CARD | {Trait.READS, Trait.WRITES, Trait.NEEDS_SELECTION}


class Inspector:
    def __init__(self, protocol: Protocol, clock_error: float | None) -> None:
        self._protocol = protocol
        # The session's tracker is a whole batch ahead. This one knows the settings as of the frame at hand.
        self._settings = protocol.tracker(protocol)
        self._timing = Timing(self._settings, clock_error)
        self._preamble = OwnPreamble(protocol)
        self._readers: dict[int | None, ReaderState] = {}
        # Requests whose reply matters, by number, each with the findings that the reply may disprove.
        self._awaited: dict[int | None, tuple[Frame, tuple[Finding, ...]]] = {}
        self._last_reply: Frame | None = None
        self._watched: frozenset[Trait] = _ALWAYS_WATCHED
        self._modes: set[str] = set()
        # Such a reader says so when it is in another mode. Any other reply shows that it is not.
        self._refuses_other_modes = any(Trait.OTHER_MODE in each.traits for each in protocol.all_statuses)
        # Commands that need no look unless they have a watched trait, and whether they can hold a key.
        self._plain: dict[Command | None, bool] = {}

    @property
    def checks_pauses(self) -> bool:
        """Whether the time between any reply and the next request matters."""
        return bool(self._settings.pause_before_request)

    def inspect(self, frames: list[Frame]) -> None:
        """Add findings to the frames. Batches must come in order."""
        settings, awaited, plain = self._settings, self._awaited, self._plain
        tracked = Trait.TRACKED if self._protocol.longest_pause else None
        for frame in frames:
            message = frame.message
            if message is None:
                self._preamble.check(frame, self._last_reply)
                self._last_reply = None
                if frame.direction != READER or not frame.raw:
                    self._forget()
                continue
            traits = message.traits
            if message.kind != "request":
                self._last_reply = frame
                if frame.request in awaited:
                    self._answered(frame, message)
                elif frame.findings and _says_other_mode(message):
                    self._forget()
            elif frame.echo:
                continue
            else:
                if frame.timing:
                    self._timing.check_inside(frame)
                if settings.pause_before_request and self._last_reply:
                    self._timing.check_before(frame, self._last_reply)
                    self._last_reply = None
                holds_keys = plain.get(message.command)
                if holds_keys is None or message.damage or not self._watched.isdisjoint(traits):
                    self._asked(frame, message)
                elif holds_keys and has_factory_key(message):
                    frame.findings += (DEFAULT_KEY,)
            if tracked in traits and message.succeeded and _ON_TAGS.isdisjoint(traits):
                observed(settings, message)

    def _asked(self, frame: Frame, request: Message) -> None:
        command = request.command
        if command is None or request.damage:
            self._forget()
            return
        if Trait.IRREVERSIBLE in request.traits:
            frame.findings += (IRREVERSIBLE,)
        if _takes_keys(command) and has_factory_key(request):
            frame.findings += (DEFAULT_KEY,)
        fits_mode = not command.needs_mode or self._modes <= {command.needs_mode}
        if fits_mode and not (command.sets_mode or _moves_values(command)):
            self._plain[command] = _takes_keys(command)
        changes = command.sets_mode or not _CHANGES_STATE.isdisjoint(request.traits)
        state = self._state_of(request, changes=bool(changes))
        is_classic = frame.card.is_classic if frame.card else None
        fault = state.wrong_mode(request) or (across_sectors(request) if _moves_values(command) else None)
        shows_at_once = fault or state.surely_classic or is_classic
        fault = fault or (None if is_classic is False else state.not_authenticated(request))
        if fault and shows_at_once:
            frame.findings += (fault,)
        if changes:
            state.asked(request)
            self._watch()
        if fault or changes:
            self._awaited[frame.number] = frame, (fault,) if fault else ()
            drop_oldest(self._awaited, MOST_AWAITED)

    def _answered(self, frame: Frame, reply: Message) -> None:
        asking, faults = self._awaited.pop(frame.request)
        request = asking.message
        if request is None or reply.damage or not request.fits:
            return
        needs_other_mode = self._state_of(request).needs_other_mode(request)
        if _says_other_mode(reply) and not needs_other_mode:
            self._forget()
            return
        mode_was_right = needs_other_mode and self._refuses_other_modes and not _says_other_mode(reply)
        if faults and (mode_was_right or (reply.succeeded and Trait.NO_TAG not in reply.traits)):
            # The reader knows better, so its state was not what it seemed.
            asking.findings = tuple(each for each in asking.findings if each not in faults)
            self._readers.clear()
        else:
            frame.findings += tuple(each for each in faults if each not in asking.findings)
        self._state_of(request).answered(asking.number, request, reply)
        self._watch()

    def _state_of(self, request: Message, *, changes: bool = False) -> ReaderState:
        addressing, address = self._protocol.addressing, address_of(request)
        if addressing:
            # One reader may go by its own address and by a broadcast address.
            for other in [each for each in self._readers if each != address] if changes else ():
                if address in addressing.broadcast or other in addressing.broadcast:
                    del self._readers[other]
        state = self._readers.get(address)
        if state is None:
            state = self._readers[address] = ReaderState()
        return state

    def _forget(self) -> None:
        self._readers.clear()
        self._awaited.clear()
        self._watch()

    def _watch(self) -> None:
        """Choose the requests that need a look, now that the state has changed."""
        watched: frozenset[Trait] = _ALWAYS_WATCHED
        modes = set()
        for state in self._readers.values():
            if state.field_off_since:
                watched |= _WHILE_FIELD_OFF
            if state.open_sector is not None:
                watched |= _WHILE_CLASSIC
            if state.mode:
                watched |= CHANGES_MODE
                modes.add(state.mode)
        if modes != self._modes:
            self._plain.clear()
        self._watched, self._modes = watched, modes


def _says_other_mode(reply: Message) -> bool:
    return reply.status is not None and Trait.OTHER_MODE in reply.status.traits


@cache
def _moves_values(command: Command) -> bool:
    return any(each.role is Role.SOURCE_BLOCK for each in declared(command.request))


@cache
def _takes_keys(command: Command) -> bool:
    return any(each.role is Role.SECRET for each in declared(command.request))
