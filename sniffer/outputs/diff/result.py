"""All that a comparison has found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sniffer.outputs.diff.difference import Difference
from sniffer.outputs.diff.packed_queue import PackedQueue
from sniffer.outputs.diff.steps import Tally
from sniffer.outputs.diff.timing import Gap


@dataclass
class Result:
    tallies: tuple[Tally, Tally]
    differences: PackedQueue[Difference] = field(default_factory=PackedQueue)
    # How many more there are than are kept.
    omitted: int = 0
    # The replies that differ only in what the other tag holds.
    other_tag_replies: int = 0
    gaps: Sequence[Gap] = ()
