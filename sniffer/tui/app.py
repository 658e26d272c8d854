"""The application: tabs, the status bar, and the commands that concern the whole capture."""

import asyncio
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Final

from rich.text import Text
from textual import events, work
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Footer, Label, TabbedContent, TabPane, Tabs

from dissectors import registry
from dissectors.core.text import printable
from sniffer.analyzer import Analyzer
from sniffer.capture import Capture
from sniffer.errors import SnifferError
from sniffer.session.frame import Frame
from sniffer.session.protocol_choice import RAW, as_option
from sniffer.tui.advice import keys_for
from sniffer.tui.dialogs import Choice, QuitQuestion
from sniffer.tui.frames_pane import FRAME_KEYS, FramesPane
from sniffer.tui.help import Help
from sniffer.tui.model.document import Document
from sniffer.tui.model.feeds import Feed, FileFeed, LiveFeed, PipeFeed
from sniffer.tui.model.reporting import commands_of, findings_of
from sniffer.tui.model.tag_nodes import tags_of
from sniffer.tui.pacing import SLICE, Pacer, settle, tune_interpreter
from sniffer.tui.report_pane import ReportPane
from sniffer.tui.save_dialog import SaveDialog
from sniffer.tui.widgets.outline import Outline
from sniffer.tui.widgets.status_bar import StatusBar

if TYPE_CHECKING:
    from sniffer.live import Live

# Seconds between looks for new input, and between redraws while it flows.
_POLL: Final = 0.02
_REDRAW: Final = 0.1
_REDRAW_WHEN_BEHIND: Final = 0.35
_REDRAW_REPORT: Final = 1.0
# The first picture waits a moment for a screenful of rows.
_FIRST_ROWS, _FIRST_ROWS_WAIT = 100, 0.5
_MOST_NOTICES: Final = 2
_REPORTS: Final = {"findings": findings_of, "commands": commands_of, "tags": tags_of}

APP_KEYS: Final = [
    Binding("1", "tab('frames')", "Frames", show=False, tooltip="Show the frames"),
    Binding(
        "2", "tab('findings')", "Findings", show=False, tooltip="Show the findings, likeliest cause first"
    ),
    Binding("3", "tab('commands')", "Commands", show=False, tooltip="Show counts and latencies per command"),
    Binding("4", "tab('tags')", "Tags", show=False, tooltip="Show the tags and their memory"),
    Binding("s", "save", "Save", tooltip="Save or export the capture"),
    Binding("p", "protocol", "Protocol", show=False, tooltip="Decode as another protocol"),
    Binding("x", "swap", "Swap sides", show=False, tooltip="Exchange the host's and the reader's side"),
    Binding("S", "stop", "Stop capture", show=False, tooltip="Stop the live capture, and keep looking"),
    Binding("d", "toggle_dark", "Dark or light", show=False, tooltip="Switch between dark and light"),
    Binding(
        "escape", "back_out", "Back", show=False, tooltip="Stop a search, hide a notice, or clear the filter"
    ),
    Binding("question_mark", "help", "Help", tooltip="Show the keys"),
    Binding("q", "quit", "Quit", tooltip="Quit"),
]


