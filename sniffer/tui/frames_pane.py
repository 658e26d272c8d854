"""The three linked panes under the filter bar, and what the keys do with them."""

from collections.abc import Callable
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical
from textual.widgets import OptionList

from dissectors.core.text import printable, spaced_hex
from sniffer.filters.errors import FilterError
from sniffer.filters.suggestions import equality
from sniffer.session.frame import Frame
from sniffer.tui.advice import advice_for
from sniffer.tui.dialogs import Prompt
from sniffer.tui.model.columns import TimeMode
from sniffer.tui.model.details import details_of
from sniffer.tui.model.document import Document
from sniffer.tui.model.outline import path_at
from sniffer.tui.model.search import Query
from sniffer.tui.pacing import Pacer
from sniffer.tui.widgets.filter_bar import FilterBar
from sniffer.tui.widgets.frame_list import FrameList
from sniffer.tui.widgets.hex_pane import HexPane
from sniffer.tui.widgets.outline import Outline

FRAME_KEYS = [
    Binding("slash", "edit_filter", "Filter", tooltip="Edit the display filter"),
    Binding("f", "find", "Find", tooltip="Find text or hex"),
    Binding("n", "find_again(False)", "Find next", show=False, tooltip="Find the next match"),
    Binding("N", "find_again(True)", "Find previous", show=False, tooltip="Find the previous match"),
    Binding("g", "go_to", "Go to", tooltip="Go to a frame by its number"),
    Binding("e", "finding(False)", "Finding", tooltip="Go to the next frame with a finding"),
    Binding("E", "finding(True)", "Previous finding", show=False, tooltip="Go to the previous one"),
    Binding("r", "partner", "Reply", tooltip="Jump between a request and its reply"),
    Binding(
        "equals_sign",
        "filter_on_field",
        "Filter on field",
        show=False,
        tooltip="Filter on the selected field",
    ),
    Binding("u", "filter_on_tag", "Filter on tag", show=False, tooltip="Filter on this frame's tag"),
    Binding("z", "fold", "Fold", show=False, tooltip="Fold polling and hide ACKs, or list every frame"),
    Binding("t", "time_mode", "Time", show=False, tooltip="Show relative, delta or absolute time"),
    Binding("c", "copy", "Copy", show=False, tooltip="Copy the frame as hex, or the selected value or bytes"),
    Binding("F", "follow", "Follow", show=False, tooltip="Follow the newest frame, or stop following"),
    Binding("m", "maximise", "Maximise", show=False, tooltip="Maximise the pane, or restore it"),
]


