"""Where the frames come from: a file, a pipe or a live line. Each can be decoded again from its start."""

import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice, takewhile
from pathlib import Path
from queue import Queue
from typing import TYPE_CHECKING, Final

from dissectors.core.line import Line
from sniffer.analyzer import Analyzer
from sniffer.capture import Capture, Chunk
from sniffer.errors import SnifferError
from sniffer.session.frame import Frame
from sniffer.tui.model.spool import Spool
from sniffer.tui.model.stepper import Stepper

if TYPE_CHECKING:
    from sniffer.live import Live

TICK: Final = 0.05
_PIPE_BATCH: Final = 512
_READS_AT_ONCE: Final = 4
_LONGEST_DRAIN: Final = 30.0

# Each step is short and never waits. None says that there is nothing to do for now.
Steps = Iterator[list[Frame] | None]


class Feed(ABC):
    name: str

    @abstractmethod
    def decode(self, protocol: str | None, swap: bool) -> tuple[Analyzer, Steps]:
        """Begin at the first byte."""

    @property
    @abstractmethod
    def line(self) -> Line | None: ...

    @abstractmethod
    def notices(self) -> list[str]:
        """What the source has had to say so far."""

    def progress(self) -> float | None:
        return None

    @abstractmethod
    def end(self) -> float | None:
        """The time up to which the line has been heard, if that is known."""

    def close(self) -> None:  # noqa: B027 (not every feed holds something)
        pass


class FileFeed(Feed):
    def __init__(self, capture: Capture, reopen: Callable[[], Capture] | None = None) -> None:
        self.name, self._capture, self._reopen, self._used = capture.name, capture, reopen, False

    def decode(self, protocol: str | None, swap: bool) -> tuple[Analyzer, Steps]:
        if self._used and self._reopen:
            self._capture = self._reopen()
        self._used = True
        analyzer = Analyzer.for_capture(self._capture, protocol, swap)
        return analyzer, _finished(analyzer, self._steps(analyzer), self.end)

    def _steps(self, analyzer: Analyzer) -> Steps:
        stepper = Stepper(analyzer)
        return map(stepper.feed, stepper.batches(self._capture.chunks))

    @property
    def line(self) -> Line | None:
        return self._capture.line

    def notices(self) -> list[str]:
        return self._capture.warnings

    def end(self) -> float | None:
        return self._capture.end

    def progress(self) -> float | None:
        return self._capture.progress() if self._capture.progress else None


class PipeFeed(FileFeed):
    """Reading a pipe may block, so a thread does it."""

    def __init__(self, capture: Capture) -> None:
        super().__init__(capture)
        self._spool = Spool()
        self._arrivals: Queue[Chunk] = Queue(4 * _PIPE_BATCH)
        self._error: SnifferError | None = None
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        try:
            for chunk in self._capture.chunks:
                self._arrivals.put(chunk)
        except SnifferError as error:
            self._error = error

    def _steps(self, analyzer: Analyzer) -> Steps:
        stepper = Stepper(analyzer)
        for batch in self._spool.batches():
            ended = not self._reader.is_alive()
            if batch:
                yield from map(stepper.feed, stepper.batches(batch))
            elif waiting := min(self._arrivals.qsize(), _PIPE_BATCH):
                self._spool.append([self._arrivals.get() for _ in range(waiting)])
            elif ended:
                break
            else:
                yield None
        if self._error:
            raise self._error

    def close(self) -> None:
        self._spool.close()


