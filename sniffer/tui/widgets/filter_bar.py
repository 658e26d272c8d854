"""The filter bar, which shows while typing whether the filter is right, and offers names."""

from dataclasses import dataclass
from typing import ClassVar, Final

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.widgets import Input, Label, OptionList

from sniffer.filters import compile_filter, remarks_on
from sniffer.filters.errors import FilterError
from sniffer.filters.suggestions import Completion, completions, ends_in_half_a_name

_MOST_OFFERED: Final = 60


class Offers(OptionList, can_focus=False):
    """Hangs below the bar, over the list."""


class FilterBar(Horizontal):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "apply", "Apply", priority=True),
        Binding("tab", "complete", "Complete"),
        Binding("down", "choose(1)", "Choose", key_display="↑↓"),
        Binding("up", "choose(-1)", show=False),
        Binding("escape", "leave", "Back"),
    ]

    @dataclass
    class Left(Message):
        """`text` is the filter to apply, or None if the user went back without one."""

        text: str | None

    def __init__(self, text: str) -> None:
        super().__init__()
        self.input = Input(placeholder="Display filter: press /", compact=True, select_on_focus=False)
        # The filter in force. It is put in later, since an input with a value needs a running app.
        self._applied = text
        self.offers = Offers(compact=True)
        self.complaint = Label(id="complaint")
        self.remark = Label(id="remark")
        self.error: FilterError | None = None
        self._verdict = Label(id="verdict")
        self._offered: list[Completion] = []
        self._history: list[str] = []

    def compose(self) -> ComposeResult:
        yield self._verdict
        yield self.input
        yield Label("not applied", id="pending")

    def set_text(self, text: str) -> None:
        self.input.value = self._applied = text
        self.remove_class("pending")
        self.input.cursor_position = len(text)
        self.remember(text)

    def remember(self, text: str) -> None:
        self._history = [*dict.fromkeys(filter(None, [text, *self._history]))][:_MOST_OFFERED]

    def on_mount(self) -> None:
        self.set_text(self._applied)
        self._check()

    def on_input_changed(self) -> None:
        self._check()

    def on_descendant_focus(self, _: events.DescendantFocus) -> None:
        self._check()

    def on_descendant_blur(self, _: events.DescendantBlur) -> None:
        self._check()

    def _check(self, *, offer: bool = True) -> None:
        text, editing = self.input.value, self.input.has_focus
        # Looking for the nearest name is slow, and of no use while the user is still typing one.
        unfinished = editing and offer and ends_in_half_a_name(text)
        self.error = None if unfinished else _fault_in(text)
        wrong = unfinished or self.error is not None
        self.set_class(wrong, "wrong")
        self.set_class(not wrong and bool(text.strip()), "right")
        # A click elsewhere leaves the text standing above frames that it did not choose.
        self.set_class(not editing and text.strip() != self._applied, "pending")
        self._offer(self._offers_for(text[: self.input.cursor_position]) if editing and offer else [])
        # A code that is still being typed fits nothing yet.
        remarks = [] if wrong or self._offered else remarks_on(text)
        self.set_class(bool(remarks), "doubtful")
        self._verdict.update("✗" if wrong else "!" if remarks else "✓" if text.strip() else "/", layout=False)
        self.remark.display = bool(remarks)
        if remarks:
            self.remark.update(Text("\n".join(remarks)))
        self.complaint.display = bool(editing and self.error and not self._offered)
        if self.error:
            self.complaint.update(Text(f"Column {self.error.position + 1}: {self.error.reason}"))

    def _offers_for(self, typed: str) -> list[Completion]:
        if not self.input.value:
            return [Completion(0, each, "recent") for each in self._history]
        return [each for each in completions(typed) if each.text != typed[each.start :]][:_MOST_OFFERED]

    def _offer(self, offered: list[Completion]) -> None:
        self._offered = offered
        self.offers.display = bool(offered)
        width = max((len(each.text) for each in offered), default=0)
        self.offers.set_options(
            Text.assemble(each.text.ljust(width + 2), (each.label, "dim")) for each in offered
        )

    def accept(self, index: int) -> None:
        start, text, _ = self._offered[index]
        self.input.replace(text, start, self.input.cursor_position)

    def action_choose(self, step: int) -> None:
        if self._offered:
            at = self.offers.highlighted
            self.offers.highlighted = (min(0, step) if at is None else at + step) % len(self._offered)

    def action_complete(self) -> None:
        """With nothing to offer, Tab moves on, unless that would lose what was typed."""
        if self._offered:
            self.accept(self.offers.highlighted or 0)
        elif self.input.value.strip() == self._applied:
            self.post_message(self.Left(None))

    def action_apply(self) -> None:
        if self._offered and self.offers.highlighted is not None:
            self.accept(self.offers.highlighted)
            return
        self._check(offer=False)
        if self.error:
            self.input.cursor_position = self.error.position
        else:
            self.remember(self.input.value.strip())
            self.post_message(self.Left(self.input.value))

    def action_leave(self) -> None:
        self.post_message(self.Left(None))


def _fault_in(text: str) -> FilterError | None:
    try:
        if text.strip():
            compile_filter(text)
    except FilterError as error:
        return error
    return None
