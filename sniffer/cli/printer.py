"""Prints frames as text, JSON or CSV."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import Final, TextIO

from sniffer.cli.console import tell, wants_colour
from sniffer.cli.options import RowFormat, TimeFormat
from sniffer.devices import is_terminal
from sniffer.errors import UsageError
from sniffer.session.frame import Frame

# A frame's JSON takes kilobytes. That of a whole batch would be fresh memory from the system each time.
JSON_FRAMES_AT_ONCE: Final = 32


class Printer:
    def __init__(
        self,
        render: Callable[[Sequence[Frame]], str],
        stream: TextIO,
        *,
        builds_trees: bool = False,
        frames_at_once: int = sys.maxsize,
    ) -> None:
        self._render, self._stream = render, stream
        self._builds_trees, self._frames_at_once = builds_trees, frames_at_once

    def print_all(self, batches: Iterable[Sequence[Frame]], *, may_wait: bool) -> None:
        """If rows `may_wait` for later ones, field trees are built on a second core."""
        if self._builds_trees and may_wait:
            from sniffer.cli import second_core

            if second_core.is_available():
                with closing(second_core.rendered(batches, self._render)) as texts:
                    for text in texts:
                        self._write(text)
                return
        for batch in batches:
            self.print(batch)

    def print(self, frames: Sequence[Frame]) -> None:
        for at in range(0, len(frames), self._frames_at_once):
            self._write(self._render(frames[at : at + self._frames_at_once]))

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()

    def amend(self, frame: Frame) -> None:
        """A printed row cannot change, so a finding that comes late goes to standard error."""
        if frame.unanswered and (finding := frame.missing_reply):
            tell(f"#{frame.number} {frame.summary} [{finding.code}] {finding.message}")


def make_printer(
    row_format: RowFormat = RowFormat.TEXT,
    time_format: TimeFormat | None = None,
    *,
    tree: bool = False,
    hex_dump: bool = False,
    columns: Sequence[str] | None = None,
) -> Printer:
    stream = sys.stdout
    if (tree or hex_dump) and (columns or row_format is RowFormat.CSV):
        raise UsageError("-V and -x go with the text rows. Leave them out, or leave out -e and -T csv.")
    if time_format and (columns or row_format is not RowFormat.TEXT):
        raise UsageError("-t goes with the text rows. Columns have -e frame.time_relative and its like.")
    if row_format is RowFormat.TEXT and not columns:
        from sniffer.outputs.rows import Rows

        return Printer(
            Rows(
                colour=wants_colour(stream),
                heading=is_terminal(stream),
                tree=tree,
                dump=hex_dump,
                time_format=time_format or TimeFormat.RELATIVE,
            ),
            stream,
            builds_trees=tree,
        )
    if row_format is RowFormat.JSON and not columns:
        from sniffer.outputs.json_lines import json_lines

        return Printer(json_lines, stream, frames_at_once=JSON_FRAMES_AT_ONCE)
    from sniffer.outputs.columns import Columns

    table = Columns(columns)
    if row_format is RowFormat.CSV:
        stream.write(table.csv_heading())
    renderers = {RowFormat.TEXT: table.tabbed, RowFormat.CSV: table.csv, RowFormat.JSON: table.json}
    return Printer(renderers[row_format], stream)
