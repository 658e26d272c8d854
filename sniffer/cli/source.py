"""Opens what the FILE options name, and reads it with notices and a progress bar."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Final

from sniffer.analyzer import Analyzer
from sniffer.capture import Capture
from sniffer.cli.console import tell
from sniffer.cli.samples import own_or_sample
from sniffer.devices import is_terminal
from sniffer.errors import UsageError
from sniffer.inputs import capture_from_hex, open_series, open_sides
from sniffer.session.frame import Frame

BAR_WIDTH: Final = 30
# Seconds before the bar first shows, and between its updates.
BAR_DELAY, BAR_INTERVAL = 0.5, 0.1


def open_source(
    files: Sequence[str] | None,
    host: Sequence[str] | None = None,
    reader: Sequence[str] | None = None,
    pasted: str | None = None,
    input_format: str | None = None,
    stream: str | None = None,
) -> Capture:
    sides = bool(host or reader)
    given = bool(files) + sides + (pasted is not None)
    if given > 1:
        raise UsageError("Name one input only: FILEs, --host and --reader, or --hex.")
    if not given and is_terminal(sys.stdin):
        raise UsageError(
            'Name an input: a FILE (- for standard input), --host and --reader, or --hex "05 FF ...".'
        )
    if pasted is not None:
        return capture_from_hex(pasted)
    if sides:
        return open_sides(host, reader, input_format=input_format, stream=stream)
    names = [own_or_sample(name) for name in files or ["-"]]
    return open_series(names, input_format=input_format, stream=stream)


def display_filter(text: str | None) -> Callable[[Frame], bool] | None:
    if text is None or not text.strip():
        return None
    from sniffer.filters import compile_filter, remarks_on

    keep = compile_filter(text)
    for remark in remarks_on(text):
        tell(remark)
    return keep


def read_batches(analyzer: Analyzer, capture: Capture, *, prints_rows: bool = False) -> Iterator[list[Frame]]:
    """Rows on a terminal show progress well enough, so the bar stays away from them."""
    shows_bar = is_terminal(sys.stderr) and not (prints_rows and is_terminal(sys.stdout))
    return _with_notices(analyzer, capture, _Bar(capture.progress if shows_bar else None))


def read_frames(capture: Capture, protocol: str | None, swap: bool) -> Iterator[Frame]:
    return chain.from_iterable(read_batches(Analyzer.for_capture(capture, protocol, swap), capture))


class _Bar:
    def __init__(self, progress: Callable[[], float] | None) -> None:
        self._progress = progress
        self._due = time.monotonic() + BAR_DELAY
        self._shown = False

    def update(self) -> None:
        if self._progress and time.monotonic() >= self._due:
            share = self._progress()
            sys.stderr.write(f"\r[{'#' * round(share * BAR_WIDTH):<{BAR_WIDTH}}] {share:4.0%}")
            sys.stderr.flush()
            self._due, self._shown = time.monotonic() + BAR_INTERVAL, True

    def clear(self) -> None:
        if self._shown:
            sys.stderr.write("\r" + " " * (BAR_WIDTH + 7) + "\r")
            self._shown = False


def _with_notices(analyzer: Analyzer, capture: Capture, bar: _Bar) -> Iterator[list[Frame]]:
    told = 0
    try:
        for batch in analyzer.batches(capture.chunks):
            yield batch
            for notice in (*capture.warnings[told:], *analyzer.notices):
                bar.clear()
                tell(notice)
            told = len(capture.warnings)
            analyzer.notices.clear()
            bar.update()
    finally:
        bar.clear()
