"""Runs the stages in their order, for files and live lines alike.

    chunks -> session (paired frames) -> cards -> diagnosis -> the caller's outputs

No stage imports a later one. Every command, the TUI and `sniffer.read` get their frames from here.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from operator import attrgetter
from typing import Final

from dissectors.core.line import Line
from dissectors.core.protocol import Protocol
from sniffer.capture import Capture, Chunk
from sniffer.cards.stage import CardStage
from sniffer.diagnosis.diagnosis import Diagnosis
from sniffer.diagnosis.inspector import Inspector
from sniffer.errors import SnifferError
from sniffer.session.fastpath.repeats import Sieve
from sniffer.session.frame import Frame
from sniffer.session.protocol_choice import chosen_protocol
from sniffer.session.session import Session

# Larger batches are slower, because they outgrow the processor's cache.
BATCH_CHUNKS, BATCH_BYTES = 256, 65536

_DATA: Final = attrgetter("data")


class Analyzer:
    def __init__(
        self,
        protocol: str | None = None,
        *,
        swap: bool = False,
        sides_known: bool = True,
        sides_in_order: bool = True,
        clock_error: float | None = None,
        live: bool = False,
        stated_line: Callable[[], Line | None] = lambda: None,
    ) -> None:
        self._session = Session(
            protocol,
            later_stages=self._run_later_stages,
            swap=swap,
            sides_known=sides_known,
            sides_in_order=sides_in_order,
            live=live,
        )
        self._start: float | None = None
        self._latest: float | None = None
        self._cards = CardStage()
        self._sieve = Sieve(self._interpret, need_all=self._checks_pauses)
        # It has seen every frame that was handed out.
        self.diagnosis = Diagnosis(stated_line)
        self._clock_error = clock_error
        self._capture: Capture | None = None
        self._inspector: Inspector | None = None

    @classmethod
    def for_capture(cls, capture: Capture, protocol: str | None = None, swap: bool = False) -> Analyzer:
        analyzer = cls(
            protocol or chosen_protocol(None, capture.framing),
            swap=swap,
            sides_known=capture.sides_known,
            sides_in_order=capture.sides_in_order,
            clock_error=capture.clock_error,
            stated_line=lambda: capture.line,
        )
        analyzer._capture = capture
        return analyzer

    def _run_later_stages(self, frames: list[Frame]) -> None:
        """Gets every record once and in order, junk included, as soon as it is paired.

        A file's request is handed out only after its reply has been here, so a stage may still change it.
        """
        self._place_in_time(frames)
        self._sieve.run(frames)

    def _checks_pauses(self) -> bool:
        return self._inspector is not None and self._inspector.checks_pauses

    def _interpret(self, frames: list[Frame]) -> None:
        self._cards.run(frames)
        if self._inspector is None and self.protocol:
            self._inspector = Inspector(self.protocol, self._clock_error)
        if self._inspector:
            self._inspector.inspect(frames)

    def _place_in_time(self, frames: list[Frame]) -> None:
        start, latest = self._start, self._latest
        for frame in frames:
            if start is None:
                start = frame.time
            frame.start, frame.previous_time = start, latest
            if frame.time is not None:
                latest = frame.time
        self._start, self._latest = start, latest

    @property
    def protocol(self) -> Protocol | None:
        """None until it is settled, and for traffic that is not decoded."""
        return self._session.protocol

    @property
    def line(self) -> Line | None:
        """The settings that the traffic has switched the line to, if any."""
        return self._session.line

    @property
    def notices(self) -> deque[str]:
        """Sentences for the user. The caller takes them out."""
        return self._session.notices

    @property
    def amended(self) -> deque[Frame]:
        """On a live line: frames whose findings changed after they were handed out. Taken out likewise."""
        return self._session.amended

    @property
    def pending(self) -> bool:
        """Whether `tick` may have something to do."""
        return self._session.pending

    def feed(self, chunks: Iterable[Chunk]) -> list[Frame]:
        return self._diagnosed(self._session.feed(chunks))

    def tick(self, now: float) -> list[Frame]:
        """On a live line: let time pass, on the clock of the chunks."""
        return self._diagnosed(self._session.tick(now))

    def finish(self, end: float | None = None) -> list[Frame]:
        """`end` is when a live capture stopped. A file's `Capture` says that itself."""
        frames = self._diagnosed(self._session.finish(self._capture.end if self._capture else end))
        if self.notices and self.protocol is None and self.diagnosis.framing:
            self._session.withdraw_guesses()
        return frames

    def _diagnosed(self, frames: list[Frame]) -> list[Frame]:
        self.diagnosis.wrong_choice = self._session.wrong_choice
        self.diagnosis.amend(self.amended)
        self.diagnosis.add(frames)
        if self.diagnosis.byte_faults.undone:
            self._session.withdraw_guesses()
        return frames

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[list[Frame]]:
        """All frames of a file. If it turns out to be unreadable midway, those before that still come out."""
        chunks, count = iter(chunks), 1
        batch: list[Chunk] = []
        try:
            while True:
                batch.extend(islice(chunks, count))
                if len(batch) < count:
                    break
                size = sum(map(len, map(_DATA, batch)))
                count = max(1, min(2 * count, BATCH_CHUNKS, count * BATCH_BYTES // (size + 1)))
                frames, batch = self.feed(batch), []
                yield frames
        except SnifferError:
            yield self.feed(batch) + self.finish()
            raise
        yield self.feed(batch) + self.finish()
