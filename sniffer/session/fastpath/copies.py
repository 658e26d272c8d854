"""Runs of equal frames on a wire without directions, on which only one side speaks."""

from collections.abc import Sequence

from sniffer.capture import HOST, UNKNOWN
from sniffer.session.fastpath.repeats import EXCHANGES_SEEN, says_no_tag
from sniffer.session.frame import Frame
from sniffer.session.lookahead import LOOKAHEAD
from sniffer.session.matching import message_of


def count_copies(model: Frame, frames: Sequence[Frame], ready: range) -> int:
    """How many of the ready frames would be judged as the model was.

    Whether a request is an echo depends on the frames behind it, so those must be copies too.
    """
    reach = LOOKAHEAD if model.direction == HOST else 0
    end = ready.start
    while end < min(ready.stop + reach, len(frames)) and _is_copy(frames[end], model):
        end += 1
    return max(0, end - reach - ready.start)


def _is_copy(frame: Frame, model: Frame) -> bool:
    is_alike = frame.raw == model.raw and (frame.time is None) == (model.time is None)
    return is_alike and frame.direction == UNKNOWN and frame.framed and not (frame.damage or frame.stored)


def mark_empty_replies(copies: Sequence[Frame]) -> None:
    """Later stages may pass these by, as they do repeated polls."""
    if copies and says_no_tag(message_of(copies[0])):
        for frame in copies[EXCHANGES_SEEN:]:
            frame.repeated = not frame.findings