class FramesPane(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        *FRAME_KEYS,
        # Wireshark's own keys, where a terminal passes them on.
        Binding("ctrl+f", "find", show=False),
        Binding("ctrl+n", "find_again(False)", show=False),
        Binding("ctrl+b", "find_again(True)", show=False),
        Binding("ctrl+g", "go_to", show=False),
    ]

    def __init__(self, document: Document, pacer: Pacer) -> None:
        super().__init__()
        self.document, self._pacer = document, pacer
        self.bar = FilterBar(document.filter_text)
        self.list = FrameList(document)
        self.details = Outline("details")
        self.bytes = HexPane()
        self.frame: Frame | None = None
        # The share of the frames that a running search has looked at.
        self.searched: float | None = None
        self._query: Query | None = None
        self._shown: object = None

    def compose(self) -> ComposeResult:
        yield self.bar
        yield self.bar.offers
        yield self.bar.complaint
        yield self.bar.remark
        yield self.list
        with Container(id="lower"):
            yield self.details
            yield self.bytes

    def sync(self) -> None:
        self.list.placeholder = advice_for(self.document)
        self.list.sync()
        self._show_selected()

    def tell(self, text: str, *, warning: bool = False) -> None:
        self.app.clear_notifications()
        self.notify(
            printable(text),
            severity="warning" if warning else "information",
            markup=False,
            timeout=2 + len(text) / 30,
        )

    def on_frame_list_selected(self) -> None:
        self._show_selected()

    def _show_selected(self) -> None:
        store, number = self.document.store, self.list.selected
        self.frame = frame = store.frame(number) if number and number <= len(store) else None
        partner = store.partner_of(frame.number) if frame else None
        shown = frame and (id(store), number, partner, frame.findings)
        if shown != self._shown:
            self._shown = shown
            self.details.show(details_of(frame, partner) if frame else [])
            self.on_outline_highlighted()

    def on_outline_highlighted(self) -> None:
        node = self.details.current
        self.bytes.show(self.frame.raw if self.frame else b"", node.span if node else range(0))
        title = f"Fields: {node.key}" if node and node.filter else "Fields"
        if title != self.details.border_title:
            self.details.border_title = title

    def on_hex_pane_chosen(self, event: HexPane.Chosen) -> None:
        if path := path_at(self.details.roots, event.offset):
            self.details.reveal(path)
        self.on_outline_highlighted()

    def on_mount(self) -> None:
        self.details.border_title, self.bytes.border_title = "Fields", "Bytes"

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.bar.accept(event.option_index)

    def on_filter_bar_left(self, event: FilterBar.Left) -> None:
        self.apply_filter(self.document.filter_text if event.text is None else event.text)
        self.list.focus()

    def apply_filter(self, text: str) -> None:
        if text.strip() != self.document.filter_text:
            try:
                self.document.set_filter(text)
            except FilterError as error:
                self.tell(error.reason, warning=True)
                return
            self.stop_search()
        self.bar.set_text(self.document.filter_text)
        self.sync()

    def go_to(self, number: int) -> None:
        document = self.document
        if not 1 <= number <= len(document.store):
            yet, so_far = (" yet", " so far") if document.loading and number else ("", "")
            last = f" The last{so_far} is {len(document.store)}." if len(document.store) else ""
            self.tell(f"There is no frame {number}{yet}.{last}", warning=True)
            return
        if number not in document.listing:
            self.apply_filter("")
            self.tell(f"The filter was cleared to show frame {number}. It is among the recent ones under /.")
        self.list.select(number)
        self._show_selected()

    def action_edit_filter(self) -> None:
        self.screen.minimize()
        self.bar.input.focus()

    def action_go_to(self) -> None:
        last = len(self.document.store)
        hint = (
            f"A frame's number. There are {last} so far"
            if self.document.loading
            else f"A number from 1 to {last}"
        )
        question = Prompt("Go to frame", hint, digits=True)
        self.app.push_screen(question, lambda answer: self.go_to(int(answer)) if answer else None)

    def action_partner(self) -> None:
        if self.frame and (partner := self.document.store.partner_of(self.frame.number)):
            self.go_to(partner)
        else:
            self.tell("This frame has no request or reply in the capture.")

    def action_finding(self, backwards: bool) -> None:
        ranks, listing = self.document.store.ranks, self.document.listing

        def has_finding(number: int) -> range | None:
            return range(0) if ranks[number] and not listing.is_folded_away(number) else None

        self._search(has_finding, backwards, "No listed frame has a finding.")

    def action_find(self) -> None:
        def find(typed: str | None) -> None:
            if typed:
                self._query = Query(typed)
                self.action_find_again(False)

        hint = "Text, or hex such as E0 04 01. Then n finds the next, N the previous."
        self.app.push_screen(Prompt("Find", hint, self._query.typed if self._query else ""), find)

    def action_find_again(self, backwards: bool) -> None:
        query, frame = self._query, self.document.store.frame
        if query is None:
            self.action_find()
        else:
            self._search(
                lambda number: query.span_in(frame(number)), backwards, f"No listed frame has {query.typed}."
            )

    @work(exclusive=True, group="search")
    async def _search(self, span_in: Callable[[int], range | None], backwards: bool, failure: str) -> None:
        listing = self.document.listing
        unfinished = listing.behind or (self.document.loading and not self.document.live)
        try:
            for count, number in enumerate(listing.around(self.list.selected or 0, backwards=backwards)):
                if (span := span_in(number)) is not None:
                    self.go_to(number)
                    self._point_at(span)
                    return
                if self._pacer.slice_is_over:
                    self.searched = count / max(1, len(listing.numbers))
                    await self._pacer.give_way()
        finally:
            self.searched = None
        self.tell(failure + " Some frames were still to come: try again." * bool(unfinished))

    def stop_search(self) -> bool:
        return bool(self.workers.cancel_group(self, "search"))

    def _point_at(self, span: range) -> None:
        if span and self.frame:
            self.on_hex_pane_chosen(HexPane.Chosen(span.start))
            self.bytes.show(self.frame.raw, span)

    def action_filter_on_field(self) -> None:
        node = self.details.current
        if self.frame and self.frame.command and (self.list.has_focus or node is None):
            self.apply_filter(equality("frame.command", self.frame.command))
        elif node and node.filter:
            self.apply_filter(node.filter)
        else:
            self.tell("Select a field in the tree first.")

    def action_filter_on_tag(self) -> None:
        if uids := self.frame.uids if self.frame else []:
            self.apply_filter(" or ".join(f"tag.uid == {uid}" for uid in uids))
        else:
            self.tell("This frame names no tag.")

    def action_fold(self) -> None:
        self.document.listing.toggle_folding()
        self.list.recentre()
        self.tell(
            "Repeated polling, ACKs and filler are folded."
            if self.document.listing.folded
            else "Every frame has its row."
        )

    def action_time_mode(self) -> None:
        modes = list(TimeMode)
        self.list.time_mode = modes[(modes.index(self.list.time_mode) + 1) % len(modes)]
        self.list.sync()

    def action_copy(self) -> None:
        if self.frame is None:
            return
        node, raw, marked = self.details.current, self.frame.raw, self.bytes.marked
        if self.details.has_focus and node:
            text = printable(node.value or node.text)
        else:
            text = spaced_hex(raw[marked.start : marked.stop] if self.bytes.has_focus and marked else raw)
        self.app.copy_to_clipboard(text)
        self.tell(f"Copied {text[:60]}" + " ..." * (len(text) > 60))

    def action_follow(self) -> None:
        self.list.follow(not self.list.following)

    def action_maximise(self) -> None:
        if self.screen.maximized:
            self.screen.minimize()
        elif self.screen.focused:
            self.screen.maximize(self.screen.focused, container=False)
