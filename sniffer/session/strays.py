"""What becomes of bytes outside frames: the vendor's unframed reports, and junk."""

from bisect import bisect_right
from typing import Final

from dissectors.core.findings import NOTE, WARNING, Finding
from dissectors.core.tracker import Tracker
from sniffer.capture import HOST, READER, UNKNOWN
from sniffer.session.frame import Frame

JUNK: Final = Finding(
    "junk",
    WARNING,
    "These bytes are part of no frame. Check baud rate, parity, wiring and the protocol (-p).",
)
LEADING_JUNK: Final = Finding("junk", NOTE, "The capture seems to begin in the middle of a frame.")
LONGEST_TAIL: Final = 256


def split_stray(stray: Frame, tracker: Tracker, *, leading: bool) -> list[Frame]:
    """`leading` says that nothing came before it in its direction."""
    frames, done = [], 0
    for offset, event in tracker.find_events(stray.raw) if stray.direction != HOST else ():
        if offset > done:
            frames.append(_part(stray, done, offset))
        done = offset + len(event.raw)
        frame = _part(stray, offset, done)
        frame.message, frame.protocol, frame.findings = event, event.protocol.name, event.findings
        if frame.direction == UNKNOWN:
            frame.direction, frame.inferred = READER, True
        frames.append(frame)
    if done < len(stray.raw):
        frames.append(_part(stray, done, len(stray.raw)))
    if leading and frames[0].message is None and len(frames[0].raw) < LONGEST_TAIL:
        frames[0].findings = (LEADING_JUNK,)
    return frames


def _part(stray: Frame, start: int, end: int) -> Frame:
    time = stray.time
    if stray.timing:
        time = stray.timing[bisect_right(stray.timing, start, key=lambda each: each[0]) - 1][1]
    part = Frame(stray.order, time, stray.direction, stray.raw[start:end], False)
    part.inferred, part.stored, part.findings = stray.inferred, stray.stored, (JUNK,)
    return part
