"""What the three panes share: a view that draws only the lines in sight, and has a cursor among them."""

from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Lines(ScrollView, can_focus=True):
    ALLOW_MAXIMIZE = True
    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"lines--{tone}"
        for tone in (
            *("cursor", "heading", "header", "faint", "link", "marked"),
            *("host", "reader", "note", "warning", "error"),
        )
    }
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", show=False),
        Binding("down,j", "move(1)", show=False),
        Binding("pageup", "page(-1)", show=False),
        Binding("pagedown", "page(1)", show=False),
        Binding("home", "edge(-1)", show=False),
        Binding("end", "edge(1)", show=False),
    ]
    # Lines at the top that do not scroll.
    fixed_lines: ClassVar[int] = 0

    @property
    def room(self) -> Size:
        """What is left for the lines that scroll."""
        width, height = self.scrollable_content_region.size
        return Size(width, max(1, height - self.fixed_lines))

    def action_move(self, lines: int) -> None:
        raise NotImplementedError

    def action_page(self, pages: int) -> None:
        self.action_move(pages * max(1, self.room.height - 1))

    def action_edge(self, side: int) -> None:
        self.action_move(side * self.virtual_size.height)

    def set_line_count(self, count: int) -> None:
        self.virtual_size = Size(0, count + self.fixed_lines)

    def bring_into_view(self, line: int, *, centre: bool = False) -> None:
        top, height = self.scroll_offset.y, self.room.height
        if centre and not top <= line < top + height:
            top = line - height // 2
        top = max(0, min(max(top, line - height + 1), line, self.max_scroll_y))
        self.scroll_to(y=top, animate=False, force=True)

    def tone(self, name: str | None) -> Style:
        return self.get_component_rich_style(f"lines--{name}") if name else self.rich_style

    def strip(self, segments: list[Segment], fill: Style | None = None) -> Strip:
        return Strip(segments).adjust_cell_length(self.room.width, fill or self.rich_style)
