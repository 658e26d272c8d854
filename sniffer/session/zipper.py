"""Puts the frames of two files without times into the order of a conversation.

The two sides are aligned as `diff` aligns two texts, a window at a time, so that a lost or damaged frame
does not shift the pairs after it.
"""

from collections import deque
from itertools import accumulate, islice
from operator import itemgetter
from typing import Final, NamedTuple

from dissectors.core.protocol import Outcome, Protocol
from dissectors.core.roles import Trait
from sniffer.capture import HOST
from sniffer.session.dissector import Dissector
from sniffer.session.frame import Frame
from sniffer.session.matching import echoes, sequence_of
from sniffer.session.strays import SHORTEST_REMAINS

# How many frames of each side are aligned at once, and how many steps of that are kept.
WINDOW, STRIDE = 24, 8
# How many requests in a row may have gone unanswered.
REACH: Final = 1024
MOST_CACHED: Final = 4096

# What an alignment gains by a pair, and by a frame without a partner.
PERFECT, FAILING, DAMAGED, MISFIT, GARBLED, NEVER = 12, 10, 6, 2, 0, -1000
LONE_REQUEST, LONE_REPLY = -3, -4

Place = tuple[int, int]
_SCORE: Final = itemgetter(0)


class Fit(NamedTuple):
    score: int
    # Whether the request may have further replies after this one.
    more: bool = False
    echo: bool = False