class SnifferApp(App[None]):
    TITLE = "rfid-sniffer"
    CSS_PATH = "app.tcss"
    AUTO_FOCUS = "FrameList, .box Input, .box OptionList, .box VerticalScroll, CommandInput"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (136, "-wide")]  # noqa: RUF012 (Textual declares it so)
    BINDINGS: ClassVar[list[BindingType]] = [
        *APP_KEYS,
        Binding("ctrl+c", "quit", show=False),
        Binding("ctrl+s", "save", show=False),
        Binding("f1", "help", show=False),
    ]

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.animation_level = "none"
        self.document = document
        self.pacer = Pacer()
        self.frames = FramesPane(document, self.pacer)
        self.status = StatusBar(document)
        self.tabs = TabbedContent()
        self._banner = Label(id="notices")
        self._headline = Label(id="headline")
        self._notices: list[str] = []
        self._shown_headline: str | None = None
        self._dismissed: set[str] = set()
        self._drawn, self._drawn_at = -1, 0.0
        self._behind = False
        self._typed: asyncio.Queue[events.Event] = asyncio.Queue()

    def compose(self) -> ComposeResult:
        with self.tabs:
            yield TabPane("1 Frames", self.frames, self._headline, id="frames")
            for key, (name, nodes_of) in enumerate(_REPORTS.items(), 2):
                yield ReportPane(key, name, nodes_of)
        yield self._banner
        yield self.status
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.query_one(Tabs).can_focus = False
        self.document.diagnoser.run()
        self.sync()
        self._sync_report()
        self.call_after_refresh(self._deliver_keys)
        self.call_after_refresh(self._keep_loading)
        self.call_after_refresh(self._keep_diagnosing)
        self.set_interval(_REDRAW, self._sync_when_due)
        self.set_interval(_REDRAW_REPORT, self._sync_report)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.MouseDown | events.MouseScrollDown | events.MouseScrollUp):
            self.pacer.note_input()
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            self._typed.put_nowait(event)
        else:
            await super().on_event(event)

    @work
    async def _deliver_keys(self) -> None:
        """One at a time. Otherwise what is typed quickly after / or g would arrive before the focus moves."""
        while True:
            await super().on_event(await self._typed.get())
            await settle()

    @work
    async def _keep_loading(self) -> None:
        while True:
            self._behind = self.document.work(SLICE)
            if self._behind:
                await self.pacer.give_way()
            else:
                await asyncio.sleep(_POLL)

    @work
    async def _keep_diagnosing(self) -> None:
        while True:
            await asyncio.sleep(_REDRAW)
            if self.document.diagnoser.is_due(loading=self.document.loading, behind=self._behind):
                await self.document.diagnoser.run_in_thread()
                self.document.version += 1
                self._sync_report()

    def _sync_when_due(self) -> None:
        """Drawing takes its time from decoding, so it is done less often while that is behind."""
        waited = time.monotonic() - self._drawn_at
        if not (self._behind and self.frames.frame) or waited >= _REDRAW_WHEN_BEHIND:
            self._drawn_at = time.monotonic()
            self.sync()

    def sync(self) -> None:
        """Bring the screen up to date with the document."""
        if not self.frames.list.is_attached:
            return
        if self._drawn != self.document.version:
            self._drawn = self.document.version
            self.frames.sync()
        searched = self.frames.searched
        self.status.activity = None if searched is None else ("Search (Esc stops)", searched)
        self.status.sync(self.frames.list.following)
        notices = [each for each in self.document.notices() if each not in self._dismissed][-_MOST_NOTICES:]
        if notices != self._notices:
            self._notices = notices
            lines = "\n".join(printable(" ".join(each.splitlines())) for each in notices)
            self._banner.update(Text.assemble(lines, (f" ({keys_for(lines)})", "dim")))
            self._banner.display = bool(notices)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for key in (*FRAME_KEYS, *APP_KEYS):
            explanation = f"{key.tooltip} ({self.get_key_display(key)})"
            yield SystemCommand(key.description, explanation, partial(self._run_command, key))
        yield SystemCommand("Theme", "Choose among all colour themes", self.action_change_theme)

    def on_outline_followed(self, event: Outline.Followed) -> None:
        self.action_tab("frames")
        self.frames.go_to(event.frame)

    def on_report_pane_filtered(self, event: ReportPane.Filtered) -> None:
        self.action_tab("frames")
        self.frames.apply_filter(event.text)

    def action_tab(self, name: str) -> None:
        self.screen.minimize()
        if self.tabs.active != name:
            # Textual would move the focus of a hidden pane by itself, and the active tab with it.
            self.screen.set_focus(None)
            self.tabs.active = name

    def on_tabbed_content_tab_activated(self) -> None:
        self._sync_report()
        pane = self.tabs.active_pane
        if pane and not pane.has_focus_within:
            (pane.outline if isinstance(pane, ReportPane) else self.frames.list).focus()

    def _sync_report(self) -> None:
        if self.tabs.is_attached and isinstance(pane := self.tabs.active_pane, ReportPane):
            pane.sync(self.document)
        headline = self.document.diagnoser.headline
        if self._headline.is_attached and headline != self._shown_headline:
            self._shown_headline, self._headline.display = headline, bool(headline)
            self._headline.update(Text(printable(headline or "")))

    async def _run_command(self, key: Binding) -> None:
        if key in FRAME_KEYS:
            self.action_tab("frames")
        await self.run_action(key.action, self.frames if key in FRAME_KEYS else self)

    def action_help(self) -> None:
        self.push_screen(Help([*FRAME_KEYS, *APP_KEYS]))

    def action_back_out(self) -> None:
        if self.frames.stop_search():
            return
        if self.tabs.active != "frames":
            self.action_tab("frames")
        elif self._notices and not self.document.listing.behind:
            self._dismissed.update(self._notices)
        else:
            self.frames.apply_filter("")
        self.sync()

    def action_stop(self) -> None:
        if self.document.live:
            self.document.live.live.stop()
        else:
            self.frames.tell("This is a file, so there is no capture to stop.")

    def action_protocol(self) -> None:
        names = [None, *registry.names(), RAW]
        answers = ["Detect it", *registry.names(), f"{RAW}: bytes only"]
        for choice in self.document.framings():
            names.append(choice)
            answers.append(as_option(choice))

        def chosen(index: int | None) -> None:
            if index is not None:
                self._decode_as(names[index], self.document.swap)

        current = names.index(self.document.protocol)
        self.push_screen(Choice("Protocol", "Decode everything again as:", answers, current), chosen)

    def action_swap(self) -> None:
        self._decode_as(self.document.protocol, not self.document.swap)

    def _decode_as(self, protocol: str | None, swap: bool) -> None:
        self.frames.stop_search()
        try:
            self.document.decode_as(protocol, swap)
        except SnifferError as error:
            self.frames.tell(str(error), warning=True)
        self.sync()

    def action_save(self) -> None:
        self.push_screen(SaveDialog(self.document), lambda said: self.frames.tell(said) if said else None)

    async def action_quit(self) -> None:
        def answered(answer: int | None) -> None:
            if answer == QuitQuestion.QUIT:
                self.exit()
            elif answer == QuitQuestion.SAVE:
                dialog = SaveDialog(self.document, everything=True)
                self.push_screen(
                    dialog, lambda said: self.exit(message=Text(printable(said))) if said else None
                )

        if not self.document.unsaved:
            self.exit()
        elif not isinstance(self.screen, QuitQuestion):
            self.push_screen(QuitQuestion(), answered)


