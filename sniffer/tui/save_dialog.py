"""Asks what to save and where, and stays open until it is written."""

import asyncio
from datetime import datetime
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, Label, OptionList

from dissectors.core.text import printable
from sniffer.errors import SnifferError
from sniffer.tui.dialogs import Choice, Dialog
from sniffer.tui.model.document import Document
from sniffer.tui.model.saving import WHOLE, Saving, Scope, scopes_for


class SaveDialog(Dialog[str]):
    """Its result is a sentence that says what was written."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "choose(-1)", show=False),
        Binding("down", "choose(1)", show=False),
    ]

    def __init__(self, document: Document, *, everything: bool = False) -> None:
        super().__init__()
        self._document = document
        self._saving: Saving | None = None
        self._scopes = [each for each in scopes_for(document) if each in WHOLE or not everything]
        self._scope_list = OptionList(*self._scopes, compact=True)
        self._scope_list.can_focus = False
        self._scope_list.highlighted = len(self._scopes) - 1 if Scope.DISPLAYED in self._scopes else 0
        self._file = Input(f"capture-{datetime.now():%Y%m%d-%H%M%S}.pcapng", compact=True)
        self._endings = Label()
        self._outcome = Label(id="outcome")

    def compose(self) -> ComposeResult:
        with self.box("Save", "↑↓ choose, Enter saves, Esc goes back"):
            yield self._scope_list
            yield self._endings
            yield self._file
            yield self._outcome

    def on_mount(self) -> None:
        self.set_interval(0.2, self._show_progress)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        recording = self._scopes[event.option_index] is Scope.RECORDING
        self._endings.update(f"File name, ending in .pcapng{'' if recording else ', .pcap or .hex'}:")

    def on_unmount(self) -> None:
        if self._saving:
            self._saving.cancelled = True

    def action_choose(self, step: int) -> None:
        self._scope_list.highlighted = ((self._scope_list.highlighted or 0) + step) % len(self._scopes)

    def action_cancel(self) -> None:
        if self._saving:
            self._saving.cancelled = True
        else:
            self.dismiss(None)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if not self._saving:
            self._save(event.value.strip())

    @work
    async def _save(self, name: str) -> None:
        try:
            if name in ("", "-"):
                raise SnifferError("Name a file.")
            path = Path(name).expanduser()
            if exists := path.is_file():
                question = Choice("Save", f"{path} exists already.", ["Choose another name", "Overwrite it"])
                if not await self.app.push_screen_wait(question):
                    return
            scope = self._scopes[self._scope_list.highlighted or 0]
            self._saving = Saving(self._document, path, scope, force=exists)
            outcome = await asyncio.to_thread(self._saving.run)
        except (SnifferError, OSError, RuntimeError, ValueError) as error:
            self._saving = None
            self._outcome.update(Text(printable(str(error))))
        else:
            self.dismiss(outcome)

    def _show_progress(self) -> None:
        if self._saving:
            share = min(1, self._saving.done / max(1, self._saving.total))
            self._outcome.update(f"Saving, {share:.0%}. Esc cancels.")
