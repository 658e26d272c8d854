"""As much of a difference as the outputs need. Thousands are kept, so it has no steps and no frames."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from dissectors.engine.fields import Field, Value
from sniffer.outputs.diff.difference import Difference, Kind
from sniffer.outputs.diff.fields import Change
from sniffer.outputs.diff.wording import subject

# It stands for a secret, where None would say that the frame has no such field.
HIDDEN: Final = "(hidden)"


class Entry(NamedTuple):
    kind: Kind
    # Of the frames that differ, in the first capture and the second.
    numbers: tuple[int | None, ...]
    summary: str
    # Each field's name, and its value in each capture.
    changes: Sequence[tuple[str, Value | None, Value | None]]
    # A hash that is equal for the same difference in another command.
    gist: int
    # For a step that one capture lacks: its name, and the numbers of that capture's steps around the place.
    subject: str
    between: tuple[int | None, ...]

    @property
    def side(self) -> int:
        """For a step that one capture lacks: the capture that has it."""
        return int(self.numbers[0] is None)


def entry_of(difference: Difference) -> Entry:
    first, second = difference.frames
    alone = None if first and second else first or second
    return Entry(
        difference.kind,
        tuple(frame.number if frame else None for frame in difference.frames),
        difference.summary,
        [
            (each.field.name, _value(each, each.first), _value(each, each.second))
            for each in difference.changes
        ],
        # Numbers can share a hash, as -1 and -2 do, so the text is hashed.
        hash(repr(_gist(difference))),
        subject(alone) if alone else "",
        tuple(step.frame.number if step else None for step in difference.between),
    )


def _value(change: Change, field: Field | None) -> Value | None:
    return None if field is None else HIDDEN if change.is_secret else field.value


def _gist(difference: Difference) -> object:
    if difference.changes and difference.kind is not Kind.OUTCOME:
        return [change.signature for change in difference.changes]
    answered = [bool(step.reply) for step in difference.steps if step]
    if difference.kind is Kind.OUTCOME and len(set(answered)) > 1:
        return answered
    one, other = difference.steps
    return difference.summary.replace(subject(one.frame), "") if one and other else difference.summary
