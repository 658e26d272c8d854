"""A tab that shows one part of the report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widgets import TabPane

from dissectors.core.text import printable
from sniffer.tui.model.document import Document
from sniffer.tui.model.outline import Node
from sniffer.tui.widgets.outline import Outline


class ReportPane(TabPane):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "follow", "Go to frame", priority=True),
        Binding("equals_sign", "filter", "Filter on this"),
        Binding("c", "copy", "Copy"),
    ]

    @dataclass
    class Filtered(Message):
        text: str

    def __init__(self, key: int, name: str, nodes_of: Callable[[Document], list[Node]]) -> None:
        super().__init__(f"{key} {name.capitalize()}", id=name)
        self.outline = Outline(f"{name}-tree")
        self._nodes_of = nodes_of
        self._drawn = -1

    def compose(self) -> ComposeResult:
        yield self.outline

    def sync(self, document: Document) -> None:
        if self._drawn != document.version:
            self._drawn = document.version
            self.outline.show(self._nodes_of(document), scroll=False)

    def action_follow(self) -> None:
        self.outline.action_activate()

    def action_filter(self) -> None:
        if (node := self.outline.current) and node.filter:
            self.post_message(self.Filtered(node.filter))

    def action_copy(self) -> None:
        if node := self.outline.current:
            self.app.copy_to_clipboard(printable(node.value or node.text))
            self.notify("Copied.", timeout=2)
