"""A frame's bytes as hex and as ASCII."""

from dataclasses import dataclass
from typing import ClassVar, Final

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.strip import Strip

from sniffer.tui.widgets.lines import Lines

_MARGIN: Final = len("0000  ")
_WIDTH_FOR_SIXTEEN: Final = 72


def _bytes_in(width: int) -> int:
    return 16 if width >= _WIDTH_FOR_SIXTEEN else 8


class HexPane(Lines):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "step(-1)", show=False),
        Binding("right,l", "step(1)", show=False),
    ]

    @dataclass
    class Chosen(Message):
        offset: int

    def __init__(self) -> None:
        super().__init__()
        self.data = b""
        self.marked = range(0)
        self.cursor = 0

    @property
    def _per_line(self) -> int:
        return _bytes_in(self.room.width)

    def show(self, data: bytes, marked: range) -> None:
        self.data, self.marked = data, marked
        if self.cursor not in marked:
            self.cursor = marked.start
        self.set_line_count(-(-len(data) // self._per_line))
        self.bring_into_view(self.cursor // self._per_line)
        self.redraw()

    def action_move(self, lines: int) -> None:
        self.action_step(lines * self._per_line)

    def action_step(self, count: int) -> None:
        if self.data:
            self.cursor = max(0, min(self.cursor + count, len(self.data) - 1))
            self.post_message(self.Chosen(self.cursor))

    def on_click(self, event: events.Click) -> None:
        if (point := event.get_content_offset(self)) is None:
            return
        per_line, x = self._per_line, point.x - _MARGIN
        text_start = 3 * per_line + per_line // 8
        column = x - text_start if x >= text_start else (x - (x > 24)) // 3
        offset = (self.scroll_offset.y + point.y) * per_line + column
        if 0 <= column < per_line and offset < len(self.data):
            self.action_step(offset - self.cursor)

    def on_resize(self) -> None:
        self.show(self.data, self.marked)

    def draw_line(self, y: int) -> Strip:
        per_line = _bytes_in(self.line_width)
        start = self.line_at(y) * per_line
        if start >= len(self.data):
            return self.strip([])
        plain, marked = self.tone(None), self.tone("marked")
        digits, letters = [Segment(f"{start:04X}  ", self.tone("faint"))], []
        for offset in range(start, start + per_line):
            gap = "  " if offset % 8 == 7 else " "
            if offset >= len(self.data):
                digits.append(Segment("  " + gap, plain))
                continue
            byte = self.data[offset]
            style = marked if offset in self.marked else plain
            if offset == self.cursor and self.has_focus:
                style = self.tone("cursor")
            joined = offset in self.marked and offset + 1 in self.marked and (offset + 1) % per_line
            digits += [Segment(f"{byte:02X}", style), Segment(gap, marked if joined else plain)]
            letters.append(Segment(chr(byte) if 32 <= byte < 127 else ".", style))
        return self.strip(digits + letters)
