"""The rows and cells of a CSV file from Saleae Logic, which a spreadsheet may have saved again."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from sniffer.capture import LATEST_TIME
from sniffer.formats.text.escapes import unescape
from sniffer.formats.text.log import Log
from sniffer.formats.text.times import Clock

FINEST_CLOCK = 1e-6

HEADER = re.compile(r"time ?\[s\]|start[_ ]time", re.I)
_HEX = re.compile(r"(?:^|\()0x([0-9A-Fa-f]+)\b")
_DECIMAL = re.compile(r"(\d{1,3})(?:[.,]0+)?")
# A spreadsheet takes a leading apostrophe for its own mark, and drops it.
_QUOTED_DECIMAL = re.compile(r"'?(\d{1,3})'")
_NAMED_CHARACTERS = {"COMMA": 0x2C, "' '": 0x20, "'": 0x27, "\\": 0x5C}
# The same column has another title in each kind of export.
_TITLES = {
    **dict.fromkeys(("time [s]", "time[s]", "start_time", "start time"), "time"),
    **dict.fromkeys(("data", "decoded protocol result"), "value"),
    "analyzer name": "name",
}

# Cells by their column's title, in lower case.
Row = dict[str, str]
Item = TypeVar("Item")


class Table:
    def __init__(self, log: Log, header: str) -> None:
        self.log, self._header, self._clock = log, header, Clock()
        self._separator = max(",;\t", key=header.count)
        # Whether each cell begins with a space. The search export has such spaces in its header only.
        self._padded = f"{self._separator} " in header and "result" not in header.lower()
        titles = (title.strip().lower() for title in self._cells(header))
        self.titles = [_TITLES.get(title, title) for title in titles]
        self.head = [row for row in map(self._row, log.head[log.number :]) if row.get("time")]
        log.capture.clock_error = _resolution([row["time"] for row in self.head])

    def read(self, items_of: Callable[[Row], list[Item]]) -> Iterator[Item]:
        """The items of all rows. A row for which `items_of` raises a ValueError or KeyError is skipped."""
        for line in self.log:
            if not any(map(str.isdecimal, line)) or line == self._header:
                continue
            try:
                items = items_of(self._row(line))
            except (ValueError, KeyError):
                self.log.cure = (
                    "If a spreadsheet has saved the file, export it from Logic again, in hexadecimal."
                )
                self.log.skip(line)
            else:
                yield from items

    def time(self, row: Row) -> float:
        text = row["time"]
        time = self._clock.find(text) if ":" in text else float(text.replace(",", "."))
        if time is None or not abs(time) < LATEST_TIME:
            raise ValueError(text)
        return time

    def _row(self, line: str) -> Row:
        return dict(zip(self.titles, self._cells(line), strict=False))

    def _cells(self, line: str) -> list[str]:
        # Logic 1 does not escape a quote that is the byte itself.
        if line.count('"') < 2:
            cells = line.split(self._separator)
        else:
            try:
                cells = next(csv.reader([line], delimiter=self._separator, skipinitialspace=True))
            except csv.Error:
                return [line]
        # A space alone is the byte itself, too.
        return [cell.strip(" ") or cell[self._padded :][:1] for cell in cells]


def _resolution(times: list[str]) -> float:
    """Spreadsheets round the times, and then they say less about the wire."""
    steps = []
    for time in times:
        if found := re.search(r"[.,](\d+)(?:[eE]([-+]?\d{1,2}))?", time):
            steps.append(math.pow(10, int(found[2] or 0) - len(found[1])))
    return max(FINEST_CLOCK, min(steps, default=1.0))


def radix(values: list[str]) -> Callable[[str], int]:
    """A bare digit may be a number or a character, so the whole file decides."""
    if sum(bool(_DECIMAL.fullmatch(value)) and len(value) > 1 for value in values) * 4 > len(values):
        return _decimal
    if sum(bool(_HEX.search(value)) for value in values) * 2 > len(values):
        return _hexadecimal
    if sum(value.startswith("0b") for value in values) * 2 > len(values):
        return lambda value: int(value.replace(" ", ""), 2)
    return int if all(value.isdecimal() for value in values) else _character


def _decimal(value: str) -> int:
    if not (found := _DECIMAL.fullmatch(value)):
        raise ValueError(value)
    return int(found[1])


def _hexadecimal(value: str) -> int:
    if not (found := _HEX.search(value.strip())):
        raise ValueError(value)
    return int(found[1], 16)


def _character(value: str) -> int:
    if value in _NAMED_CHARACTERS:
        return _NAMED_CHARACTERS[value]
    if quoted := _QUOTED_DECIMAL.fullmatch(value):
        return int(quoted[1])
    (byte,) = unescape(value)
    return byte
