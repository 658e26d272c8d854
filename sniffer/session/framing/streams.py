"""Frames the chunks of each direction, and merges the results in the order of their first bytes."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count, repeat
from operator import attrgetter
from typing import Final

from dissectors.core.findings import WARNING, Finding
from dissectors.core.framing import Framing, Signal
from dissectors.core.framing.layered import Bare
from dissectors.core.protocol import Protocol
from dissectors.engine.fastpath.frames import control_finder, frames_test
from dissectors.engine.framer import Framer
from dissectors.engine.salvage import Piece, Salvage
from sniffer.capture import HOST, READER, UNKNOWN, Chunk, Direction, Framed, Gap, Noted, Resumed
from sniffer.session.exported import exported_frame
from sniffer.session.frame import Frame
from sniffer.session.stored import stored_with

# How long, in seconds, a live line waits for the rest of a frame. 256 bytes take as long at 2400 baud.
PATIENCE: Final = 1.0
# How many frames of one side may queue up behind an unfinished frame of the other. It bounds the memory
# that a false length can cost in a file, where no clock ends the wait.
MOST_HELD: Final = 20_000


class _Stream:
    """One direction's framer, and the chunks that its buffered bytes came from."""

    def __init__(
        self, direction: Direction, framer: Framer, are_frames: Callable[[Sequence[bytes]], bool]
    ) -> None:
        self.direction, self.framer = direction, framer
        # Whether each of some chunks is exactly one frame, as most are. They then need no framer.
        self.are_frames = are_frames
        self.was_passed_by = False
        # For each chunk: where it ends in the stream, its number and its time.
        self.origins: deque[tuple[int, int, float | None]] = deque()
        self._fed = self._done = 0

    def feed(self, order: int, time: float | None, data: bytes) -> list[Frame]:
        if self.was_passed_by:
            self.was_passed_by = False
            self.framer.note_frame()
        self._fed += len(data)
        self.origins.append((self._fed, order, time))
        return self._frames(self.framer.feed(data))

    def frames_of(self, order: int, time: float | None, data: bytes) -> list[Frame]:
        """For a chunk that ends where a frame does."""
        if self.are_frames([data]):
            return [Frame(order, time, self.direction, data, True)]
        return self.feed(order, time, data) + self.flush()

    def flush(self) -> list[Frame]:
        self.was_passed_by = False
        return self._frames(self.framer.flush())

    def expire(self, now: float) -> list[Frame]:
        """Stop waiting for more, as far as the bytes are older than `PATIENCE`."""
        old_ends = [end for end, _, time in self.origins if time is not None and now - time >= PATIENCE]
        if not old_ends:
            return []
        if old_ends[-1] == self._fed:
            return self.flush()
        return self._frames(self.framer.release(old_ends[-1] - self._done))

    def _frames(self, pieces: list[Piece]) -> list[Frame]:
        frames, origins = [], self.origins
        for raw, state in pieces:
            chunk_end, order, time = origins[0]
            frame = Frame(order, time, self.direction, raw, state != "junk")
            if state != "junk":
                frame.damage = state
            start, self._done = self._done, self._done + len(raw)
            timing = []
            while origins and origins[0][0] <= self._done:
                chunk_end = origins.popleft()[0]
                if chunk_end < self._done and (next_time := origins[0][2]) is not None:
                    timing.append((chunk_end - start, next_time))
            if timing and time is not None:
                frame.timing = [(0, time), *timing]
            frames.append(frame)
        return frames


