"""Tunes the interpreter so that no other work keeps a tap's thread waiting for long."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

# Python's default lets a busy decoder keep a tap's thread waiting for 5 ms after each system call.
SWITCH_INTERVAL: Final = 0.0002
# A garbage collection stops all threads, so many short ones are better than a few long ones.
_COLLECT_AFTER = 2000


@contextmanager
def short_pauses() -> Iterator[None]:
    interval, thresholds = sys.getswitchinterval(), gc.get_threshold()
    sys.setswitchinterval(SWITCH_INTERVAL)
    gc.set_threshold(_COLLECT_AFTER)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval)
