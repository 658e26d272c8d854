"""Decides what each frame is (request, reply, echo or event), numbers it, and has it paired.

Some decisions need the frames that follow, so a file is read a little ahead. A live line waits a moment
instead, and only when a frame is in doubt.
"""

from collections.abc import Sequence
from typing import Final

from dissectors.core.findings import NOTE, Finding
from dissectors.core.protocol import Outcome, Protocol
from sniffer.capture import HOST, READER, UNKNOWN, Direction
from sniffer.session.dissector import Dissector, is_clean
from sniffer.session.exchanges import Exchanges
from sniffer.session.frame import Frame
from sniffer.session.matching import echoes, replies_to_spare, seconds_between, sequence_of
from sniffer.session.pairing import Pairing
from sniffer.session.strays import split_stray

LOOKAHEAD: Final = 32
# By how many seconds two adapters may disagree, and how long a live line waits for a doubt to clear.
SKEW: Final = 0.05
# An echo follows within the time that the bytes take on a slow line, plus the adapter's delay.
ECHO_DELAY, ECHO_DELAY_PER_BYTE = 0.02, 0.001


class Conversation:
    def __init__(self, protocol: Protocol, first_number: int = 1) -> None:
        self.dissector = Dissector(protocol)
        self.pairing = Pairing(self.dissector)
        self._exchanges = Exchanges(self.dissector)
        self.queue: list[Frame] = []
        self.number = first_number - 1
        self._position = 0
        self._heard: set[Direction] = set()
        self._last_request: Frame | None = None
        self._echoes_seen = False
        # The host's side was garbled just now, so a reply without a request is to be expected.
        self._request_garbled = True

    def advance(self, frames: list[Frame], *, now: float | None = None, final: bool = False) -> list[Frame]:
        """Take more frames, and return those that are settled. `now` is given on a live line."""
        queue = self.queue
        queue += frames
        end = len(queue) if final or now is not None else len(queue) - LOOKAHEAD
        done: list[Frame] = []
        self._position = 0
        while self._position < end:
            if self.pairing.idle and queue[self._position].direction == HOST:
                done += self._take_exchanges(end)
                if self._position == end:
                    break
            frame = queue[self._position]
            self._position += 1
            if not frame.framed:
                done += self._take_stray(frame)
                continue
            if frame.direction == UNKNOWN:
                frame.direction, frame.inferred = self._infer_direction(frame), True
            if self._is_echo(frame):
                self._take_echo(frame)
            elif frame.direction == HOST:
                self._take_request(frame)
            else:
                candidates = self.pairing.candidates(frame)
                if len(candidates) != 1 and now is not None and now - (frame.time or 0) < SKEW:
                    self._position -= 1
                    break
                if not candidates and self._request_follows(frame):
                    self._position -= 1
                    queue[self._position], queue[self._position + 1] = queue[self._position + 1], frame
                    continue
                self._take_reply(frame, candidates)
            done.append(frame)
        del queue[: self._position]
        return done

    def _take_exchanges(self, end: int) -> list[Frame]:
        start, self._position = (
            self._position,
            self._exchanges.take(self.queue, self._position, end, self.number),
        )
        taken = self.queue[start : self._position]
        if taken:
            self.number += len(taken)
            self.pairing.note_exchange(*taken[-2:])
            self._heard |= {HOST, READER}
            self._last_request, self._request_garbled = None, False
        return taken

    def _upcoming(self) -> Sequence[Frame]:
        return self.queue[self._position : self._position + LOOKAHEAD]

    def _count(self, frame: Frame) -> None:
        self.number += 1
        frame.number = self.number
        self._heard.add(UNKNOWN if frame.inferred else frame.direction)
        if self.pairing.waiting:
            self.pairing.expire(self.number)

    def _take_request(self, frame: Frame) -> None:
        self._count(frame)
        self.pairing.add_request(frame, self.dissector.request(frame), self._upcoming)
        self._last_request, self._request_garbled = frame, False

    def _take_reply(self, frame: Frame, candidates: list[Frame]) -> None:
        request = candidates[0] if candidates else None
        doubts: tuple[Finding, ...] = ()
        if len(candidates) > 1:
            request, doubts = self.pairing.choose(candidates, self._upcoming())
        self.number += 1
        frame.number = self.number
        self._heard.add(UNKNOWN if frame.inferred else READER)
        self.pairing.add_reply(frame, request)
        frame.findings += doubts
        self._last_request = None

    def _take_stray(self, stray: Frame) -> list[Frame]:
        if stray.raw:
            parts = split_stray(stray, self.dissector.tracker, leading=stray.direction not in self._heard)
        else:
            parts = [stray]
            self.pairing.forget()
        for part in parts:
            self._count(part)
            part.protocol = self.dissector.protocol.name if part.message else None
        self._request_garbled |= stray.direction != READER
        return parts

    def _take_echo(self, frame: Frame) -> None:
        original = self._last_request
        assert original and original.message
        self._count(frame)
        text = f"The echo of request {original.number}, as two-wire RS-485 adapters hear it."
        frame.message, frame.protocol = original.message, original.protocol
        frame.findings = (Finding("echo", NOTE, text),)
        self._last_request, self._echoes_seen = None, True

    def _is_echo(self, frame: Frame) -> bool:
        original = self._last_request
        if original is None or frame.raw != original.raw:
            return False
        if frame.stored is not None:
            return any(finding.code == "echo" for finding in frame.stored)
        assert original.message
        if frame.direction == READER:
            # A few frames are valid both ways. Such a one is an echo only if the reply still follows.
            if not is_clean(self.dissector.reply(frame, original.message)):
                return True
            return self._echoes_seen or replies_to_spare(original.message, self._upcoming()) > 0
        if not frame.inferred:
            return False
        pause = seconds_between(original, frame)
        if pause is not None:
            return pause <= ECHO_DELAY + ECHO_DELAY_PER_BYTE * len(frame.raw)
        # Without times, a retry is an exception and an echo the rule.
        ahead = [each.raw for each in self._upcoming() if each.framed]
        return self._echoes_seen or len(ahead) < 3 or ahead[1] == ahead[2]

    def _infer_direction(self, frame: Frame) -> Direction:
        """On one wire, a frame is what it reads better as."""
        protocol, latest = self.dissector.protocol, self._last_request
        candidates = self.pairing.candidates(frame)
        asked = candidates[-1].message if candidates else None
        as_request, as_reply = self.dissector.request(frame), self.dissector.reply(frame, asked)
        answers = asked is not None and sequence_of(protocol, asked.body) == sequence_of(
            protocol, as_reply.body
        )
        if latest and frame.raw == latest.raw:
            return READER if as_reply.succeeded and is_clean(as_reply) and not self._echoes_seen else HOST
        if not is_clean(as_request):
            known_status = answers and as_reply.status is not None
            return (
                READER if is_clean(as_reply) or known_status or (answers and not as_request.command) else HOST
            )
        if not is_clean(as_reply):
            return HOST
        # It reads well both ways, so its place decides: right after its request, or right before its reply.
        if answers and (
            candidates[-1] is latest or (self._echoes_seen and candidates[-1] in self.pairing.waiting)
        ):
            return READER
        succeeded = as_reply.status is not None and as_reply.status.outcome is Outcome.OK
        if succeeded and (as_reply.kind == "event" or frame.damage == "truncated"):
            following = [protocol.body_of(each.raw) for each in self._upcoming()[:1] if each.raw != frame.raw]
            return HOST if following and echoes(as_request, following[0]) else READER
        return HOST

    def _request_follows(self, reply: Frame) -> bool:
        """Whether the next frame is this reply's request, which a slower adapter stamped later."""
        ahead = self._upcoming()
        if not (ahead and ahead[0].framed and ahead[0].direction == HOST) or reply.inferred:
            return False
        lead = seconds_between(reply, ahead[0])
        request = self.dissector.request(ahead[0])
        message = self.dissector.reply(reply, request)
        if lead is None or lead > SKEW or message.kind != "response" or not message.fits:
            return False
        protocol = request.protocol
        if not echoes(request, message.body) or reply.stored is not None:
            return False
        if protocol.sequence_offset is not None:
            return sequence_of(protocol, request.body) == sequence_of(protocol, message.body)
        # If the request has a reply of its own, then requests and replies alternate to the last one.
        turns = [each.direction for each in ahead if each.framed]
        for position, direction in enumerate(turns):
            if direction != (READER if position % 2 else HOST):
                return direction == HOST
        return len(turns) % 2 == 1 if len(ahead) < LOOKAHEAD else not self._request_garbled
