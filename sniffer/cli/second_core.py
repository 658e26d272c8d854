"""Renders the field trees of -V in child processes, while this one goes on with the analysis.

A child is forked for each lot of frames, so it has them without any copying. It sends its text through a
pipe, and only this process writes the output. If a child cannot be had or fails, its lot is rendered here.
JSON needs none: its stencils take less time than a fork costs the parent.
"""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from io import FileIO
from typing import Final, NamedTuple

from dissectors.engine import fastpath
from sniffer.errors import SnifferError
from sniffer.session.frame import Frame

# A fork costs as much as some hundred frames do. Either bound keeps a lot's text to a few megabytes.
LOT_FRAMES, LOT_BYTES = 1000, 24_000
# A child renders so many at a time, so that it holds its text only once.
PIECE_FRAMES: Final = 100
# One is at work while the text of the other is written.
MOST_CHILDREN: Final = 2

Render = Callable[[Sequence[Frame]], str]


def is_available() -> bool:
    """Windows has no fork, and it is not safe beside other threads."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return fastpath.enabled() and hasattr(os, "fork") and cores > 1 and threading.active_count() == 1


class _Child(NamedTuple):
    pid: int
    pipe: FileIO
    lot: Sequence[Frame]


def rendered(batches: Iterable[Sequence[Frame]], render: Render) -> Generator[str, None, None]:
    """The text of all frames, in order. Close the iterator to end the children."""
    batches, children = iter(batches), deque[_Child]()
    # The first rows show at once. They also fill the caches, and settle what `render` remembers.
    decoded = 0
    while decoded < LOT_FRAMES and (batch := next(batches, None)) is not None:
        decoded += sum(frame.message is not None for frame in batch)
        yield render(batch) if batch else ""
    try:
        for lot in _lots(batches):
            if len(children) == MOST_CHILDREN:
                yield _oldest_text(children, render)
            if not _fork(lot, render, children):
                yield from _all_texts(children, render)
                yield render(lot)
        yield from _all_texts(children, render)
    except SnifferError:
        # The file is unreadable from here on, and the frames before that still come out.
        yield from _all_texts(children, render)
        raise
    finally:
        for child in children:
            child.pipe.close()
            with suppress(OSError):
                os.kill(child.pid, signal.SIGTERM)
                os.waitpid(child.pid, 0)


def _lots(batches: Iterator[Sequence[Frame]]) -> Iterator[list[Frame]]:
    lot, size = list[Frame](), 0
    try:
        for batch in batches:
            lot += batch
            size += sum([len(frame.raw) for frame in batch])
            if len(lot) >= LOT_FRAMES or size >= LOT_BYTES:
                yield lot
                lot, size = [], 0
    except SnifferError:
        yield lot
        raise
    if lot:
        yield lot


def _fork(lot: Sequence[Frame], render: Render, children: deque[_Child]) -> bool:
    """Adds a child for the lot, if the system has one to give."""
    assert sys.platform != "win32"
    try:
        reading, writing = os.pipe()
    except OSError:
        return False
    # Ctrl-C reaches the children too. They never hear it, and are ended from here.
    heard = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        if not (pid := os.fork()):
            _work(lot, render, reading, writing)
        children.append(_Child(pid, FileIO(reading), lot))
    except OSError:
        os.close(reading)
        return False
    finally:
        os.close(writing)
        signal.pthread_sigmask(signal.SIG_SETMASK, heard)
    return True


def _work(lot: Sequence[Frame], render: Render, reading: int, writing: int) -> None:
    """Never returns, so that nothing of the parent's is flushed or cleaned up twice."""
    try:
        # With this end open, it would wait for ever for a parent that was killed.
        os.close(reading)
        # A collection would touch, and so copy, all of the parent's memory.
        gc.disable()
        pieces = [render(lot[at : at + PIECE_FRAMES]) for at in range(0, len(lot), PIECE_FRAMES)]
        with open(writing, "wb") as pipe:
            pipe.writelines(each.encode(errors="surrogatepass") for each in pieces)
        os._exit(0)
    finally:
        os._exit(1)


def _oldest_text(children: deque[_Child], render: Render) -> str:
    data = children[0].pipe.readall()
    pid, pipe, lot = children.popleft()
    pipe.close()
    # Under a parent that ignores its children, the system keeps no status.
    with suppress(ChildProcessError):
        if not os.waitpid(pid, 0)[1]:
            return data.decode(errors="surrogatepass")
    return render(lot)


def _all_texts(children: deque[_Child], render: Render) -> Iterator[str]:
    while children:
        yield _oldest_text(children, render)
