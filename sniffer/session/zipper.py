"""Puts the frames of two files without times into the order of a conversation."""

from collections import deque
from itertools import islice
from typing import Final

from dissectors.core.protocol import Protocol
from dissectors.core.roles import Trait
from sniffer.capture import HOST
from sniffer.session.dissector import Dissector
from sniffer.session.frame import Frame
from sniffer.session.matching import echoes, sequence_of

# How many requests in a row may have gone unanswered.
REACH: Final = 8


class Zipper:
    def __init__(self, protocol: Protocol) -> None:
        self._dissector = Dissector(protocol)
        self._requests: deque[Frame] = deque()
        self._replies: deque[Frame] = deque()

    def interleave(self, frames: list[Frame], *, final: bool) -> list[Frame]:
        requests, replies = self._requests, self._replies
        for frame in frames:
            (requests if frame.direction == HOST else replies).append(frame)
        ordered: list[Frame] = []
        while replies and (final or len(requests) >= REACH):
            reply = replies.popleft()
            fits = [self._fit(request, reply) for request in islice(requests, REACH)]
            if any(fits):
                ordered += [requests.popleft() for _ in range(fits.index(max(fits)) + 1)]
            ordered.append(reply)
        if final:
            ordered += requests
            requests.clear()
        return ordered

    def _fit(self, request: Frame, reply: Frame) -> int:
        if not (request.framed and reply.framed):
            return 0
        asked = self._dissector.request(request)
        answer = self._dissector.reply(reply, asked)
        if answer.kind == "event" or Trait.NO_REPLY in asked.traits or not echoes(asked, answer.body):
            return 0
        in_sequence = sequence_of(asked.protocol, asked.body) == sequence_of(asked.protocol, answer.body)
        return 1 + (answer.fits and not request.damage) + 2 * in_sequence
