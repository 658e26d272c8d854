"""Why requests get no reply, where the capture shows it: another address, another rate, or a restart."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, islice, takewhile
from operator import attrgetter
from typing import Final

from dissectors.core.findings import WARNING
from dissectors.core.roles import Role, Trait
from dissectors.core.text import counted
from sniffer.capture import HOST
from sniffer.diagnosis.cause import LIKELY, UNEXPLAINED, Cause, frame_list
from sniffer.diagnosis.conversation.history import Exchange, History, exchange_of, text_with
from sniffer.diagnosis.groups import MOST_OCCURRENCES
from sniffer.session.frame import Frame
from sniffer.session.matching import address_of

# On a live line a request is known to be unanswered only later, by when so many frames may have followed.
_UNSETTLED_FRAMES: Final = 16


class _Requests:
    """Requests that no reply has followed. On a live line the last of them may still get one."""

    def __init__(self) -> None:
        self._first: list[Frame] = []
        self._further = 0

    def add(self, request: Frame) -> None:
        if len(self._first) < MOST_OCCURRENCES:
            self._first.append(request)
        else:
            self._further += 1

    def __bool__(self) -> bool:
        return bool(self._first)

    @property
    def numbers(self) -> list[int]:
        return [each.number for each in self._first if each.missing_reply]

    @property
    def addresses(self) -> set[int | None]:
        return {address_of(each.message) for each in self._first if each.message}

    @property
    def count(self) -> int:
        """Zero if the capture merely ends before a reply was due."""
        numbers = self.numbers
        overdue = len(numbers) > 1 or any(each.unanswered for each in self._first)
        return len(numbers) + self._further if overdue else 0

    def __str__(self) -> str:
        return f"{counted(self.count, 'request')} without a reply: {frame_list(self.numbers, self.count)}"


class Silence:
    """Does nothing until a request goes unanswered, and then follows the traffic until replies come again."""

    def __init__(self, history: History) -> None:
        self._history = history
        # The requests since each address last answered, and since any did.
        self._by_address: defaultdict[int, _Requests] = defaultdict(_Requests)
        self._since_last_reply = _Requests()
        # The exchange that set other line settings, if the silence began when they took effect.
        self._line_change: Exchange | None = None
        self._follows_host_control = False
        # The addresses that readers have shown, each with its frame, and those that the host has reached.
        self._shown: dict[int, int] = {}
        self._reached: set[int] = set()
        # The latest command after which the reader hears nothing for a while, and the requests of that while.
        self._restart: Exchange | None = None
        self._during_restart = _Requests()
        # The latest exchange, if only sound requests have followed it.
        self._last_answered: Exchange | None = None
        self._followed_to = 0

    def watch(self, troubled: Sequence[Frame], batch_size: int) -> None:
        unsettled = islice(self._history.latest(), batch_size, batch_size + _UNSETTLED_FRAMES)
        following = self._by_address or self._since_last_reply
        if following or any(frame.missing_reply for frame in chain(troubled, unsettled)):
            new = takewhile(lambda frame: frame.number > self._followed_to, self._history.latest())
            for frame in reversed(list(new)):
                self._follow(frame)

    def cause(self) -> Cause | None:
        self.watch((), 0)
        return self._wrong_address() or self._line_changed() or self._too_early()

    def hang(self) -> Cause | None:
        """The symptom of a reader that has answered, and then says nothing until the capture ends."""
        last, unanswered = self._last_answered, self._since_last_reply
        # On a bus, it may be only another reader that is silent.
        if last is None or not unanswered.count or last.address not in unanswered.addresses:
            return None
        return Cause(
            code="no-response",
            certainty=UNEXPLAINED,
            headline=f"The reader stops answering after frame {last.number}. The capture does not show why.",
            evidence=(
                f"The capture ends with {unanswered}.",
                f"The last command that the reader answers is {last.name}.",
            ),
            advice="Check its supply and cable. If it always stops at the same command, suspect that one.",
            frames=tuple(unanswered.numbers),
            count=unanswered.count,
        )

    def _follow(self, frame: Frame) -> None:
        self._followed_to = frame.number
        if not frame.echo and (frame.direction != HOST or frame.message is None or frame.damage):
            self._last_answered = None
        if exchange := exchange_of(frame):
            self._note_answered(exchange)
        elif frame.message and frame.kind == "request" and not frame.echo:
            if not self._since_last_reply:
                self._line_change = self._line_change_before(frame)
                between = takewhile(attrgetter("is_overhead"), self._history.before(frame.number))
                self._follows_host_control = any(each.control and each.direction == HOST for each in between)
            self._since_last_reply.add(frame)
            if self._restart and _is_deaf(self._restart, frame):
                self._during_restart.add(frame)
            addressing, address = frame.message.protocol.addressing, address_of(frame.message)
            if (
                addressing
                and address is not None
                and address not in addressing.broadcast
                and not frame.damage
            ):
                self._by_address[address].add(frame)

    def _note_answered(self, exchange: Exchange) -> None:
        self._since_last_reply, self._last_answered = _Requests(), exchange
        if exchange.request.command and exchange.request.command.deaf_for and not self._during_restart.count:
            self._restart, self._during_restart = exchange, _Requests()
        addressing, asked = exchange.request.protocol.addressing, exchange.address
        if addressing is None or asked is None:
            return
        if asked not in addressing.broadcast:
            self._by_address.pop(asked, None)
            self._reached.add(asked)
        # A reset is still answered from the old address.
        own = None if exchange.has(Trait.RESETS) else address_of(exchange.reply)
        stated = [
            *exchange.request.all_with(Role.READER_ADDRESS),
            *exchange.reply.all_with(Role.READER_ADDRESS),
        ]
        for address in (own, *(stated if exchange.succeeded else ())):
            if address is not None and address not in addressing.broadcast:
                self._shown[address] = exchange.number

    def _wrong_address(self) -> Cause | None:
        """A reader that the host does reach at its address is only a neighbour on the bus."""
        elsewhere = [
            each for each in self._shown if each not in self._reached and each not in self._by_address
        ]
        silent = max(self._by_address, key=lambda each: self._by_address[each].count, default=None)
        if len(elsewhere) != 1 or silent is None or not self._by_address[silent].count:
            return None
        actual, unanswered = elsewhere[0], self._by_address[silent]
        shown_in = self._shown[actual]
        if shown_in < self._shown.get(silent, 0):
            return None
        return Cause(
            code="wrong-address",
            certainty=LIKELY,
            headline=f"The host asks for address {silent}, but the reader has address {actual}.",
            evidence=(f"Frame {shown_in} shows address {actual}.", f"Address {silent} has {unanswered}."),
            advice=f"Send the requests to address {actual}, or give the reader address {silent}.",
            frames=tuple(unanswered.numbers),
            count=unanswered.count,
        )

    def _line_change_before(self, request: Frame) -> Exchange | None:
        """New settings hold at once or from a reset on, so one of the two must be the last to be answered."""
        exchanges = filter(None, map(exchange_of, self._history.before(request.number)))
        last = next(exchanges, None)
        if last and last.has(Trait.RESETS):
            return next((each for each in exchanges if _new_line(each)), None)
        return last if last and _new_line(last) else None

    def _line_changed(self) -> Cause | None:
        change, unanswered = self._line_change, self._since_last_reply
        if change is None or not unanswered.count:
            return None
        # A log of bare bodies has no control frames to show.
        shows_controls = change.request.protocol.framing.controls
        if change.has(Trait.NEEDS_CONFIRMATION) and shows_controls and not self._follows_host_control:
            return _unconfirmed(change, unanswered)
        return Cause(
            code="line-changed",
            certainty=LIKELY,
            headline=f"Request {change.request_number} sets the reader's line to {_new_line(change)},"
            " and since that took effect no request is answered.",
            evidence=(
                f"The reader accepts {change.name} in frame {change.number}.",
                f"The capture ends with {unanswered}.",
            ),
            advice=f"Set the host's port to {_new_line(change)} too. If it does so, the tap must follow.",
            frames=(change.request_number, *unanswered.numbers),
            count=unanswered.count,
        )

    def _too_early(self) -> Cause | None:
        restart, unanswered = self._restart, self._during_restart
        if restart is None or restart.request.command is None or not unanswered.count:
            return None
        seconds = f"{restart.request.command.deaf_for:g} s"
        return Cause(
            code="timing",
            certainty=LIKELY,
            headline=f"The host does not wait after {restart.name}. The reader is deaf for {seconds} then.",
            evidence=(f"Within {seconds} of frame {restart.number}, the host sends {unanswered}.",),
            advice=f"Wait at least {seconds} after {restart.name}.",
            frames=tuple(unanswered.numbers),
            count=unanswered.count,
            severity=WARNING,
        )


def _unconfirmed(change: Exchange, unanswered: _Requests) -> Cause:
    return Cause(
        code="line-changed",
        certainty=LIKELY,
        headline=f"The host does not confirm the reply to {change.name}, so the reader stays at the old rate"
        f" while the host seems to go to {_new_line(change)}.",
        evidence=(
            f"No acknowledgement from the host follows frame {change.number}.",
            f"The capture ends with {unanswered}.",
        ),
        advice="Acknowledge that reply at the old rate, let the bytes leave the port, and then change it.",
        frames=(change.request_number, *unanswered.numbers),
        count=unanswered.count,
    )


def _is_deaf(restart: Exchange, request: Frame) -> bool:
    command, since = restart.request.command, restart.frame.time
    if command is None or since is None or request.time is None:
        return False
    return request.time - since < command.deaf_for


def _new_line(exchange: Exchange) -> str | None:
    if not exchange.succeeded:
        return None
    return text_with(exchange.request, Role.NEW_LINE) or text_with(exchange.reply, Role.NEW_LINE)
