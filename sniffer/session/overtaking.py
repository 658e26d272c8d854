"""Two adapters are read independently, so a reply or an echo can be stamped before its request."""

from collections.abc import Sequence
from typing import Final

from sniffer.capture import HOST, READER
from sniffer.session.dissector import Dissector, is_clean
from sniffer.session.frame import Frame
from sniffer.session.matching import echoes, seconds_between, sequence_of

# By how many seconds two adapters may disagree, and how long a live line waits for a doubt to clear.
SKEW: Final = 0.05
# How many of the reader's frames may stand before their request.
MOST_OVERTAKING: Final = 4
# For how many records it is expected to happen again.
AFTERMATH: Final = 8


class Overtaking:
    def __init__(self, dissector: Dissector) -> None:
        self._dissector = dissector
        # Up to this record, the reply after a request may be that of the next request.
        self.until = 0
        # The host's side was garbled just now, so a reply without a request is to be expected.
        self.request_garbled = True
        # How many replies came early while no other request could have claimed them.
        self._sure = 0

    def late_request(
        self, frame: Frame, candidates: list[Frame], ahead: Sequence[Frame], *, number: int, at_end: bool
    ) -> int | None:
        """The place in `ahead` of the request that this frame has overtaken, if there is one."""
        if frame.inferred or frame.stored is not None or frame.time is None:
            return None
        place = next((at for at, each in enumerate(ahead[:MOST_OVERTAKING]) if each.direction == HOST), None)
        if place is None or not ahead[place].framed:
            return None
        lead = seconds_between(frame, ahead[place])
        if lead is None or lead > SKEW:
            return None
        if not self._is_echo(frame, ahead[place]):
            if not self._is_reply(frame, candidates, ahead[place:], at_end):
                return None
            self._sure += not candidates
        self.until = number + AFTERMATH
        return place

    def _is_echo(self, frame: Frame, request: Frame) -> bool:
        if frame.raw != request.raw:
            return False
        as_reply = self._dissector.reply(frame, self._dissector.request(request))
        return not (is_clean(as_reply) and as_reply.succeeded)

    def _is_reply(self, frame: Frame, candidates: list[Frame], ahead: Sequence[Frame], at_end: bool) -> bool:
        if candidates and (seconds_between(candidates[-1], frame) or 0) <= SKEW:
            return False
        if not self._fits(ahead[0], frame):
            return False
        if self._dissector.protocol.sequence_offset is not None:
            return True
        # If the request has a reply of its own, then so has each one after it.
        turns = [each for each in ahead if each.framed]
        for place, each in enumerate(turns):
            if each.direction != (READER if place % 2 else HOST):
                return each.direction == HOST
            if place % 2 and place + 1 < len(turns) and turns[place + 1].direction == HOST:
                before, after = self._fits(turns[place - 1], each), self._fits(turns[place + 1], each)
                if before != after and not any(one.damage for one in turns[place - 1 : place + 2]):
                    return after
        if at_end:
            return len(turns) % 2 == 1
        return self._sure > 1 if candidates else not self.request_garbled

    def _fits(self, request: Frame, reply: Frame) -> bool:
        asked = self._dissector.request(request)
        answer, protocol = self._dissector.reply(reply, asked), asked.protocol
        in_sequence = sequence_of(protocol, asked.body) == sequence_of(protocol, answer.body)
        return answer.kind == "response" and in_sequence and is_clean(answer) and echoes(asked, answer.body)
