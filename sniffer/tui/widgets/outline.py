"""A tree whose long lines wrap, and which keeps its open branches and its cursor when its nodes change."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Final, NamedTuple

from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.strip import Strip

from dissectors.core.text import printable
from sniffer.tui.model.outline import Node, Path, walk, with_paths
from sniffer.tui.widgets.lines import Lines

_MOST_LINES: Final = 6


class _Line(NamedTuple):
    path: Path
    node: Node
    text: str


class Outline(Lines):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "activate", show=False),
        Binding("space", "toggle_branch", show=False),
        Binding("left,h", "close", show=False),
        Binding("right,l", "open", show=False),
        Binding("ctrl+left,minus", "open_all(False)", show=False),
        Binding("ctrl+right,plus", "open_all(True)", show=False),
    ]

    @dataclass
    class Highlighted(Message):
        """The user has moved the cursor."""

        outline: "Outline"

    @dataclass
    class Followed(Message):
        frame: int

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.roots: Sequence[Node] = ()
        self._lines: list[_Line] = []
        self._opened: dict[Path, bool] = {}
        # It is remembered even while no node has this path.
        self._path: Path | None = None
        self._cursor: int | None = None

    @property
    def current(self) -> Node | None:
        return None if self._cursor is None else self._lines[self._cursor].node

    def show(self, roots: Sequence[Node], *, scroll: bool = True) -> None:
        self.roots = roots
        self._lay_out(scroll=scroll)

    def reveal(self, path: Path) -> None:
        self._opened.update({path[:depth]: True for depth in range(1, len(path))})
        self._path = path
        self._lay_out()

    def _lay_out(self, *, scroll: bool = True) -> None:
        self._lines = list(self._lines_of(self.roots, (), self.room.width or 80))
        self._cursor = next((at for at, line in enumerate(self._lines) if line.path == self._path), None)
        self.set_line_count(len(self._lines))
        if scroll:
            self.bring_into_view(self._cursor or 0)
        self.redraw()

    def _lines_of(self, nodes: Iterable[Node], parent: Path, width: int) -> Iterator[_Line]:
        indent = "  " * len(parent)
        room = max(10, width - len(indent) - 2)
        for path, node in with_paths(nodes, parent):
            is_open = self._opened.get(path, node.open)
            sign = "  " if not node.children else "▼ " if is_open else "▶ "
            text = node.brief if node.brief and len(node.text) > room else node.text
            text = printable(text[: room * _MOST_LINES + 1])
            parts = [text]
            if len(text) > room:
                parts = textwrap.wrap(
                    text, room, subsequent_indent="  ", max_lines=_MOST_LINES, placeholder=" …"
                )
            for index, part in enumerate(parts):
                yield _Line(path, node, indent + ("  " if index else sign) + part)
            if is_open and node.children:
                yield from self._lines_of(node.children, path, width)

    def _move_to(self, index: int) -> None:
        if not self._lines:
            return
        index = max(0, min(index, len(self._lines) - 1))
        self._path = self._lines[index].path
        own = [at for at in range(max(0, index - _MOST_LINES), index + _MOST_LINES) if self._is_current(at)]
        self._cursor = own[0]
        self.bring_into_view(own[-1])
        self.bring_into_view(own[0])
        self.redraw()
        self.post_message(self.Highlighted(self))

    def _is_current(self, index: int) -> bool:
        return index < len(self._lines) and self._lines[index].path == self._path

    def _set_open(self, is_open: bool | None) -> bool:
        """None toggles. Returns whether anything changed."""
        if not (self._path and self.current and self.current.children):
            return False
        was_open = self._opened.get(self._path, self.current.open)
        self._opened[self._path] = not was_open if is_open is None else is_open
        self._lay_out()
        return is_open != was_open

    def action_move(self, lines: int) -> None:
        index = self.scroll_offset.y if self._cursor is None else self._cursor + lines
        while lines > 0 and self._is_current(index):
            index += 1
        self._move_to(index)

    def action_toggle_branch(self) -> None:
        self._set_open(None)

    def action_open(self) -> None:
        self._set_open(True)

    def action_close(self) -> None:
        if not self._set_open(False) and self.current and self._path and len(self._path) > 1:
            self.reveal(self._path[:-1])
            self.post_message(self.Highlighted(self))

    def action_open_all(self, is_open: bool) -> None:
        self._opened.update({path: is_open for path, node in walk(self.roots) if node.children})
        self._path = self._path and (self._path if is_open else self._path[:1])
        self._lay_out()

    def action_activate(self) -> None:
        if self.current and self.current.frame:
            self.post_message(self.Followed(self.current.frame))
        else:
            self._set_open(None)

    def on_focus(self) -> None:
        if self._cursor is None:
            self._move_to(self.scroll_offset.y)

    def on_click(self, event: events.Click) -> None:
        point = event.get_content_offset(self)
        if point is None or (index := self.scroll_offset.y + point.y) >= len(self._lines):
            return
        self._move_to(index)
        line = self._lines[index]
        if line.node.children and point.x < 2 * len(line.path):
            self._set_open(None)
        elif event.chain == 2:
            self.action_activate()

    def on_resize(self) -> None:
        self._lay_out()

    def draw_line(self, y: int) -> Strip:
        index = self.line_at(y)
        if index >= len(self._lines):
            return self.strip([])
        line = self._lines[index]
        style = self.tone("cursor" if line.path == self._path else line.node.tone)
        return self.strip([Segment(line.text, style)], style)
