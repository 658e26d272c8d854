"""Cuts decoding into steps that are too short to hold up a key.

Each step has a fixed cost, and a byte of one capture takes fifty times as long as a byte of another. So a
step's size follows the time that the one before took.
"""

import time
from collections.abc import Iterable, Iterator
from typing import Final

from sniffer.analyzer import Analyzer
from sniffer.capture import Chunk
from sniffer.errors import SnifferError
from sniffer.session.frame import Frame
from sniffer.session.pipeline import LONGEST_RAW_RECORD

# In seconds. Storing and listing the frames can take as long again.
LONGEST_STEP: Final = 0.004
# Even the slowest traffic decodes this much in a few milliseconds.
FEWEST_BYTES: Final = 256
# More gains nothing, and would be felt where quick traffic turns into slow.
MOST_BYTES: Final = 2048


class Stepper:
    def __init__(self, analyzer: Analyzer) -> None:
        self._analyzer = analyzer
        self._step_bytes = FEWEST_BYTES
        self._was_full = False

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[list[Chunk]]:
        """The input of each step. If reading fails, what was read until then still comes out."""
        batch: list[Chunk] = []
        size = 0
        try:
            for chunk in chunks:
                is_short = len(chunk.data) <= FEWEST_BYTES or chunk.mark
                for piece in (chunk,) if is_short else self._pieces(chunk):
                    batch.append(piece)
                    size += len(piece.data) or 1
                    if size >= self._step_bytes:
                        self._was_full = True
                        yield batch
                        batch, size = [], 0
        except SnifferError:
            yield batch
            raise
        if batch:
            self._was_full = False
            yield batch

    def feed(self, batch: list[Chunk]) -> list[Frame]:
        began = time.perf_counter()
        frames = self._analyzer.feed(batch)
        took = time.perf_counter() - began
        if took > LONGEST_STEP:
            self._step_bytes = max(FEWEST_BYTES, self._step_bytes // 2)
        # A few bytes from a live line say nothing about a larger step, nor do those kept for detection.
        elif 2 * took < LONGEST_STEP and self._was_full and frames:
            self._step_bytes = min(MOST_BYTES, 2 * self._step_bytes)
        return frames

    def _pieces(self, chunk: Chunk) -> Iterator[Chunk]:
        """Without a protocol the records follow the chunks, so these are then cut only where records end."""
        start = 0
        while start < len(chunk.data):
            end = start + (FEWEST_BYTES if self._analyzer.protocol else LONGEST_RAW_RECORD)
            yield chunk._replace(data=chunk.data[start:end])
            start = end
