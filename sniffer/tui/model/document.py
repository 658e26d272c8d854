"""An open capture: its frames so far, how they are decoded, and which of them are listed."""

import time
from collections.abc import Callable
from typing import Final

from dissectors import registry
from sniffer.errors import SnifferError
from sniffer.filters import compile_filter
from sniffer.outputs.report.report import Report
from sniffer.session.protocol_choice import chosen_protocol, is_custom
from sniffer.session.session import NOTHING_FRAMES
from sniffer.tui.model.diagnoser import Diagnoser
from sniffer.tui.model.feeds import Feed, LiveFeed
from sniffer.tui.model.listing import Listing
from sniffer.tui.model.store import FrameStore

# Even a filter that needs the field trees tests this many frames in a few milliseconds.
_FILTER_STEP: Final = 64
# How the session's notice begins when the protocol was named and the first bytes do not fit it.
_NOTHING_FRAMES_AS: Final = "Nothing here frames as"


class Document:
    def __init__(self, feed: Feed, protocol: str | None = None, swap: bool = False) -> None:
        self.feed = feed
        self.live = feed if isinstance(feed, LiveFeed) else None
        self.filter_text = ""
        # Counts changes, so that the screen is redrawn only after one.
        self.version = 0
        self.saved_bytes = 0
        self.listing = Listing(FrameStore())
        self._framings: dict[str, None] = {}
        self.decode_as(chosen_protocol(protocol), swap)

    def decode_as(self, protocol: str | None, swap: bool) -> None:
        """Begin again at the first byte. If the input cannot be opened again, all stays as it was."""
        self.session, self._steps = self.feed.decode(protocol, swap)
        self.protocol, self.swap = protocol, swap
        if protocol and is_custom(protocol):
            self._framings[protocol] = None
        self.loading = True
        self.error: SnifferError | None = None
        self.store = FrameStore()
        # It takes the frames while they are at hand, which is far cheaper than decoding them again.
        self.report = Report(self.session.diagnosis)
        self.diagnoser = Diagnoser(self.session.diagnosis)
        # It is kept up to date under a filter too, so that clearing the filter takes no time.
        self._everything = Listing(self.store)
        self.set_filter(self.filter_text)

    def framings(self) -> list[str]:
        """The choices of `--framing` to offer: those used so far, and the one that was worked out."""
        if spec := self.diagnoser.framing:
            self._framings[f"{registry.CUSTOM}:{spec}"] = None
        return list(self._framings)

    def set_filter(self, text: str) -> None:
        text, folded = text.strip(), self.listing.folded
        self.listing = Listing(self.store, compile_filter(text)) if text else self._everything
        self.listing.folded, self.filter_text = folded, text
        self.version += 1

    @property
    def unsaved(self) -> bool:
        return self.live is not None and not self.live.is_kept and self.live.bytes_seen > self.saved_bytes

    @property
    def protocol_name(self) -> str | None:
        return (
            self.session.protocol.name
            if self.session.protocol
            else self.protocol and self.protocol.partition(":")[0]
        )

    def notices(self) -> list[str]:
        # Its advice to check the baud rate is wrong once a protocol or a framing is found.
        nothing_found = self.diagnoser.verdict and not (self.session.protocol or self.diagnoser.framing)
        outdated = None if nothing_found else NOTHING_FRAMES
        told = [*self.feed.notices(), *self.session.notices, *([str(self.error)] if self.error else [])]
        if self.store.has_good_frame:
            told = [each for each in told if not each.startswith(_NOTHING_FRAMES_AS)]
        return [each for each in dict.fromkeys(told) if each != outdated]

    def work(self, seconds: float) -> bool:
        """Load and filter for about this long. Returns whether there is more to do at once."""
        share = seconds / 2 if self.loading and self.listing.keep else seconds
        return self._repeat(self._load, share) | self._repeat(self._filter, share)

    def _repeat(self, step: Callable[[], bool], seconds: float) -> bool:
        """Returns whether the time ran out before the work did."""
        deadline = time.perf_counter() + seconds
        while step():
            self.version += 1
            if time.perf_counter() >= deadline:
                return True
        return False

    def _load(self) -> bool:
        if not self.loading or self.diagnoser.busy:
            return False
        try:
            frames = next(self._steps)
        except (StopIteration, SnifferError) as end:
            self.loading, self.error = False, end if isinstance(end, SnifferError) else None
            frames = []
        self.store.extend(frames or ())
        self.report.add(frames or ())
        self._everything.advance(self._everything.behind)
        amended = self.session.amended
        changed = frames is not None or bool(amended)
        while amended:
            frame = amended.popleft()
            if frame.number <= len(self.store):
                self.store.amend(frame)
                self.report.amend([frame])
                self.listing.reconsider(frame.number)
        self.diagnoser.outdated |= changed
        return changed

    def _filter(self) -> bool:
        if not self.listing.behind:
            return False
        self.listing.advance(_FILTER_STEP)
        return True
