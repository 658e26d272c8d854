"""One place at which two captures differ."""

from collections.abc import Sequence
from enum import StrEnum, auto
from typing import NamedTuple

from sniffer.outputs.diff.fields import Change
from sniffer.outputs.diff.steps import Step
from sniffer.session.frame import Frame


class Kind(StrEnum):
    # The hosts send something else.
    HOST = auto()
    # One capture has steps before the other's first one. Its host may omit them, or its recording.
    START = auto()
    # The reader answers with another outcome, or not at all, or the line damages the answer.
    OUTCOME = auto()
    # The reader answers with the same outcome but other values.
    DATA = auto()
    TAG = auto()


class Difference(NamedTuple):
    kind: Kind
    # Of the first capture and the second: the steps, and their frames that differ.
    steps: tuple[Step | None, Step | None]
    frames: tuple[Frame | None, Frame | None]
    summary: str
    changes: Sequence[Change] = ()
    # For a step that one capture lacks: that capture's steps before and after the place.
    between: tuple[Step | None, Step | None] = (None, None)
