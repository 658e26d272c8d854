"""Talking to the person at the terminal."""

import os
import sys
from typing import Final, TextIO

from dissectors.core.text import printable

PROGRAM: Final = "rfid-sniffer"


def tell(text: str) -> None:
    """Print an error or a notice on standard error."""
    print(f"{PROGRAM}: " + "\n".join(map(printable, text.splitlines())), file=sys.stderr, flush=True)


def wants_colour(stream: TextIO) -> bool:
    if not stream.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    # The old Windows console shows escape sequences as they are.
    return os.name != "nt" or "WT_SESSION" in os.environ or "TERM" in os.environ
