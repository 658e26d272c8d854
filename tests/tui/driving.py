"""Opens the app under Textual's pilot, and reads its screen as a person would."""

import asyncio
import time
from contextlib import asynccontextmanager, closing

from textual import events

from sniffer.capture import Capture
from sniffer.tui.app import SnifferApp
from sniffer.tui.model.document import Document
from sniffer.tui.model.feeds import FileFeed
from sniffer.tui.pacing import settle
from tests.conversations import chunks_of

PATIENCE = 30
NAMES = {"/": "slash", "?": "question_mark", "=": "equals_sign", ".": "full_stop"}
SMALL, LARGE = (80, 24), (160, 48)

CONVERSATION = """
0.00 > FF B0 01 00                                      # 1 inventory
0.01 < 00 B0 01                                         # 2 no transponder
1.00 > FF B0 01 00                                      # 3
1.06 < 00 B0 00 01 03 00 E0 04 01 08 09 B9 CB 12        # 4 a tag
2.00 > FF B0 23 01 E0 04 01 08 09 B9 CB 12 04 01        # 5 read block 4
2.02 < 00 B0 00 01 04 00 61 62 63 64                    # 6 abcd
3.00 > FF B0 23 00 0A 01                                # 7 read block 10
3.02 < 00 B0 83                                         # 8 RF communication error
4.00 > FF 63                                            # 9 CPU reset
4.01 < 00 63 00                                         # 10
"""
NO_TAG = "> FF B0 01 00\n< 00 B0 01\n"
TAG = "> FF B0 01 00\n< 00 B0 00 01 03 00 E0 04 01 08 09 B9 CB 12\n"


def feed_of(script, protocol="feig", name="bench.hex"):
    chunks = chunks_of(protocol, script)

    def capture():
        return Capture(iter(chunks), name=name)

    return FileFeed(capture(), capture)


def loaded(feed, protocol=None):
    document = Document(feed, protocol)
    while document.work(1):
        pass
    return document


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.frames, self.document = pilot.app.frames, pilot.app.document

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def marked_bytes(self):
        pane = self.frames.bytes
        return bytes(pane.data[offset] for offset in pane.marked).hex(" ").upper()

    async def press(self, *keys):
        """The pilot's own `press` sleeps until the process is idle, which a loaded machine makes slow."""
        for key in keys:
            character = key if len(key) == 1 else None
            self.app.post_message(events.Key(NAMES.get(key, key), character))
            await settle(400)

    async def enter(self, key, text):
        """Opens a prompt, and puts the text in place of its own."""
        await self.press(key)
        await self.until(lambda: hasattr(self.app.focused, "cursor_position"))
        self.app.focused.value = text
        await self.press("enter")

    async def click(self, text, **options):
        await self.sees(text)
        y, line = next((y, line) for y, line in enumerate(self.screen.splitlines()) if text in line)
        await self.pilot.click(offset=(line.index(text), y), **options)

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"Waited in vain:\n{self.screen}"
            await asyncio.sleep(0.03)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.screen for text in texts))

    async def misses(self, text):
        await self.until(lambda: text not in self.screen)

    async def is_at(self, number):
        await self.until(lambda: self.frames.frame and self.frames.frame.number == number)


@asynccontextmanager
async def using(source=CONVERSATION, size=LARGE):
    """`source` is a FEIG script or a feed."""
    with closing(feed_of(source) if isinstance(source, str) else source) as feed:
        document = loaded(feed) if type(feed) is FileFeed else Document(feed)
        async with SnifferApp(document).run_test(size=size, notifications=True) as pilot:
            user = User(pilot)
            await user.until(lambda: user.frames.list.has_focus and "No." in user.screen)
            yield user