def run_file(
    capture: Capture,
    reopen: Callable[[], Capture] | None,
    *,
    protocol: str | None,
    swap: bool,
    display_filter: str | None,
) -> None:
    """Without `reopen`, the input is taken for a pipe, which can be read only once."""
    document = _run(
        FileFeed(capture, reopen) if reopen else PipeFeed(capture), protocol, swap, display_filter
    )
    if document.error:
        raise document.error


def run_live(
    live: "Live",
    *,
    protocol: str | None,
    swap: bool,
    display_filter: str | None,
    on_frames: Callable[[list[Frame]], None] | None,
    on_amended: Callable[[list[Frame]], None] | None = None,
    expendable: bool = False,
) -> Analyzer:
    """Returns when the user quits, having stopped the capture and passed its last frames to `on_frames`.

    For `expendable` traffic, which is synthetic or exported as it comes, quitting asks no question.
    """
    feed = LiveFeed(live, on_frames, on_amended=on_amended, expendable=expendable)
    return _run(feed, protocol, swap, display_filter).session


def _run(feed: Feed, protocol: str | None, swap: bool, display_filter: str | None) -> Document:
    deadline = time.monotonic() + _FIRST_ROWS_WAIT
    with closing(feed):
        document = Document(feed, protocol, swap)
        document.set_filter(display_filter or "")
        while len(document.store) < _FIRST_ROWS and time.monotonic() < deadline and document.work(SLICE):
            pass
        tune_interpreter()
        app = SnifferApp(document)
        app.run()
    if app.return_code:
        raise SnifferError("The display failed. Please report this, with the lines above.")
    return document
