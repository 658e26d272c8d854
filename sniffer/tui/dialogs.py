"""Small questions."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Label, OptionList

from dissectors.core.text import printable

T = TypeVar("T")


class Dialog(ModalScreen[T | None]):
    """Esc dismisses it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "cancel", show=False)]

    def action_cancel(self) -> None:
        self.dismiss(None)

    def box(self, title: str, hint: str = "Enter accepts, Esc goes back") -> Vertical:
        box = Vertical(classes="box")
        box.border_title, box.border_subtitle = title, hint
        return box


class Prompt(Dialog[str]):
    def __init__(self, title: str, explanation: str, value: str = "", *, digits: bool = False) -> None:
        super().__init__()
        self._heading, self._explanation = title, explanation
        self._input = Input(value, restrict=r"[0-9]{0,12}" if digits else None, compact=True)

    def compose(self) -> ComposeResult:
        with self.box(self._heading):
            yield Label(Text(self._explanation))
            yield self._input

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value.strip() or None)


class Choice(Dialog[int]):
    def __init__(self, title: str, question: str, answers: Sequence[str], current: int = 0) -> None:
        super().__init__()
        self._heading, self._question = title, question
        self._answers = OptionList(*(Text(printable(each)) for each in answers), compact=True)
        self._answers.highlighted = current

    def compose(self) -> ComposeResult:
        with self.box(self._heading):
            yield Label(Text(printable(self._question)))
            yield self._answers

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option_index)


class QuitQuestion(Choice):
    SAVE, QUIT = 0, 1
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", f"answer({SAVE})", show=False),
        Binding("q,y,ctrl+c", f"answer({QUIT})", show=False),
        Binding("n", "cancel", show=False),
    ]

    def __init__(self) -> None:
        answers = ["s  Save, then quit", "q  Quit without saving", "n  Go back"]
        super().__init__("Quit", "The captured traffic has not been saved.", answers)

    def action_answer(self, answer: int) -> None:
        self.dismiss(answer)
