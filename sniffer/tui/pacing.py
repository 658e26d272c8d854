"""Shares the event loop between long work and the user.

A thread would slow every step of drawing, since each must win the interpreter back. Short slices do not.
"""

import asyncio
import gc
import sys
import time
from typing import Final

from sniffer.taps.interpreter_tuning import SWITCH_INTERVAL

SLICE: Final = 0.006
# Textual passes a key through dozens of turns of the loop. An idle turn takes microseconds.
_TURNS: Final = 24
_TURNS_FOR_A_DIALOG: Final = 80
# After a key, work rests until the screen has had time to answer.
_REST: Final = 0.02


def tune_interpreter() -> None:
    # Textual reads keys and writes the screen in threads, which must win the interpreter from the work.
    sys.setswitchinterval(SWITCH_INTERVAL)
    # A pause for garbage is felt as a slow key, so collections are small and skip the tables.
    gc.freeze()
    gc.set_threshold(min(gc.get_threshold()[0], 10_000), 5, 1000)


async def settle(turns: int = _TURNS_FOR_A_DIALOG) -> None:
    """Let messages that are on their way arrive. Counting turns, not time, holds on a busy machine too."""
    for _ in range(turns):
        await asyncio.sleep(0)


class Pacer:
    def __init__(self) -> None:
        self._due = self._rest_until = 0.0

    def note_input(self) -> None:
        self._rest_until = time.perf_counter() + _REST

    @property
    def slice_is_over(self) -> bool:
        return time.perf_counter() >= self._due

    async def give_way(self) -> None:
        await settle(_TURNS)
        if (rest := self._rest_until - time.perf_counter()) > 0:
            await asyncio.sleep(rest)
        self._due = time.perf_counter() + SLICE
