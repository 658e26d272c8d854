"""Lets the commands that run until they are stopped end in good order."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Final

# Some supervisors signal both the process and its group. That is one request, not two.
_SAME_REQUEST: Final = 1.0


@contextmanager
def stopped_by_signals(stop: Callable[[], None], *, at_once: bool = False) -> Iterator[None]:
    """The first signal calls `stop`. A later one, or with `at_once` any, also raises KeyboardInterrupt."""
    first: float | None = None

    def handle(*_: object) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
            stop()
            if at_once:
                raise KeyboardInterrupt
        elif time.monotonic() - first > _SAME_REQUEST:
            raise KeyboardInterrupt

    with ExitStack() as restore:
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            under_nohup = number and name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
            if number and not under_nohup:
                restore.callback(signal.signal, number, signal.signal(number, handle))
        yield
