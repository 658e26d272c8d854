"""What all taps have in common."""

import os
import select
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Final

from dissectors.core.line import Line
from sniffer.taps.sink import Sink

# The longest time, in seconds, that a tap's thread blocks before it looks whether to stop.
POLL: Final = 0.1
# Enough to empty a driver's buffer, and few enough to end on a line that is never silent.
_LAST_READS = 32


def write_what_fits(descriptor: int, data: bytes) -> int:
    """Returns how many bytes a non-blocking descriptor took. If it is full, waits a moment for room."""
    try:
        return os.write(descriptor, data)
    except BlockingIOError:
        select.select([], [descriptor], [], POLL)
        return 0


Job = Callable[[], None]


class Tap(ABC):
    description: str
    # The settings to begin with, where the source has any.
    line: Line | None = None
    # Whether the host depends on this tap to reach the reader.
    forwards = False

    @abstractmethod
    def open(self, sink: Sink, resources: ExitStack) -> list[Job]:
        """Opens the source. Each job gets a thread, and returns soon after `sink.stopping` is set."""

    def follow(self, line: Line) -> None:  # noqa: B027
        """The traffic has switched the reader to these settings."""


def reads(read: Callable[[float], bytes], sink: Sink) -> Iterator[bytes]:
    """Every read until the capture stops, and then what had arrived by that time."""
    while not sink.stopping.is_set():
        if data := read(POLL):
            yield data
    for _ in range(_LAST_READS):
        if not (data := read(0)):
            return
        yield data
