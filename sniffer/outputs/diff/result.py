"""All that a comparison has found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sniffer.outputs.diff.difference import Difference, Kind
from sniffer.outputs.diff.entry import Entry, entry_of
from sniffer.outputs.diff.packed_queue import PackedQueue
from sniffer.outputs.diff.steps import Tally
from sniffer.outputs.diff.timing import Gap


@dataclass
class Result:
    tallies: tuple[Tally, Tally]
    differences: PackedQueue[Entry] = field(default_factory=PackedQueue)
    # These two are kept whole: the first difference between the hosts, and the one in the answers before it.
    lead: Difference | None = None
    before_lead: Difference | None = None
    # How many more there are than are kept.
    omitted: int = 0
    # The replies that differ only in what the other tag holds.
    other_tag_replies: int = 0
    gaps: Sequence[Gap] = ()

    def add(self, difference: Difference) -> None:
        self.differences.append(entry_of(difference))
        if self.lead is None and difference.kind is Kind.HOST:
            self.lead = difference
        elif self.lead is None and difference.kind in (Kind.OUTCOME, Kind.DATA):
            self.before_lead = difference
