"""Keeps the latest verdict for the screen, and works out the next one in a thread.

On damaged traffic a verdict searches for the cause, which takes from a tenth of a second to several, and
cannot be cut into steps. Keys are answered meanwhile. Only decoding waits, since it changes the diagnosis.
"""

import asyncio
import time
from copy import copy
from typing import Final

from sniffer.diagnosis.diagnosis import Diagnosis
from sniffer.diagnosis.ranking import Verdict

# In seconds. Nobody can read a headline that changes more often.
INTERVAL: Final = 1.0
# The share of the time that verdicts may take from decoding that is behind.
SHARE_WHEN_BEHIND: Final = 0.05


class Diagnoser:
    def __init__(self, diagnosis: Diagnosis) -> None:
        self._diagnosis = diagnosis
        # All three are None until the first verdict.
        self.verdict: Verdict | None = None
        self.headline: str | None = None
        self.framing: str | None = None
        # Whether frames have come or changed since the verdict.
        self.outdated = True
        self.busy = False
        self._ended = self._took = 0.0

    def is_due(self, *, loading: bool, behind: bool) -> bool:
        if self.verdict is None or not loading:
            return self.outdated
        rest = max(INTERVAL, self._took / SHARE_WHEN_BEHIND if behind else 0)
        return self.outdated and time.monotonic() - self._ended >= rest

    def run(self) -> None:
        began, diagnosis = time.monotonic(), self._diagnosis
        cause, groups = diagnosis.verdict()
        self.headline, self.framing = diagnosis.notice(), diagnosis.framing
        # The groups are copied, since a late reply may empty one before the next verdict.
        self.verdict, self.outdated = Verdict(cause, [*map(copy, groups)]), False
        self._ended = time.monotonic()
        self._took = self._ended - began

    async def run_in_thread(self) -> None:
        self.busy = True
        await asyncio.to_thread(self.run)
        self.busy = False
