"""The help screen, made from the key bindings themselves."""

from collections.abc import Sequence
from typing import ClassVar, Final

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from sniffer.tui.dialogs import Dialog

_MOVING: Final = (
    ("Tab", "Next pane"),
    ("↑ ↓ j k", "Move; also PgUp, PgDn, Home, End, the wheel and clicks"),
    ("Enter", "Open a fold or a branch, or go to the frame that a line names"),
    ("← →", "Close or open a branch (- and + for all); shift long summaries"),
    ("Ctrl+P", "Command palette"),
)
_SIGNS: Final = (
    ("H->R H<-R", "From the host, from the reader; with ? if inferred"),
    ("X ! i", "The frame has an error, a warning, a note"),
    ("> ·", "The selected frame, and its request or response"),
)
_FILTERS: Final = (
    ("", "finding.severity >= warning"),
    ("", 'frame.command == "Inventory" and tag.uid'),
    ("", "tag.uid[0:2] == E0:04 or frame.latency > 50ms"),
    ("", 'frame.raw contains "text" and frame.len in {5, 10..12}'),
)


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,f1,enter", "cancel", show=False)]

    def __init__(self, bindings: Sequence[Binding]) -> None:
        super().__init__()
        self._described = bindings

    def compose(self) -> ComposeResult:
        keys = [(self.app.get_key_display(each), each.tooltip) for each in self._described]
        table = Table.grid(padding=(0, 2))
        for title, rows in (("Keys", keys), ("Moving", _MOVING), ("Signs", _SIGNS), ("Filters", _FILTERS)):
            if table.row_count:
                table.add_row()
            table.add_row(Text(title, "bold underline"))
            for key, meaning in rows:
                table.add_row(Text(key, "bold"), Text(meaning))
        with self.box("Help", "↑↓ scroll, Esc goes back"), VerticalScroll():
            yield Static(table)