class Streams:
    def __init__(self, protocol: Protocol) -> None:
        self._framing, self._control_of = protocol.framing, control_finder(protocol.framing)
        self._longest_control = _longest_control(protocol.framing)
        framed = _without_bare_form(protocol)
        salvage, self._are_frames = Salvage(framed), frames_test(framed.framing)
        directions: tuple[Direction, ...] = (HOST, READER, UNKNOWN)
        self._streams = {
            each: _Stream(each, Framer(framed.framing, salvage), self._are_frames) for each in directions
        }
        for direction in _bare_directions(protocol.framing):
            self._streams[direction] = _Stream(direction, Framer(framed.framing), are_frames=all)
        # When the tap on the reader's side was last plugged in again.
        self.reader_tap_back_at: float | None = None
        self._held: list[Frame] = []
        self._order = 0

    @property
    def pending(self) -> bool:
        return any(stream.origins for stream in self._streams.values())

    def feed(self, chunks: Iterable[Chunk]) -> list[Frame]:
        batch = list(chunks)
        if frames := self._one_frame_each(batch):
            self._held += frames
        else:
            self._frame(batch)
        return self._release()

    def _one_frame_each(self, chunks: list[Chunk]) -> list[Frame]:
        """The frames of a batch that may pass the framers by as a whole, or none."""
        if not chunks or self.pending:
            return []
        times, directions, data, marks = zip(*chunks, strict=True)
        if marks.count(None) < len(marks) or not self._are_frames(data):
            return []
        for direction in set(directions):
            self._streams[direction].was_passed_by = True
        first, self._order = self._order + 1, self._order + len(chunks)
        return list(map(Frame, count(first), times, directions, data, repeat(True)))

    def _frame(self, chunks: list[Chunk]) -> None:
        held, streams, order = self._held, self._streams, self._order
        from_reader = streams[READER]
        for time, direction, data, mark in chunks:
            order += 1
            stream = streams[direction]
            if mark is None:
                if not stream.origins and stream.are_frames([data]):
                    held.append(Frame(order, time, direction, data, True))
                    stream.was_passed_by = True
                    if from_reader.origins and self._ends_read(held[-1:]):
                        held += streams[READER].flush()
                    continue
            elif isinstance(mark, Noted):
                held += stream.flush() + _noted(stream.frames_of(order, time, data), mark)
                continue
            elif isinstance(mark, Resumed):
                self.reader_tap_back_at = time if direction == READER else self.reader_tap_back_at
                continue
            else:
                held += stream.flush()
                if isinstance(mark, Framed):
                    held.append(exported_frame(order, Chunk(time, direction, data), mark, self._framing))
                    continue
                held.append(gap_frame(order, time, direction, mark))
            if data:
                frames = stream.feed(order, time, data)
                if direction == HOST and self._framing.controls and self._ends_read(frames):
                    held += streams[READER].flush()
                held += frames
        self._order = order
        if len(held) > MOST_HELD and self.pending:
            oldest = min(
                (each for each in streams.values() if each.origins), key=lambda each: each.origins[0][1]
            )
            if sum(frame.order > oldest.origins[0][1] for frame in held) > MOST_HELD:
                held += oldest.flush()

    def _ends_read(self, frames: list[Frame]) -> bool:
        """Whether the reader's unfinished frame will never be completed after these.

        A call for a repeat makes the reader start anew. On a bus any frame of the host ends the read, and
        what the host did not fetch is lost.

            < 01 00 00 FF 02 FE D5 15    a ready byte, and a reply without its checksum
            > GetFirmwareVersion
            < 01 00 00 FF 00 FF 00       this ready byte is not that checksum
        """
        framing = self._framing
        sent = [each.raw for each in frames if each.direction == HOST and each.framed and not each.damage]
        if any(control and control.from_host is Signal.REPEAT for control in map(framing.control_of, sent)):
            return True
        if not (sent and framing.buses and (sync := framing.envelopes[0].sync)):
            return False
        before, begun, _ = self._streams[READER].framer.buffer.partition(sync)
        filler = framing.filler_of(before, READER)
        return bool(begun and filler and filler.of_bus)

    def expire(self, now: float) -> list[Frame]:
        for stream in self._streams.values():
            self._held += stream.expire(now)
        return self._release()

    def flush(self) -> list[Frame]:
        for stream in self._streams.values():
            self._held += stream.flush()
        return self._release()

    def _release(self) -> list[Frame]:
        """The frames that began before every unfinished one."""
        frames = sorted(self._held, key=attrgetter("order"))
        unfinished = [stream.origins[0][1] for stream in self._streams.values() if stream.origins]
        ready = len(frames)
        while unfinished and ready and frames[ready - 1].order > min(unfinished):
            ready -= 1
        frames, self._held = frames[:ready], frames[ready:]
        for frame in frames if (longest := self._longest_control) else ():
            if len(frame.raw) <= longest and frame.framed and not frame.damage:
                frame.control = self._control_of(frame.raw)
        return frames


def _longest_control(framing: Framing) -> int:
    padding = len(framing.preamble + framing.postamble)
    return max((len(each.pattern) + padding for each in framing.controls), default=0)


def _bare_directions(framing: Framing) -> tuple[Direction, ...]:
    """Where each chunk is one body, as in a driver's log. See `Protocol.bare` and `half_bare`."""
    bare = [isinstance(form, Bare) for form in framing.envelopes]
    return (HOST, READER, UNKNOWN) if all(bare) else (HOST,) if any(bare) else ()


def _without_bare_form(protocol: Protocol) -> Protocol:
    """A framer would take any junk for a bare body."""
    if _bare_directions(protocol.framing) != (HOST,):
        return protocol
    forms = [form for form in protocol.framing.envelopes if not isinstance(form, Bare)]
    return replace(protocol, framing=replace(protocol.framing, envelopes=forms))


def _noted(frames: list[Frame], mark: Noted) -> list[Frame]:
    for frame in frames:
        frame.stored = stored_with((mark.finding, *mark.others))
    return frames


def gap_frame(order: int, time: float | None, direction: Direction, gap: Gap) -> Frame:
    frame = Frame(order, time, direction, b"", False)
    frame.findings = (Finding("capture-gap", WARNING, gap.cause),)
    return frame
