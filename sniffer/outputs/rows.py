"""One aligned row per frame, optionally with its field tree and its bytes."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Final

from dissectors.core.findings import NOTE, Finding, worst
from dissectors.core.text import printable, spaced_hex
from dissectors.engine.fields import Field, tree_line
from sniffer.outputs.clock_time import date_and_time, time_of_day
from sniffer.session.frame import Frame

ARROWS: Final = {"host": "H->R", "reader": "H<-R", "unknown": " ?? "}
SIGNS: Final = {None: " ", "note": "i", "warning": "!", "error": "X"}
JUNK_PREVIEW: Final = 32
# Junk that a cause explains, or between decoded frames, may be a frame with a key. The hex dump has it all.
JUNK_BESIDE_FRAMES: Final = 3

_STATED_ARROWS: Final = {direction: arrow + " " for direction, arrow in ARROWS.items()}
_INFERRED_ARROWS: Final = {direction: arrow + "?" for direction, arrow in ARROWS.items()}
_SECONDS, _NO_LATENCY = "%.6f", " " * 11
_COLOURS: Final = {"host": "\x1b[36m", "reader": "\x1b[32m", "warning": "\x1b[33m", "error": "\x1b[31m"}
_BOLD, _RESET = "\x1b[1m", "\x1b[0m"
_INDENT: Final = " " * 8
# The text of a frame's time, and the width of that column. None is for the seconds since the start.
_TIME_FORMATS: Final[dict[str, tuple[Callable[[float, Frame], str] | None, int]]] = {
    "r": (None, 12),
    "d": (lambda _, frame: _SECONDS % frame.time_delta, 12),
    "a": (lambda time, _: time_of_day(time), 15),
    "ad": (lambda time, _: date_and_time(time), 26),
}


class Rows:
    """A ? after the direction says that it is inferred. `time_format` is a letter code of tshark's -t."""

    def __init__(
        self, *, colour: bool, heading: bool, tree: bool, dump: bool, time_format: str = "r"
    ) -> None:
        self._colour, self._heading, self._tree, self._dump = colour, heading, tree, dump
        self._time_of, self._time_width = _TIME_FORMATS[time_format]
        self._timed = False
        self._decoded = self._has_tables = False

    def __call__(self, frames: Sequence[Frame]) -> str:
        self._timed = self._timed or any(frame.start is not None for frame in frames)
        if not self._decoded and (first := next((each for each in frames if each.message), None)):
            self._decoded, self._has_tables = True, not first.is_unread
        is_dressed = self._colour or self._tree or self._dump
        rows = "".join(map(self._dressed, frames)) if is_dressed else self._plain_rows(frames)
        if self._heading:
            self._heading = False
            heading = f"    No. {'Time '.rjust(self._time_width + 1) if self._timed else ''} Dir   "
            heading += f"{'    Latency ' if self._timed else ''}  Summary"
            rows = (f"{_BOLD}{heading}{_RESET}\n" if self._colour else heading + "\n") + rows
        return rows

    def _plain_rows(self, frames: Sequence[Frame]) -> str:
        """One format for all the rows is quicker than one for each."""
        has_tables = self._has_tables
        time_format, times = self._times(frames)
        cells: list[object] = []
        for frame, time in zip(frames, times, strict=True):
            arrow = (_INFERRED_ARROWS if frame.inferred else _STATED_ARROWS)[frame.direction]
            message, latency = frame.message, frame.latency
            delay = _NO_LATENCY if latency is None else _milliseconds(int(latency * 1e4 + 0.5))
            if message and has_tables and not frame.findings:
                cells += frame.number, time, arrow, delay, " ", message.summary
            else:
                cells += frame.number, time, arrow, delay, *self._annotated(frame)
        # A precision of 0 leaves a cell out.
        row = f"%7d {time_format}  %s %s %s %s\n" if self._timed else "%7d  %.0s%s %.0s%s %s\n"
        return row * len(frames) % tuple(cells)

    def _times(self, frames: Sequence[Frame]) -> tuple[str, Sequence[float | str]]:
        """The format of the column, and its cells."""
        if self._time_of is None:
            seconds = [time - (each.start or 0) for each in frames if (time := each.time) is not None]
            if len(seconds) == len(frames):
                return f"%{self._time_width}.6f", seconds
        time_of = self._time_of or _since_start
        texts = ["" if each.time is None else time_of(each.time, each) for each in frames]
        return f"%{self._time_width}s", texts

    def _annotated(self, frame: Frame) -> tuple[str, str]:
        text = frame.as_seen
        if frame.is_unread:
            text += self._preview(frame)
        if frame.meant:
            # The findings' own advice is a guess, which the cause has overtaken.
            codes = "".join(_finding(each, explained=False) for each in frame.findings)
            return SIGNS[worst(frame.findings)], f"{text}  {frame.meant}{codes}"
        # With the tree, the explanations stand below it.
        notes = "".join(
            _finding(each, explained=not self._tree and each.severity != NOTE) for each in frame.findings
        )
        return SIGNS[worst(frame.findings)], text + notes

    def _preview(self, frame: Frame) -> str:
        if frame.is_blanked:
            return " (redacted)"
        is_broken_frame = frame.meant or (self._has_tables and not frame.framed)
        size = JUNK_BESIDE_FRAMES if is_broken_frame else JUNK_PREVIEW
        return f": {spaced_hex(frame.raw[:size])}{' ...' * (len(frame.raw) > size)}"

    def _dressed(self, frame: Frame) -> str:
        row = self._plain_rows([frame]).removesuffix("\n")
        colour = _COLOURS.get(worst(frame.findings) or "") or _COLOURS.get(frame.direction)
        if self._colour and colour:
            row = f"{colour}{row}{_RESET}"
        lines = [*(_details(frame) if self._tree else ()), *(hex_dump(frame.raw) if self._dump else ())]
        below = "".join(f"{_INDENT}{line}\n" for line in lines) + ("\n" if self._tree or self._dump else "")
        return f"{row}\n{below}"


def _since_start(time: float, frame: Frame) -> str:
    return _SECONDS % (time - (frame.start or 0))


@lru_cache(4096)
def _milliseconds(tenths: int) -> str:
    return f"{tenths / 10:8.1f} ms"


def _finding(finding: Finding, *, explained: bool) -> str:
    return printable(f"  [{finding.code}] {finding.message}" if explained else f"  [{finding.code}]")


def _details(frame: Frame) -> Iterator[str]:
    yield from _tree_lines(frame.fields(), "")
    if frame.request is not None:
        yield f"[Request: {frame.request}]"
    if frame.inferred:
        yield "[Direction: inferred from the traffic]"
    if frame.message and frame.message.command and frame.message.command.unconfirmed:
        yield f"[Unconfirmed layout: {frame.message.command.unconfirmed}]"
    for finding in frame.findings:
        yield printable(f"[{finding.severity.capitalize()}, {finding.code}: {finding.message}]")


def _tree_lines(fields: Sequence[Field], indent: str) -> Iterator[str]:
    for each in fields:
        yield indent + tree_line(each)
        yield from _tree_lines(each.children, indent + "    ")


def hex_dump(data: bytes) -> Iterator[str]:
    for offset in range(0, len(data), 16):
        row = data[offset : offset + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
        yield f"{offset:04X}  {spaced_hex(row):<47}  {text}"
