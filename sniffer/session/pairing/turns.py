"""Pairs frames that are not decoded, and so can only be told apart by who speaks when."""

from collections import deque
from collections.abc import Iterable

from sniffer.capture import HOST, READER
from sniffer.session.frame import Frame
from sniffer.session.framing.unframed_bytes import is_remains_of_frame
from sniffer.session.matching import BACK_TO_BACK, latency, seconds_between
from sniffer.session.pairing.deadlines import (
    ENDS_BEFORE_REPLY,
    LONGEST_WAIT,
    MOST_AMENDED,
    NO_RESPONSE,
    is_lost_at_end,
    is_mere_list,
    is_overdue,
)
from sniffer.session.pairing.outage import Outage


class Turns:
    """The reader's frames answer the host's latest, unless the host has sent several without a pause.

    0.0 > request    unanswered, since the host speaks again
    5.0 > request
    5.1 < reply      answers the second, as would any further one
    """

    def __init__(self) -> None:
        self.amended: deque[Frame] = deque(maxlen=MOST_AMENDED)
        self.waiting: deque[Frame] = deque()
        self._answered: Frame | None = None
        self._reader_heard = False
        self._outage = Outage()

    @property
    def expects_reply(self) -> bool:
        return any(each.missing_reply is None for each in self.waiting)

    def add(self, frames: Iterable[Frame]) -> None:
        """The frames must have their numbers."""
        for frame in frames:
            if self.waiting and frame.number - self.waiting[0].number > LONGEST_WAIT:
                self._flag(self.waiting.popleft())
            if frame.is_gap and frame.direction == READER:
                self._outage.note_gap(frame)
            if not frame.framed:
                if frame.is_gap or is_remains_of_frame(frame):
                    self.waiting.clear()
                    self._answered = None
            elif frame.direction == HOST:
                self._add_request(frame)
            elif frame.direction == READER:
                self._add_reply(frame)

    def note_reader_heard(self) -> None:
        self._reader_heard = True

    def flag_overdue(self, now: float) -> None:
        for request in self.waiting:
            if is_overdue(request, now, None):
                self._flag(request)

    def finish(self, end: float | None) -> None:
        while self.waiting:
            request = self.waiting.popleft()
            self._flag(request, lost=is_lost_at_end(request, end, None, host_went_on=bool(self.waiting)))

    def _add_request(self, request: Frame) -> None:
        pause = seconds_between(self.waiting[-1], request) if self.waiting else None
        while self.waiting and (pause is None or pause > BACK_TO_BACK):
            self._flag(self.waiting.popleft())
        if not (self._outage.covers(request) or (request.stored and request.stored.reply_left_out)):
            self.waiting.append(request)

    def _add_reply(self, reply: Frame) -> None:
        self._outage.note_reader_heard()
        if self.waiting:
            self._answered = request = self.waiting.popleft()
            reply.latency = latency(request, reply)
            if request.missing_reply:
                request.note_missing_reply(None)
                self.amended.append(request)
        reply.request = self._answered.number if self._answered else None

    def _flag(self, request: Frame, *, lost: bool = True) -> None:
        if not (request.missing_reply or is_mere_list(request, reader_heard=self._reader_heard)):
            request.note_missing_reply(NO_RESPONSE if lost else ENDS_BEFORE_REPLY)
            self.amended.append(request)
