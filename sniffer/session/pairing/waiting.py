"""The requests that wait for a reply, and when one of them is reported as unanswered."""

from collections import deque
from typing import Final

from dissectors.core.declaration import state
from dissectors.core.findings import NOTE, Finding
from dissectors.core.roles import Trait
from sniffer.session.frame import Frame
from sniffer.session.lookahead import Upcoming
from sniffer.session.matching import message_of, replies_to_spare, same_reader, same_request
from sniffer.session.pairing.deadlines import (
    ENDS_BEFORE_REPLY,
    LONGEST_WAIT,
    MOST_AMENDED,
    NO_RESPONSE,
    is_lost_at_end,
    is_mere_list,
    is_overdue,
)

NOT_ACKNOWLEDGED: Final = NO_RESPONSE._replace(
    message="The reader did not even acknowledge this request, so it has missed it."
    " Check that it is awake, and that the host leaves it time after the frame before."
)


@state(slots=True)
class _Wait:
    # The seconds that the manual, the configuration and the request allow, if they say.
    reply_time: float | None
    # The reader's side was not being captured when the request was sent.
    unobserved: bool
    acknowledged: bool = False
    # The host has aborted or replaced the request. A reply that was under way may still come.
    withdrawn: bool = False


class WaitingRequests:
    def __init__(self) -> None:
        # Oldest first.
        self.requests: list[Frame] = []
        # Requests whose findings changed after their turn.
        self.amended: deque[Frame] = deque(maxlen=MOST_AMENDED)
        self.reader_heard = False
        # Whether this capture shows the reader's acknowledgements. Many logs leave them all out.
        self.acknowledgements_shown = False
        self._waits: dict[Frame, _Wait] = {}
        # Requests that were followed by junk from the reader.
        self._garbled: list[Frame] = []

    @property
    def expects_reply(self) -> bool:
        """Whether some request may yet become overdue."""
        return any(not (each.missing_reply or self._is_excused(each)) for each in self.requests)

    @property
    def first_open(self) -> Frame | None:
        """The oldest request whose findings may still change."""
        return next((each for each in self.requests if not self._waits_for_good(each)), None)

    def add(self, request: Frame, reply_time: float | None, *, unobserved: bool) -> None:
        self.requests.append(request)
        self._waits[request] = _Wait(reply_time, unobserved)

    def is_acknowledged(self, request: Frame) -> bool:
        return request in self._waits and self._waits[request].acknowledged

    def is_withdrawn(self, request: Frame) -> bool:
        return self._waits[request].withdrawn

    def got_garbled_reply(self, request: Frame) -> bool:
        return request in self._garbled

    def is_mere_list(self, request: Frame) -> bool:
        return is_mere_list(request, reader_heard=self.reader_heard)

    def has_reply_to_spare(self, request: Frame, upcoming: Upcoming) -> bool:
        """Whether more fitting replies follow than the waiting requests need."""
        return replies_to_spare(message_of(request), upcoming()) > len(self.requests)

    def note_reader_heard(self) -> None:
        self.reader_heard = True

    def note_acknowledgements_shown(self) -> None:
        self.reader_heard = self.acknowledgements_shown = True

    def note_acknowledged(self, request: Frame) -> None:
        self._waits[request].acknowledged = True
        self._take_back_finding(request)

    def note_unreadable_reply(self) -> None:
        """Junk from the reader is probably the reply to the latest request, so the reader was not silent.

        > Inventory    gets no `no-response`
        < FE 80 78     junk
        > Inventory
        """
        self._garbled = [each for each in self.requests if each in self._garbled]
        self._garbled += [each for each in self.requests if each not in self._garbled][-1:]

    def note_answered(self, request: Frame) -> None:
        """A reader answers in order, so the older requests to the same reader have lost their replies.

        > 01: Reset        unanswered
        > 02: Inventory    another reader, so it waits on
        > 01: Inventory
        < 01: no tag
        """
        for older in self.requests[: self.requests.index(request)]:
            if _to_same_reader(older, request):
                self.give_up(older)
        self._remove(request)
        self._take_back_finding(request)

    def withdraw(self, request: Frame, by: Frame) -> bool:
        """The host aborts a request, or replaces it. Returns whether it did so of its own will.

        If the reader had missed the request or was overdue, the host only reacts, and the fault stands.
        So it does if the host asks the same again.

            > Read, < ACK, > ACK      aborted: no finding
            > Read, > ACK             the reader never had it
            > Read, < ACK, > Read     the host has timed out
        """
        wait = self._waits[request]
        missed = not wait.acknowledged and (self.acknowledgements_shown or not self.reader_heard)
        repeated = not by.control and same_request(message_of(request), message_of(by))
        if missed or repeated or self._is_overdue(request, by.time):
            self._flag(request, NO_RESPONSE)
        wait.withdrawn = True
        return request.missing_reply is None

    def give_up_before(self, newer: Frame, upcoming: Upcoming) -> None:
        """A new request ends the wait for those that are overdue, damaged, or were answered by junk.

        Any other waits on, because some hosts send several requests before they read.

            0.0 > Reset           given up at 5.0
            5.0 > Read block 1    waits on
            5.0 > Read block 2
        """
        requests = self.requests
        for older in [each for each in self._garbled if each in self._waits]:
            if not self.has_reply_to_spare(older, upcoming):
                self.give_up(older)
        if requests and requests[-1].damage:
            self.give_up(requests[-1])
        while (
            requests and self._is_overdue(requests[0], newer.time) and not self._waits_for_good(requests[0])
        ):
            self.give_up(requests[0])

    def give_up(self, request: Frame) -> None:
        self._flag(request, NO_RESPONSE)
        self._remove(request)

    def amend(self, request: Frame, finding: Finding) -> None:
        request.findings += (finding,)
        self.amended.append(request)

    def forget(self) -> None:
        self.requests.clear()
        self._waits.clear()

    def expire(self, number: int) -> None:
        """`number` is that of the latest record. A poll outlasts any number of them while it is the last."""
        requests = self.requests
        while requests and number - requests[0].number > LONGEST_WAIT:
            if len(requests) == 1 and self._waits_for_good(requests[0]):
                return
            self.give_up(requests[0])

    def flag_overdue(self, now: float) -> None:
        """On a live line. The request keeps waiting, and loses the finding if its reply still comes."""
        for request in self.requests:
            if self._is_overdue(request, now):
                self._flag(request, NO_RESPONSE)

    def finish(self, end: float | None) -> None:
        """The capture ends. A request is unanswered if the host went on without it, or the capture did.

        1.0 > 01: wait 5 s for a tag    a note: the host may turn to other readers meanwhile
        2.0 > 02: Version               a warning
        3.0 > 02: Version               a note: the reply may have come just after
        """
        for place, request in enumerate(self.requests, 1):
            reply_time, later = self._reply_time(request), self.requests[place:]
            takes_long = reply_time is not None and Trait.TAKES_LONG in message_of(request).traits
            host_went_on = any(not takes_long or _to_same_reader(request, each) for each in later)
            lost = is_lost_at_end(request, end, reply_time, host_went_on=host_went_on)
            self._flag(request, NO_RESPONSE if lost else ENDS_BEFORE_REPLY)
        self.forget()

    def _lacks_acknowledgement(self, request: Frame) -> bool:
        return self.acknowledgements_shown and not self._waits[request].acknowledged

    def _reply_time(self, request: Frame) -> float | None:
        """An acknowledgement is due at once."""
        return 0.0 if self._lacks_acknowledgement(request) else self._waits[request].reply_time

    def _is_overdue(self, request: Frame, now: float | None) -> bool:
        return is_overdue(request, now, self._reply_time(request))

    def _waits_for_good(self, request: Frame) -> bool:
        """Whether it is a poll that waits for a tag, and the reader seems to have got it."""
        waits = Trait.WAITS in message_of(request).traits
        return waits and self.reader_heard and not self._lacks_acknowledgement(request)

    def _is_excused(self, request: Frame) -> bool:
        """Whether no reply is to be expected. Damage and junk have findings of their own."""
        wait = self._waits[request]
        if request.damage or wait.unobserved or wait.withdrawn or request in self._garbled:
            return True
        return self._waits_for_good(request)

    def _remove(self, request: Frame) -> None:
        self.requests.remove(request)
        del self._waits[request]

    def _flag(self, request: Frame, finding: Finding) -> None:
        if request.missing_reply or self.is_mere_list(request) or self._is_excused(request):
            return
        missed = finding.severity != NOTE and self._lacks_acknowledgement(request)
        request.note_missing_reply(NOT_ACKNOWLEDGED if missed else finding)
        self.amended.append(request)

    def _take_back_finding(self, request: Frame) -> None:
        if request.missing_reply:
            request.note_missing_reply(None)
            self.amended.append(request)


def _to_same_reader(one: Frame, other: Frame) -> bool:
    first, second = message_of(one), message_of(other)
    return same_reader(first.protocol, first.body, second.body)
