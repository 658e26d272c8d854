"""Findings about the bytes on the line, before any is decoded."""

from typing import Final

from dissectors.core.findings import FindingCode

CODES: Final = (
    FindingCode(
        "junk",
        severity="warning; note at the start",
        seen="Bytes outside any frame, or a frame whose head is unreadable",
        advice="Check baud rate, parity, wiring and `-p`",
    ),
    FindingCode(
        "bad-checksum",
        severity="error",
        seen="The checksum does not fit",
        advice="Now and then: wiring and ground. Always: the sender's checksum code",
        topic="checksum",
    ),
    FindingCode(
        "truncated",
        severity="error",
        seen="A frame is shorter than its length says",
        advice="Look for a reset, an overrun or RS-485 direction switching",
    ),
    FindingCode(
        "capture-gap",
        severity="warning",
        seen="The tap lost bytes",
        advice="Follow the message. The line itself may be sound",
    ),
    FindingCode(
        "baud-search",
        severity="note",
        seen="The tap heard these bytes at a setting that it was only trying",
        advice="Nothing is wrong. With `--baud`, decoding begins at the first byte",
    ),
    FindingCode(
        "sides-swapped",
        severity="warning",
        seen="The host's side holds the replies",
        advice="Exchange the taps, or give `--swap`",
    ),
    FindingCode(
        "echo",
        severity="note",
        seen="A request comes back on the receive side",
        advice="Nothing, on two-wire RS-485. The host must skip it",
    ),
    FindingCode(
        "timing",
        severity="warning; note on an unknown clock",
        seen="A pause inside a request is too long (FEIG 12 ms, RR3036 15 ms), "
        "or FEIG's configured pause before one is not kept",
        advice="Write each frame in one call; wait after a reply",
    ),
)
