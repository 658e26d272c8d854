"""What the three panes share: a view that draws only the lines in sight, and has a cursor among them."""

from typing import ClassVar, Final

from rich.segment import Segment
from rich.style import Style
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

_STEPS_PER_CELL: Final = 8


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

    def __init__(self, id: str | None = None) -> None:
        self.line_width = self._top = 0
        self._tones: dict[str | None, Style] = {}
        self._drawn: dict[int, Strip] = {}
        super().__init__(id=id)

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
        """The scroll bar is always there, so this can skip laying the whole screen out again."""
        height = max(count, self.room.height) + self.fixed_lines
        if height != self.virtual_size.height:
            self.set_reactive(Lines.virtual_size, Size(0, height))
            self.vertical_scrollbar.window_virtual_size = height
            self.scroll_y = min(self.scroll_y, self.max_scroll_y)

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        """Drawing the scroll bar costs more than the lines do, so it moves only by steps that show."""
        step = max(1, self.virtual_size.height // (_STEPS_PER_CELL * self.room.height))
        self.vertical_scrollbar.position = new_value - new_value % step
        if round(old_value) != round(new_value):
            self.refresh()

    def bring_into_view(self, line: int, *, centre: bool = False) -> None:
        top, height = self.scroll_offset.y, self.room.height
        if centre and not top <= line < top + height:
            top = line - height // 2
        top = max(0, min(max(top, line - height + 1), line, self.max_scroll_y))
        if top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, force=True, immediate=True)

    def draw_line(self, y: int) -> Strip:
        raise NotImplementedError

    def redraw(self) -> None:
        """Send only the lines that have changed to the screen."""
        self._begin_drawing()
        width, height = self.size
        for y in range(height):
            if self._drawn.get(y) != self.draw_line(y):
                self.refresh(Region(0, y, width, 1))

    def render_lines(self, crop: Region) -> list[Strip]:
        self._begin_drawing()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        line = self._drawn[y] = self.draw_line(y)
        return line

    def _begin_drawing(self) -> None:
        # Textual works these out anew on each call, which would take longer than all the drawing.
        self.line_width, self._top = self.room.width, self.scroll_offset.y

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._tones.clear()

    def line_at(self, y: int) -> int:
        """While drawing: the number of the line that stands at this height."""
        return self._top + y - self.fixed_lines

    def tone(self, name: str | None) -> Style:
        if name not in self._tones:
            self._tones[name] = self.get_component_rich_style(f"lines--{name}") if name else self.rich_style
        return self._tones[name]

    def strip(self, segments: list[Segment], fill: Style | None = None) -> Strip:
        return Strip(segments).adjust_cell_length(self.line_width, fill or self.tone(None))
