"""Decides what each frame is (request, reply, echo or event), numbers it, and has it paired.

Some decisions need the frames that follow, so a file is read a little ahead. A live line waits a moment
instead, and only when a frame is in doubt.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Final

from dissectors.core.findings import NOTE, Finding
from dissectors.core.message import Message
from dissectors.core.protocol import Outcome, Protocol
from dissectors.core.roles import Trait
from sniffer.capture import HOST, READER, UNKNOWN, Direction
from sniffer.session.dissector import Dissector, is_clean
from sniffer.session.exchanges import Exchanges
from sniffer.session.frame import Frame
from sniffer.session.matching import (
    echoes,
    is_broadcast,
    replies_to_spare,
    same_request,
    seconds_between,
    sequence_of,
)
from sniffer.session.overtaking import SKEW, Overtaking
from sniffer.session.pairing import Pairing
from sniffer.session.strays import SHORTEST_REMAINS, damaged_frames_in, split_stray

LOOKAHEAD: Final = 32
# How many frames are asked about one that is in doubt.
NEARBY: Final = 8
# An echo follows within the time that the bytes take on a slow line, plus the adapter's delay.
ECHO_DELAY, ECHO_DELAY_PER_BYTE = 0.02, 0.001


class Conversation:
    def __init__(self, protocol: Protocol, first_number: int = 1) -> None:
        self.dissector = Dissector(protocol)
        self.pairing = Pairing(self.dissector)
        self._exchanges = Exchanges(self.dissector)
        self._overtaking = Overtaking(self.dissector)
        self.queue: list[Frame] = []
        self.number = first_number - 1
        self._position = 0
        self._heard: set[Direction] = set()
        self._last_request: Frame | None = None
        self._echoes_seen = self._requests_seen = False

    def advance(self, frames: list[Frame], *, now: float | None = None, final: bool = False) -> list[Frame]:
        """Take more frames, and return those that are settled. `now` is given on a live line."""
        queue = self.queue
        queue += frames
        end = len(queue) if final or now is not None else len(queue) - LOOKAHEAD
        done: list[Frame] = []
        self._position = 0
        while self._position < end:
            if (
                self.pairing.idle
                and queue[self._position].direction != READER
                and self.number >= self._overtaking.until
            ):
                done += self._take_exchanges(end)
                if self._position == end:
                    break
            frame = queue[self._position]
            self._position += 1
            if not frame.framed:
                if parts := damaged_frames_in(frame, self.dissector.protocol, self._neighbours()):
                    self._position -= 1
                    queue[self._position : self._position + 1] = parts
                    end += len(parts) - 1
                else:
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
                in_doubt = not candidates or self.number < self._overtaking.until
                if in_doubt and self._fetch_late_request(frame, candidates):
                    continue
                self._take_reply(frame, candidates)
            done.append(frame)
        del queue[: self._position]
        return done

    def _take_exchanges(self, end: int) -> list[Frame]:
        start = self._position
        # At the start of a single wire, and where it echoes, a frame's place says too little.
        infer = self._requests_seen and not self._echoes_seen
        self._position = self._exchanges.take(self.queue, start, end, self.number, infer=infer)
        taken = self.queue[start : self._position]
        if taken:
            self.number += len(taken)
            self.pairing.note_exchange(*taken[-2:])
            self._heard |= {UNKNOWN} if taken[-1].inferred else {HOST, READER}
            self._last_request, self._overtaking.request_garbled = None, False
        return taken

    def _upcoming(self) -> Sequence[Frame]:
        return self.queue[self._position : self._position + LOOKAHEAD]

    def _neighbours(self) -> Iterator[Frame]:
        yield from self.pairing.waiting[-NEARBY:]
        yield from self.pairing.latest_pair
        yield from self._upcoming()

    def _count(self, frame: Frame) -> None:
        self.number += 1
        frame.number = self.number
        self._heard.add(UNKNOWN if frame.inferred else frame.direction)
        if self.pairing.waiting:
            self.pairing.expire(self.number)

    def _take_request(self, frame: Frame) -> None:
        self._count(frame)
        self.pairing.add_request(frame, self.dissector.request(frame), self._upcoming)
        self._last_request, self._overtaking.request_garbled, self._requests_seen = frame, False, True

    def _take_reply(self, frame: Frame, candidates: list[Frame]) -> None:
        if self.number < self._overtaking.until:
            # The replies ahead may stand before their requests, so counting them proves nothing.
            candidates = [
                each for each in candidates if (seconds_between(each, frame) or 0) <= SKEW
            ] or candidates
        request = candidates[0] if candidates else None
        doubts: tuple[Finding, ...] = ()
        if request and frame.damage and self._good_replies_follow(request):
            request = None
        elif len(candidates) > 1:
            request, doubts = self.pairing.choose(candidates, self._upcoming())
        self.number += 1
        frame.number = self.number
        self._heard.add(UNKNOWN if frame.inferred else READER)
        self.pairing.add_reply(frame, request)
        frame.findings += doubts
        if request or not frame.damage:
            self._last_request = None

    def _good_replies_follow(self, request: Frame) -> bool:
        """Whether every waiting request gets a reply without the frame at hand."""
        assert request.message
        waiting = self.pairing.waiting
        if request not in waiting or Trait.MANY_REPLIES in request.message.traits:
            return False
        good = [each for each in self._upcoming() if not each.damage or each.direction == HOST]
        turn = list(takewhile(lambda each: each.direction != HOST, good))
        return replies_to_spare(request.message, turn) >= len(waiting)

    def _take_stray(self, stray: Frame) -> list[Frame]:
        if stray.raw:
            leading = not self._heard if stray.direction == UNKNOWN else stray.direction not in self._heard
            parts = split_stray(stray, self.dissector.tracker, leading=leading)
        else:
            parts = [stray]
            self.pairing.forget()
        for part in parts:
            self._count(part)
            part.protocol = self.dissector.protocol.name if part.message else None
            if part.message is None and len(part.raw) >= SHORTEST_REMAINS:
                if part.direction != HOST:
                    self.pairing.miss_reply()
                if part.direction != READER:
                    self.pairing.miss_request()
        self._overtaking.request_garbled |= stray.direction != READER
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
            # A few frames are valid both ways. Such a one is an echo only if more speaks for that.
            as_reply = self.dissector.reply(frame, original.message)
            if self._echoes_seen or not (is_clean(as_reply) and as_reply.succeeded):
                return True
            return replies_to_spare(original.message, self._upcoming()) > 0 or self._echo_follows(frame)
        if not frame.inferred:
            return False
        pause = seconds_between(original, frame)
        if pause is not None:
            return pause <= ECHO_DELAY + ECHO_DELAY_PER_BYTE * len(frame.raw)
        return self._echoes_seen or self._requests_come_twice(frame)

    def _requests_come_twice(self, repeat: Frame) -> bool:
        """Without times, this tells an echo from a retry: an adapter echoes every request or none."""
        frames = [repeat, repeat, *(each for each in self._upcoming() if each.framed)]
        votes = [
            1 if first.raw == second.raw else -1
            for first, second, third in zip(frames, frames[1:], frames[2:], strict=False)
            if self.dissector.request(second).fits
            and not (second.damage or self.dissector.request(third).fits)
        ]
        if self.pairing.latest_pair:
            votes.append(-2)
        return (
            sum(votes) > 0 if votes else (len(frames) == 2 and self.number == 1) or self._echo_follows(repeat)
        )

    def _echo_follows(self, frame: Frame) -> bool:
        """Whether the next two frames are another request and its echo."""
        ahead = [each.raw for each in self._upcoming()[:2] if each.framed]
        return len(ahead) == 2 and ahead[0] == ahead[1] != frame.raw

    def _infer_direction(self, frame: Frame) -> Direction:
        """On one wire, a frame is what it reads better as."""
        as_request = self.dissector.request(frame)
        protocol, latest = self.dissector.protocol, self._last_request
        if as_request.fits and protocol.status_of(as_request.body) is None:
            return HOST
        candidates = self.pairing.candidates(frame)
        asked = candidates[-1].message if candidates else None
        as_reply = self.dissector.reply(frame, asked)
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
        return READER if self._is_lone_reply(as_request, as_reply, answers) else HOST

    def _is_lone_reply(self, as_request: Message, as_reply: Message, answers: bool) -> bool:
        """For a frame that reads well both ways, and does not come right after a request that it fits."""
        protocol = as_request.protocol
        bare_success = (
            as_reply.succeeded and protocol.echoed and len(as_reply.body) == protocol.reply_header_size
        )
        if self._requests_seen and not bare_success:
            return False
        requests = replies = 0
        for each in self._upcoming()[:NEARBY]:
            if not each.framed or each.damage:
                continue
            answer, asking = self.dissector.reply(each, as_request), self.dissector.request(each)
            in_sequence = sequence_of(protocol, answer.body) == sequence_of(protocol, as_request.body)
            # Only the replies to earlier requests come before this frame's own.
            may_answer = echoes(as_request, answer.body) and replies <= len(self.pairing.waiting)
            if may_answer and in_sequence and is_clean(answer) and not (requests and asking.fits):
                return False
            if asking.fits and not replies and same_request(asking, as_request):
                return False
            requests += asking.fits and not is_clean(self.dissector.reply(each, None))
            replies += not asking.fits
        if (
            not (self._requests_seen or requests)
            and self.number + replies >= 3
            and (replies or self.pairing.reader_heard)
        ):
            return True
        if not bare_success:
            return False
        if answers and (replies or self.pairing.reader_heard):
            return True
        if not self._requests_seen:
            # The capture began between a request and its reply.
            return replies > 0
        pair = [is_broadcast(protocol, protocol.body_of(each.raw)) for each in self.pairing.latest_pair]
        # Here the host calls any reader, and only the reader uses its address.
        return pair == [True, False] and not is_broadcast(protocol, as_request.body)

    def _fetch_late_request(self, frame: Frame, candidates: list[Frame]) -> bool:
        """Put the request that this frame has overtaken before it, to be taken next."""
        ahead = self._upcoming()
        at_end = len(ahead) < LOOKAHEAD
        place = self._overtaking.late_request(frame, candidates, ahead, number=self.number, at_end=at_end)
        if place is None:
            return False
        self._position -= 1
        self.queue.insert(self._position, self.queue.pop(self._position + 1 + place))
        return True
