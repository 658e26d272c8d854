"""A text file on its way through a reader."""

from collections.abc import Iterator
from dataclasses import field
from typing import Self

from dissectors.core.declaration import state
from dissectors.core.line import Line
from sniffer.capture import Capture
from sniffer.errors import SnifferError
from sniffer.formats.judge import Judge

EXCERPT_LENGTH = 48


@state()
class Log:
    """Iterating gives the lines and counts them.

    A line that a reader does not use goes to `skip` or `pass_over`.
    """

    lines: Iterator[str]
    # The first lines again, for what has to be decided once for the whole file.
    head: list[str]
    capture: Capture
    judge: Judge
    stream: str | None = None
    # Whether the lines come from a program that is still running, so that looking ahead means waiting.
    live: bool = False
    # Whether the first chunk has been read.
    started: bool = False
    # What the user can do about skipped lines, if the reader knows.
    cure: str = ""
    # What the user can do if there are no bytes at all.
    advice: str = ""
    # The line settings of each stream, where the log reveals them.
    settings: dict[str, Line] = field(default_factory=dict)
    number: int = 0
    _skipped: int = 0
    _last_skipped: int = 0
    _first_skipped: str = ""

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> str:
        line = next(self.lines)
        self.number += 1
        return line

    def skip(self, line: str, number: int | None = None) -> None:
        """Notes that a line, by default the current one, looks like data but cannot be read."""
        number = number or self.number
        if self._skipped and self._last_skipped == number:
            return
        self._last_skipped = number
        self._skipped += 1
        if self._skipped == 1:
            excerpt = line.strip()[:EXCERPT_LENGTH]
            self._first_skipped = f"line {number} ({excerpt!r})"

    def pass_over(self, line: str) -> None:
        """For a line that is no part of the format. If it holds hex, the user is told."""
        # Imported here, so that our own hex log does not wait for its patterns to compile.
        from sniffer.formats.text.spellings import holds_hex

        if holds_hex(line):
            self.skip(line)

    def skipped(self) -> str | None:
        """A sentence about the skipped lines, if there were any."""
        if not self._skipped:
            return None
        name, first = self.capture.name, self._first_skipped
        if self._skipped == 1:
            told = f"1 line of {name} looks like data but could not be read: {first}."
        else:
            told = f"{self._skipped} lines of {name} look like data but could not be read, first {first}."
        return f"{told} {self.cure}".rstrip()

    def warn(self, sentence: str) -> None:
        if sentence not in self.capture.warnings:
            self.capture.warnings.append(sentence)

    def refusal(self, reason: str) -> SnifferError:
        """`reason` completes a sentence that begins with the file's name."""
        return SnifferError(f"{self.capture.name} {reason}")
