"""Remembers recent messages, and pairs a request that is followed at once by its reply."""

from collections.abc import Sequence
from typing import Final

from dissectors.core.protocol import Protocol
from dissectors.core.roles import Trait
from dissectors.engine.fastpath import enabled
from dissectors.engine.message import Message, decode_reply, decode_request
from sniffer.capture import HOST, READER, UNKNOWN
from sniffer.session.dissector import Dissector
from sniffer.session.fastpath.repeats import EXCHANGES_SEEN, empty_poll
from sniffer.session.frame import Frame
from sniffer.session.matching import answers_to, in_sequence, is_acknowledgement, latency, message_of

# Polling goes round a few frames, or round 256 where they carry a sequence number.
MOST_MESSAGES: Final = 512
# 256 sequence numbers for each of 64 commands.
MOST_HEADERS: Final = 16384

_TRACKED, _NO_REPLY = Trait.TRACKED, Trait.NO_REPLY


def dissector_for(protocol: Protocol) -> Dissector:
    return FastDissector(protocol) if enabled() else Dissector(protocol)


class FastDissector(Dissector):
    """Polling repeats itself, so recent messages are kept by their bytes."""

    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol)
        self._requests: dict[bytes, Message] = {}
        self._replies: dict[bytes, Message] = {}
        # The joined headers of requests and replies that are known to belong together.
        self._matching_headers: set[bytes] = set()
        # Polls that found nothing, by their bytes. Each has its reply, and what their repeats have in common.
        self._empty_polls: dict[bytes, tuple[Message, Message, object]] = {}
        # That of the latest exchange, how many like it came in a row, and the number of its reply.
        self._run: tuple[object, int, int] = None, 0, 0
        # The messages of the latest exchange that the tracker saw.
        self._adopted: tuple[Message, ...] = ()

    def request(self, frame: Frame) -> Message:
        message = self._requests.get(frame.raw)
        if message is None or (message.command is None and self.protocol.gives_way_to):
            self._trim()
            message = self._requests[frame.raw] = super().request(frame)
        return message

    def reply(self, frame: Frame, request: Message | None) -> Message:
        message = self._replies.get(frame.raw)
        if message is None or message.request is not request:
            self._trim()
            message = self._replies[frame.raw] = super().reply(frame, request)
        return message

    def take_exchanges(
        self, frames: Sequence[Frame], places: range, number: int, *, infer: bool, acknowledged: bool
    ) -> int:
        """Decode, number and pair requests that are followed at once by their own undamaged reply.

        The requests stand at `places`, and none may be waiting. It stops at the first frame that leaves any
        doubt, and returns how many it took. With `infer`, it also takes two frames without a direction that
        read as such an exchange. If they are `acknowledged`, that control frame must stand between the two.
        """
        name, empty_polls, first_number = self.protocol.name, self._empty_polls, number
        last = 2 if acknowledged else 1
        earlier, alike, _ = self._run if self._run[2] == number else (None, 0, 0)
        self._trim()
        for place in range(places.start, min(places.stop, len(frames) - last), last + 1):
            # Without an acknowledgement, the frame between the two is the reply itself.
            request, between, reply = frames[place], frames[place + 1], frames[place + last]
            one_wire = request.direction != HOST or reply.direction != READER
            if one_wire and not (infer and request.direction == reply.direction == UNKNOWN):
                break
            if not (request.framed and reply.framed) or request.damage or reply.damage:
                break
            if request.control or reply.control or (request.stored and request.stored.findings):
                break
            if acknowledged and not is_acknowledgement(between):
                break
            known = empty_polls.get(request.raw)
            if known is None or known[1].raw != reply.raw:
                known = self._read_exchange(request.raw, reply.raw)
            if known is None:
                break
            asked, answer, likeness = known

            if one_wire:
                if answer.status is None:
                    break
                request.direction, reply.direction = HOST, READER
                request.inferred = reply.inferred = True
            if acknowledged:
                between.number = number + 2
            if not (acknowledged or _TRACKED in asked.traits or _TRACKED in answer.traits):
                request.message, request.protocol, request.findings = asked, name, asked.findings
                reply.message, reply.protocol, reply.findings = answer, name, answer.findings
            elif likeness and alike >= EXCHANGES_SEEN and self._adopt_again(request, between, reply, earlier):
                likeness = earlier
            else:
                self._adopt_all(request, between, reply, asked, answer)
                likeness = likeness and self._adopted
            request.number = reply.request = number + 1
            reply.number = number = number + last + 1
            reply.latency = latency(request, reply)

            # A request that came in pieces has its pauses checked.
            if likeness is None or likeness != earlier or request.timing:
                earlier, alike = likeness, 1
            elif alike < EXCHANGES_SEEN:
                alike += 1
            else:
                request.repeated = between.repeated = reply.repeated = True
        self._run = earlier, alike, number
        return number - first_number

    def _adopt_all(
        self, request: Frame, between: Frame, reply: Frame, asked: Message, answer: Message
    ) -> None:
        self.adopt(request, asked)
        if between is not reply:
            self.adopt_control(between)
        self.adopt(reply, answer if request.message is asked else self.reply(reply, request.message))
        self._adopted = message_of(request), message_of(between), message_of(reply)

    def _adopt_again(self, request: Frame, between: Frame, reply: Frame, earlier: object) -> bool:
        """Give the frames the messages of the exchange before, if the tracker would."""
        if not (self.tracker.ignores_repeated_polls and earlier == self._adopted) or request.stored:
            return False
        asked, second, answer = self._adopted
        if request.raw != asked.raw or between.raw != second.raw or reply.raw != answer.raw:
            return False
        request.message, between.message, reply.message = self._adopted
        request.findings, between.findings, reply.findings = asked.findings, second.findings, answer.findings
        request.protocol = between.protocol = reply.protocol = self.protocol.name
        return True

    def _read_exchange(self, request: bytes, reply: bytes) -> tuple[Message, Message, object] | None:
        """None unless both are what the tables describe, and belong together."""
        protocol = self.protocol
        if request == reply:
            return None
        asked = self._requests.get(request)
        if asked is None:
            asked = self._requests[request] = decode_request(protocol, request)
        if not asked.fits or _NO_REPLY in asked.traits:
            return None
        answer = self._replies.get(reply)
        if answer is None or answer.request is not asked:
            answer = self._replies[reply] = decode_reply(protocol, reply, asked)
        if not answer.fits or answer.request is None:
            return None
        headers = asked.body[: protocol.request_header_size] + answer.body[: protocol.reply_header_size]
        if headers not in self._matching_headers and not self._headers_match(asked, answer, headers):
            return None
        exchange = asked, answer, (likeness := empty_poll(asked, answer))
        if likeness:
            self._empty_polls[request] = exchange
        return exchange

    def _headers_match(self, asked: Message, answer: Message, headers: bytes) -> bool:
        if Trait.CHANGES_ADDRESS in asked.traits:
            return False
        if not (answers_to(asked, answer.body) and in_sequence(asked, answer.body)):
            return False
        if len(self._matching_headers) >= MOST_HEADERS:
            self._matching_headers.clear()
        self._matching_headers.add(headers)
        return True

    def _trim(self) -> None:
        for cache in (self._requests, self._replies, self._empty_polls):
            if len(cache) >= MOST_MESSAGES:
                cache.clear()

    def _switch_to(self, protocol: Protocol) -> None:
        super()._switch_to(protocol)
        self._requests.clear()
        self._replies.clear()
        self._empty_polls.clear()