class LiveFeed(Feed):
    """`on_frames` sees each frame once, as first decoded, however the view is changed later.

    `on_amended` sees it again when its findings have changed.
    """

    def __init__(
        self,
        live: "Live",
        on_frames: Callable[[list[Frame]], None] | None = None,
        *,
        on_amended: Callable[[list[Frame]], None] | None = None,
        expendable: bool = False,
    ) -> None:
        self.name, self.live, self._on_frames = live.description, live, on_frames
        self._on_amended = on_amended
        self.bytes_seen = 0
        self._expendable = expendable
        self._spool = Spool()
        self._notices: deque[str] = deque(maxlen=20)
        self._first: Steps = iter(())
        self._decodings = 0
        self._followed: Line | None = None

    def decode(self, protocol: str | None, swap: bool) -> tuple[Analyzer, Steps]:
        analyzer = Analyzer(protocol, swap=swap, live=True, stated_line=lambda: self.line)
        steps = _finished(analyzer, self._steps(analyzer), self.end)
        self._decodings += 1
        if self._decodings > 1:
            return analyzer, self._beside_first(steps)
        if self._on_frames:
            steps = self._first = self._handed_on(steps, analyzer)
        return analyzer, steps

    @property
    def line(self) -> Line | None:
        return self.live.line

    @property
    def recording(self) -> Path | None:
        return self.live.recording

    @property
    def is_kept(self) -> bool:
        """Whether the traffic is being written to a file, or need not be."""
        return (self._expendable or self.recording is not None) and self.live.error is None

    def notices(self) -> list[str]:
        while self.live.notices:
            self._notices.append(self.live.notices.popleft())
        return [*self._notices, *([str(self.live.error)] if self.live.error else [])]

    def end(self) -> float | None:
        return self.live.end if self.live.ended else self.live.drained_at()

    def chunks(self) -> Iterator[Chunk]:
        """All that has been read so far."""
        return chain.from_iterable(takewhile(bool, self._spool.batches()))

    def close(self) -> None:
        self.live.stop()
        deadline = time.monotonic() + _LONGEST_DRAIN
        for frames in self._first:
            if frames is None:
                if time.monotonic() > deadline:
                    break
                time.sleep(0.01)
        self._spool.close()

    def _collect(self) -> bool:
        """Takes more than it decodes, so that a backlog waits on disk, where it cannot overflow."""
        reads = list(islice(iter(lambda: self.live.read(0), []), _READS_AT_ONCE))
        for chunks in reads:
            self.bytes_seen += sum(len(chunk.data) for chunk in chunks)
            self._spool.append(chunks)
        return bool(reads)

    def _steps(self, analyzer: Analyzer) -> Steps:
        stepper, ticked = Stepper(analyzer), 0.0

        def tick(now: float | None) -> list[Frame]:
            nonlocal ticked
            if now is None or not analyzer.pending or now - ticked < TICK:
                return []
            ticked = now
            return analyzer.tick(now)

        for batch in self._spool.batches():
            for piece in stepper.batches(batch):
                # The silence before old chunks passes as it did when they were new.
                yield tick(piece[0].time) + stepper.feed(piece)
            if self._collect() or batch:
                continue
            if self.live.ended:
                return
            if analyzer.line and analyzer.line != self._followed:
                self._followed = analyzer.line
                self.live.follow(analyzer.line)
            yield tick(self.live.drained_at()) or None

    def _handed_on(self, steps: Steps, analyzer: Analyzer) -> Steps:
        for frames in steps:
            if frames and self._on_frames:
                try:
                    self._on_frames(frames)
                except SnifferError as error:
                    self._on_frames = None
                    self.live.output_failed(error)
            if analyzer.amended and self._on_amended:
                self._on_amended(list(analyzer.amended))
            if self._decodings > 1:  # The document takes them out only of the decoding that it shows.
                analyzer.amended.clear()
            yield frames

    def _beside_first(self, steps: Steps) -> Steps:
        for frames in steps:
            first_is_busy = next(self._first, None) is not None
            yield [] if frames is None and first_is_busy else frames


def _finished(analyzer: Analyzer, steps: Steps, end: Callable[[], float | None]) -> Steps:
    """If the input fails midway, the frames before that still come out."""
    try:
        yield from steps
    except SnifferError:
        yield analyzer.finish()
        raise
    yield analyzer.finish(end())
