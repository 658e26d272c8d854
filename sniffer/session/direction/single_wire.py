"""Who sent a frame that was captured on a single wire, or in a log without direction marks."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from dissectors.core.framing import Control
from dissectors.core.protocol import Outcome
from dissectors.engine.message import Message
from sniffer.capture import HOST, READER, Direction
from sniffer.session.direction.echoes import Echoes
from sniffer.session.direction.history import History
from sniffer.session.dissector import Dissector, is_clean
from sniffer.session.frame import Frame
from sniffer.session.lookahead import Upcoming
from sniffer.session.matching import answers_to, in_sequence, is_broadcast, same_request

# How many of the following frames are asked about one that is in doubt: four exchanges.
NEARBY: Final = 8
# So many records without a request are a capture of the reader's side. One or two may be its first replies.
RECORDS_FOR_ONE_SIDE: Final = 3
# After so many the other side is not looked for. That is more requests than a host sends without reading.
RECORDS_FOR_LONE_SENDER: Final = 16


class _Following(NamedTuple):
    """How many of the nearby frames can only be requests, and how many only replies."""

    requests: int
    replies: int


class SingleWire:
    def __init__(self, dissector: Dissector, echoes: Echoes, history: History) -> None:
        self._dissector, self._echoes, self._history = dissector, echoes, history
        self.requests_seen = False

    def note_request(self) -> None:
        self.requests_seen = True

    def has_lone_sender(self, number: int) -> bool:
        """Whether only one side has spoken in so many records, and those are enough."""
        return number >= RECORDS_FOR_LONE_SENDER and self.requests_seen != self._history.reader_heard

    def sender_of(self, frame: Frame, upcoming: Upcoming, number: int) -> Direction:
        """A frame is what it says or reads better as. `number` is the count of the records before it.

        ? FF B0 01 00    a whole Inventory, and as a reply a byte too long: the host
        ? 00 B0 01       "no tag", and as a request a byte too short: the reader
        ? 00 6A 00       "RF off", or "OK" to that: its place decides
        """
        protocol = self._dissector.protocol
        if frame.control:
            return self._sender_of_control(frame.control, upcoming)
        if lone_sender := self._lone_sender(frame, number):
            return lone_sender
        as_request = self._dissector.request(frame)
        if stated := protocol.sender_of(as_request.body) or protocol.framing.sender_of(frame.raw):
            return stated
        if as_request.fits and protocol.status_of(as_request.body) is None:
            return HOST
        candidates = self._history.candidates(frame)
        asked = candidates[-1].message if candidates else None
        as_reply = self._dissector.reply(frame, asked)
        answered = candidates[-1] if asked and in_sequence(asked, as_reply.body) else None
        latest = self._echoes.last_request
        if latest and frame.raw == latest.raw:
            # An echo or a retry, unless the reply happens to have its request's bytes.
            is_reply = as_reply.succeeded and is_clean(as_reply) and not protocol.any_command
            return READER if is_reply and not self._echoes.seen else HOST
        if not is_clean(as_request):
            awaited = answered and (as_reply.status is not None or not as_request.command)
            return READER if is_clean(as_reply) or awaited else HOST
        if not is_clean(as_reply):
            return HOST
        return (
            READER if self._is_in_place_of_reply(as_request, as_reply, answered, upcoming, number) else HOST
        )

    def _lone_sender(self, frame: Frame, number: int) -> Direction | None:
        """Where only one side has spoken for long, a frame that reads well as that side's is that side's.

        ? Inventory (16 times, and no reply)
        ? 00 6A 01    "RF on"
        ? 00 6A 00    "RF off", and no "OK" to that
        """
        if frame.damage or not self.has_lone_sender(number):
            return None
        if self.requests_seen:
            return HOST if self._dissector.request(frame).fits else None
        return READER if is_clean(self._dissector.reply(frame, None)) else None

    def _sender_of_control(self, control: Control, upcoming: Upcoming) -> Direction:
        """A control frame that both sides may send is the reader's if it follows a request at once.

        ? Poll
        ? ACK    the reader has received it
        ? ACK    the host aborts it
        """
        if not (control.from_host and control.from_reader):
            return HOST if control.from_host else READER
        if self.requests_seen:
            return READER if self._history.awaits_acknowledgement else HOST
        following = next((each for each in upcoming() if each.framed), None)
        return HOST if following and self._dissector.request(following).fits else READER

    def _is_in_place_of_reply(
        self, as_request: Message, as_reply: Message, answered: Frame | None, upcoming: Upcoming, number: int
    ) -> bool:
        """A frame that reads well both ways is a reply right after its request, and else mostly a request.

        ? 00 6A 01    "RF on"
        ? 00 6A 00    fits the request before it: "OK"
        ? 00 6A 00    nothing waits: "RF off"
        """
        echoes, protocol = self._echoes, as_request.protocol
        if answered and (
            answered is echoes.last_request or (echoes.seen and answered in self._history.waiting)
        ):
            return True
        reports_success = as_reply.status is not None and as_reply.status.outcome is Outcome.OK
        if reports_success and (as_reply.kind == "event" or as_reply.damage == "truncated"):
            # An event needs no request, and a truncated frame fits any layout. Only a reply to it tells.
            following = [protocol.body_of(each.raw) for each in upcoming()[:1] if each.raw != as_reply.raw]
            return not (following and answers_to(as_request, following[0]))
        return self._is_reply_without_request(as_request, as_reply, answered is not None, upcoming, number)

    def _is_reply_without_request(
        self, as_request: Message, as_reply: Message, is_awaited: bool, upcoming: Upcoming, number: int
    ) -> bool:
        """The exceptions: the capture has only the reader's side, or lacks this one request.

        The second is believed only of a bare "OK", the one reply that often reads as a request too.

            ? 00 6A 00       nothing answers it, and nothing came before: "OK"
            ? FF B0 01 00
            ? 00 B0 01
        """
        protocol, history = as_request.protocol, self._history
        is_bare_ok = (
            as_reply.succeeded and protocol.echoed and len(as_reply.body) == protocol.reply_header_size
        )
        if self.requests_seen and not is_bare_ok:
            return False
        following = self._following(as_request, upcoming())
        if following is None:
            return False
        reader_speaks = following.replies > 0 or history.reader_heard
        host_speaks = following.requests > 0 or self.requests_seen
        if reader_speaks and not host_speaks and number + following.replies >= RECORDS_FOR_ONE_SIDE:
            return True
        if not is_bare_ok:
            return False
        if is_awaited and reader_speaks:
            return True
        if not self.requests_seen:
            # The capture began between a request and its reply.
            return following.replies > 0
        return self._only_reader_uses_its_address() and not is_broadcast(protocol, as_request.body)

    def _following(self, as_request: Message, ahead: Sequence[Frame]) -> _Following | None:
        """None if the frames show that this is a request: one answers it, or the host repeats it."""
        requests = replies = 0
        for each in ahead[:NEARBY]:
            if not each.framed or each.damage:
                continue
            answer, asking = self._dissector.reply(each, as_request), self._dissector.request(each)
            # Only the replies to earlier requests can come before this frame's own.
            in_turn = replies <= len(self._history.waiting) and not (requests and asking.fits)
            fits = answers_to(as_request, answer.body) and in_sequence(as_request, answer.body)
            if in_turn and fits and is_clean(answer):
                return None
            if asking.fits and not replies and same_request(asking, as_request):
                return None
            requests += asking.fits and not is_clean(self._dissector.reply(each, None))
            replies += not asking.fits
        return _Following(requests, replies)

    def _only_reader_uses_its_address(self) -> bool:
        """Whether the latest request was a broadcast, and its reply came from a particular address."""
        protocol = self._dissector.protocol
        pair = self._history.latest_pair or ()
        return [is_broadcast(protocol, protocol.body_of(each.raw)) for each in pair] == [True, False]