class Zipper:
    def __init__(self, protocol: Protocol) -> None:
        self._dissector = Dissector(protocol)
        self._requests: deque[Frame] = deque()
        self._replies: deque[Frame] = deque()
        self._fits: dict[tuple[bytes, bytes], Fit] = {}
        # The latest frame of each side that was handed on.
        self._request: Frame | None = None
        self._reply: Frame | None = None
        # How many of the first requests and replies are known to pair perfectly.
        self._in_step = 0

    def interleave(self, frames: list[Frame], *, final: bool) -> list[Frame]:
        requests, replies = self._requests, self._replies
        for frame in frames:
            (requests if frame.direction == HOST else replies).append(frame)
        ordered: list[Frame] = []
        while len(requests) > (0 if final else REACH) and len(replies) > (0 if final else WINDOW):
            for request_count, reply_count in self._next_steps():
                if request_count:
                    self._request = requests.popleft()
                    ordered.append(self._request)
                for _ in range(reply_count):
                    self._reply = replies.popleft()
                    ordered.append(self._reply)
        if final:
            ordered += [*replies, *requests]
            requests.clear()
            replies.clear()
        return ordered

    def _next_steps(self) -> list[tuple[int, int]]:
        requests, replies = self._requests, self._replies
        size = min(WINDOW, len(requests), len(replies))
        while (at := self._in_step) < size and self._fit(requests[at], replies[at]).score == PERFECT:
            self._in_step += 1
        if self._in_step == size and (size == WINDOW or len(requests) == len(replies)):
            self._in_step -= 1
            return [(1, 1)]
        self._in_step = 0
        asked, answers = list(islice(requests, WINDOW)), list(islice(replies, WINDOW))
        # The window's far end is the least certain, and so is a reply that fits nothing in it.
        stride = next(
            (at for at, each in enumerate(answers[:STRIDE]) if self._is_stranger(each, asked)), STRIDE
        )
        if not stride and (unanswered := self._silence(answers[:STRIDE])):
            return [(1, 0)] * unanswered
        steps = self._align(asked, answers)
        taken = accumulate(max(step) for step in steps)
        return steps[: 1 + sum(count < (stride or STRIDE) for count in taken)]

    def _is_stranger(self, reply: Frame, requests: list[Frame]) -> bool:
        return self._lone_reply(reply) < 0 and all(
            self._fit(each, reply).score < DAMAGED for each in requests
        )

    def _silence(self, replies: list[Frame]) -> int:
        """The number of requests, beyond a window's, that come before those that these replies answer."""
        requests, replies = list(islice(self._requests, REACH)), replies[:4]
        for start in range(WINDOW, len(requests) - len(replies) + 1):
            if all(self._fit(requests[at], each).score >= DAMAGED for at, each in enumerate(replies, start)):
                return start
        return 0

    def _align(self, requests: list[Frame], replies: list[Frame]) -> list[tuple[int, int]]:
        """The steps with the highest score. Each takes at most one request, and then some replies."""
        lone_replies = [self._lone_reply(each) for each in replies]
        # For so many requests and replies: the best score, and the place from which it was reached.
        best: dict[Place, tuple[int, Place]] = {(0, 0): (0, (0, 0))}
        for row, request in enumerate([self._request, *requests]):
            lone_request = self._lone_request(request) if request else 0
            # Of two equal requests, the second is the retry.
            lone_request += bool(
                lone_request and request and row < len(requests) and requests[row].raw == request.raw
            )
            # The best way on which the latest reply answers this request, and more replies may follow.
            run: tuple[int, Place] | None = None
            if row:
                best[row, 0] = best[row - 1, 0][0] + lone_request, (row - 1, 0)
            elif request and self._reply and self._fit(request, self._reply).more:
                run = best[0, 0]
            for column, reply in enumerate(replies, 1):
                fit = self._fit(request, reply) if request else Fit(NEVER)
                left, above, diagonal = (row, column - 1), (row - 1, column), (row - 1, column - 1)
                unpaired = [(best[left][0] + lone_replies[column - 1], left)]
                paired = [(run[0] + fit.score - 1, run[1])] if run and not fit.echo else []
                if row:
                    unpaired.append((best[above][0] + lone_request, above))
                    paired.append((best[diagonal][0] + fit.score, diagonal))
                # Among equals the first wins, which leaves frames over as late as can be.
                best[row, column] = max(unpaired + paired, key=_SCORE)
                run = max(paired, key=_SCORE) if paired and fit.more else None
        # Where a side goes on beyond the window, the other's last frames may find their partners there.
        ends = [(len(requests), len(replies))]
        if len(self._replies) > WINDOW:
            ends += [(row, len(replies)) for row in range(len(requests))]
        if len(self._requests) > WINDOW:
            ends += [(len(requests), column) for column in range(len(replies))]
        (row, column), steps = max(ends, key=lambda end: best[end][0]), []
        while row or column:
            before = best[row, column][1]
            steps.append((row - before[0], column - before[1]))
            row, column = before
        return steps[::-1]

    def _lone_request(self, request: Frame) -> int:
        if not request.framed or request.damage or Trait.NO_REPLY in self._dissector.request(request).traits:
            return 0
        return LONE_REQUEST

    def _lone_reply(self, reply: Frame) -> int:
        return LONE_REPLY if reply.framed and self._dissector.reply(reply, None).kind != "event" else 0

    def _fit(self, request: Frame, reply: Frame) -> Fit:
        if not (request.framed and reply.framed):
            return Fit(GARBLED if min(len(request.raw), len(reply.raw)) >= SHORTEST_REMAINS else NEVER)
        fit = self._fits.get((request.raw, reply.raw))
        if fit is None:
            if len(self._fits) >= MOST_CACHED:
                self._fits.clear()
            fit = self._fits[request.raw, reply.raw] = self._judge(request, reply)
        return fit

    def _judge(self, request: Frame, reply: Frame) -> Fit:
        if request.raw == reply.raw:
            # An echo, unless the frame is valid both ways.
            return Fit(PERFECT - 1, more=True, echo=True)
        asked, damaged = self._dissector.request(request), request.damage or reply.damage
        protocol = asked.protocol
        body = protocol.body_of(reply.raw, reply.damage)
        if protocol.is_event(body) or Trait.NO_REPLY in asked.traits or not echoes(asked, body):
            return Fit(GARBLED if damaged else NEVER)
        sequence = sequence_of(protocol, body)
        if sequence != sequence_of(protocol, asked.body):
            return Fit(MISFIT)
        answer = self._dissector.reply(reply, asked)
        outcome = answer.status.outcome if answer.status else None
        many = Trait.MANY_REPLIES in asked.traits and answer.fits and bool(answer.uids)
        more = many or outcome is Outcome.PENDING or sequence is not None
        if not answer.fits:
            return Fit(DAMAGED if sequence is not None else MISFIT, more)
        doubtful = not asked.fits or (answer.findings and not protocol.echoed)
        return Fit(DAMAGED if damaged else FAILING if doubtful else PERFECT, more)
