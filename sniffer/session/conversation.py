"""Takes each frame through order, direction and pairing, and gives it its number.

This module makes no guess of its own. It asks each stage in turn, and tells the others what came of it.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final

from dissectors.core.framing import Signal
from dissectors.core.line import Line
from dissectors.core.protocol import Protocol
from sniffer.capture import HOST, READER, UNKNOWN
from sniffer.session.direction.echoes import Echoes
from sniffer.session.direction.single_wire import SingleWire
from sniffer.session.fastpath.copies import count_copies, mark_empty_replies
from sniffer.session.fastpath.dissector import FastDissector, dissector_for
from sniffer.session.frame import Frame
from sniffer.session.framing.unframed_bytes import UnframedBytes, is_remains_of_frame
from sniffer.session.lookahead import Lookahead
from sniffer.session.matching import is_acknowledgement
from sniffer.session.order.clock_skew import ClockSkew, may_be_early
from sniffer.session.pairing.handshake import host_asks_again
from sniffer.session.pairing.pairer import Pairer
from sniffer.session.pairing.waiting import WaitingRequests

# How many of the waiting requests may vouch for a damaged frame's address: a round of a small bus.
MOST_NEIGHBOURS: Final = 8


class Conversation:
    def __init__(self, protocol: Protocol, last_number: int = 0) -> None:
        # The number of the latest record.
        self.number = last_number
        self._dissector = dissector = dissector_for(protocol)
        self._queue = Lookahead()
        self._unframed = UnframedBytes(dissector)
        self._skew = ClockSkew(dissector)
        self._waiting = WaitingRequests()
        self._pairer = Pairer(dissector, self._waiting)
        self._echoes = Echoes(dissector, self._pairer)
        self._single_wire = SingleWire(dissector, self._echoes, self._pairer)

    @property
    def protocol(self) -> Protocol:
        return self._dissector.protocol

    @property
    def line(self) -> Line | None:
        return self._dissector.tracker.line

    @property
    def amended(self) -> deque[Frame]:
        return self._waiting.amended

    @property
    def pending(self) -> bool:
        """Whether the passing of time alone may change something."""
        return bool(self._queue) or self._waiting.expects_reply

    def advance(self, frames: list[Frame], *, now: float | None = None, final: bool = False) -> list[Frame]:
        """Take more frames, and return those that are judged. `now` is given on a live line."""
        queue = self._queue
        queue.extend(frames, keep_reserve=now is None and not final)
        if self.protocol.framing.controls and any(map(is_acknowledgement, frames)):
            self._waiting.note_acknowledgements_shown()
        done: list[Frame] = []
        while frame := queue.next_ready():
            if frame.direction != READER and (exchanges := self._take_plain_exchanges()):
                done += exchanges
                if not queue.next_ready():
                    break
            frame = queue.pop()
            if self._is_head_of_reply(frame):
                done.append(self._take_filler(self._unframed.as_head_of_reply(frame)))
                continue
            if not frame.framed:
                done += self._take_unframed(frame)
                continue
            if frame.direction == UNKNOWN:
                frame.direction = self._single_wire.sender_of(frame, queue.upcoming, self.number)
                frame.inferred = True
            if frame.control:
                if is_acknowledgement(frame) and not self._pairer.awaits_acknowledgement:
                    if request := self._skew.acknowledged_early(frame, queue.upcoming_with_controls()):
                        queue.put_back(queue.remove(request), frame)
                        continue
                    if now is not None and may_be_early(frame, now):
                        queue.put_back(frame)
                        break
                self._take_control(frame)
            elif self._echoes.is_echo(frame, queue.upcoming, self.number):
                self._take_echo(frame)
            elif frame.direction == HOST:
                self._take_request(frame)
            else:
                candidates = self._pairer.candidates(frame)
                if len(candidates) != 1 and now is not None and may_be_early(frame, now):
                    queue.put_back(frame)
                    break
                if request := self._skew.late_request(frame, candidates, queue.upcoming, self.number):
                    queue.put_back(queue.remove(request), frame)
                    continue
                self._take_reply(frame, self._skew.plausible(candidates, frame, self.number))
            done.append(frame)
            if frame.inferred and isinstance(self._dissector, FastDissector):
                done += self._take_copies_of(frame)
        return done

    def note_reader_heard(self) -> None:
        self._waiting.note_reader_heard()

    def note_tap_back(self, time: float | None) -> None:
        self._pairer.note_tap_back(time)

    def first_open_request(self) -> int | None:
        """The number of the oldest request that may still get a reply."""
        self._waiting.expire(self.number)
        return request.number if (request := self._waiting.first_open) else None

    def flag_overdue(self, now: float) -> None:
        self._waiting.flag_overdue(now)

    def finish(self, end: float | None) -> None:
        self._waiting.finish(end)

    def _take_plain_exchanges(self) -> list[Frame]:
        dissector = self._dissector
        if not (isinstance(dissector, FastDissector) and self._pairer.idle) or self._skew.recent(self.number):
            return []
        acknowledged = self._waiting.acknowledgements_shown
        # At the start of a single wire, and where it echoes, a frame's place says too little.
        infer = self._single_wire.requests_seen and not (self._echoes.seen or acknowledged)
        frames, places = self._queue.all_ready()
        if frames[places.start].direction == UNKNOWN and not infer:
            return []
        count = dissector.take_exchanges(frames, places, self.number, infer=infer, acknowledged=acknowledged)
        taken = self._queue.pop_many(count)
        if taken:
            self.number += count
            request, reply = taken[-3 if acknowledged else -2], taken[-1]
            self._unframed.note_heard(request)
            self._unframed.note_heard(reply)
            self._skew.note_request()
            self._echoes.note_reply()
            self._single_wire.note_request()
            self._pairer.note_exchange(request, reply)
        return taken

    def _take_copies_of(self, model: Frame) -> list[Frame]:
        """A lone sender's polls or replies come in long runs, and who sent them need not be asked again."""
        following = self._queue.next_ready()
        if following is None or following.raw != model.raw:
            return []
        if model.findings or model.control or not self._single_wire.has_lone_sender(model.number - 1):
            return []
        if model.direction == HOST and (model.time is not None or self._echoes.seen):
            return []
        taken: list[Frame] = []
        for _ in range(count_copies(model, *self._queue.all_ready())):
            taken.append(frame := self._queue.pop())
            frame.direction, frame.inferred = model.direction, True
            if model.direction == HOST:
                self._take_request(frame)
            else:
                self._take_reply(frame, [])
        mark_empty_replies(taken)
        return taken

    def _count(self, frame: Frame) -> None:
        frame.number = self.number = self.number + 1
        self._unframed.note_heard(frame)

    def _take_request(self, frame: Frame) -> None:
        self._count(frame)
        self._waiting.expire(self.number)
        self._pairer.add_request(frame, self._queue.upcoming)
        self._skew.note_request()
        self._echoes.note_request(frame)
        self._single_wire.note_request()

    def _take_reply(self, frame: Frame, candidates: list[Frame]) -> None:
        self._count(frame)
        request = self._pairer.add_reply(frame, candidates, self._queue)
        # A damaged frame that answers nothing may be noise, and the echo may still follow it.
        if request or not frame.damage:
            self._echoes.note_reply()

    def _take_control(self, frame: Frame) -> None:
        self._count(frame)
        self._pairer.add_control(frame, self._queue.upcoming_with_controls())

    def _is_head_of_reply(self, frame: Frame) -> bool:
        if not (self.protocol.framing.controls and self._unframed.is_head_of_frame(frame)):
            return False
        # An export's filter may have dropped the call for a repeat.
        was_filler = frame.stored is not None and not frame.stored.findings
        return was_filler or host_asks_again(self._queue.upcoming_with_controls())

    def _take_filler(self, frame: Frame) -> Frame:
        frame.number = self.number = self.number + 1
        return frame

    def _take_echo(self, frame: Frame) -> None:
        self._count(frame)
        self._waiting.expire(self.number)
        self._echoes.adopt(frame)

    def _take_unframed(self, run: Frame) -> list[Frame]:
        if run.direction == UNKNOWN and self._is_ready_status(run):
            run.direction, run.inferred = READER, True
        if not self._stands_for_acknowledgement(run) and (parts := self._unframed.filler_in(run)):
            return [self._take_filler(part) for part in parts]
        if parts := self._unframed.damaged_frames_in(run, self._neighbours()):
            self._queue.put_back(*parts)
            return []
        if run.is_gap:
            self._pairer.note_gap(run)
        parts = [run] if run.is_gap else self._unframed.events_and_junk(run, awaited=self._awaits_reader(run))
        for part in parts:
            self._count(part)
            self._waiting.expire(self.number)
            if is_remains_of_frame(part):
                if part.direction != HOST:
                    self._waiting.note_unreadable_reply()
                if part.direction != READER:
                    self._pairer.note_unreadable_request()
        if run.direction != READER:
            self._skew.note_unreadable_request()
        return parts

    def _is_ready_status(self, run: Frame) -> bool:
        """A byte that either side of a bus may send goes with the frame behind it.

        ? 01 00 00 FF 02 FE D4 02 2A    the host's operation on SPI, and its request
        ? 01 00 00 FF 00 FF 00          the reader's ready byte, and its ACK
        """
        filler = self.protocol.framing.filler_of(run.raw, READER)
        if not (filler and filler.of_bus):
            return False
        following = next(iter(self._queue.upcoming_with_controls()), None)
        if following is None or not following.framed:
            return False
        return self._single_wire.sender_of(following, self._queue.upcoming, self.number) == READER

    def _stands_for_acknowledgement(self, run: Frame) -> bool:
        """Zeros from a bus mean "not ready". From a UART, with no frame behind them, they are a fault.

        > GetFirmwareVersion
        < 00 00 00 00 00 00    junk, if the reader's earlier frames had no ready byte
        """
        if not (self._awaits_reader(run) and self._unframed.is_stray_padding(run)):
            return False
        following = next(iter(self._queue.upcoming_with_controls()), None)
        return following is None or following.direction == HOST

    def _awaits_reader(self, run: Frame) -> bool:
        """Whether these bytes stand where an acknowledgement is due."""
        acknowledges = any(each.from_reader is Signal.ACKNOWLEDGE for each in self.protocol.framing.controls)
        return acknowledges and run.direction == READER and self._pairer.awaits_acknowledgement

    def _neighbours(self) -> Iterator[Frame]:
        yield from self._waiting.requests[-MOST_NEIGHBOURS:]
        yield from self._pairer.latest_pair or ()
        yield from self._queue.upcoming()
