"""Lists differences in rows. Long runs and repeats make one row each."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Final

from sniffer.outputs.diff.entry import Entry
from sniffer.outputs.diff.wording import SIDES
from sniffer.outputs.tables import text_table

# What fits on a screen. `--all` lifts it.
MOST_ROWS: Final = 12
# More steps in a row that only one capture has are one row.
MOST_STEPS_LISTED: Final = 3

# The record's number in each capture, and a sentence.
Row = tuple[str, str, str]


def grouped(entries: Sequence[Entry]) -> list[list[Entry]]:
    runs: list[list[Entry]] = []
    for each in entries:
        last = runs[-1][-1] if runs else None
        if last and any(each.between) and (each.side, each.between) == (last.side, last.between):
            runs[-1].append(each)
        else:
            runs.append([each])
    groups: dict[Hashable, list[Entry]] = {}
    for place, run in enumerate(runs):
        if len(run) > MOST_STEPS_LISTED and run[0].summary != run[1].summary:
            groups["run", place] = run
        else:
            for each in run:
                groups.setdefault(each.gist, []).append(each)
    return list(groups.values())


def listed(groups: Sequence[Sequence[Entry]], everything: bool) -> Iterator[str]:
    rows = [_row(group) for group in groups[: None if everything else MOST_ROWS]]
    if len(groups) > len(rows):
        rows.append(("", "", f"... and {len(groups) - len(rows):,} more, which --all lists"))
    return numbered(rows)


def numbered(rows: Sequence[Row]) -> Iterator[str]:
    return text_table([("First", "Second", ""), *rows], right_aligned=(0, 1))


def _row(group: Sequence[Entry]) -> Row:
    head, side = group[0], group[0].side
    first, second = ("-" if number is None else str(number) for number in head.numbers)
    if all(each.summary == head.summary for each in group):
        return first, second, head.summary + (f" ({len(group):,} times)" if len(group) > 1 else "")
    if None not in head.numbers:
        return first, second, f"{head.summary} (and {len(group) - 1:,} more like it)"
    names = list(dict.fromkeys(each.subject for each in group if each.side == side))
    steps = ", ".join(names[:MOST_STEPS_LISTED]) + ", ..." * (len(names) > MOST_STEPS_LISTED)
    end = group[-1].numbers[side]
    return first, second, f"Only the {SIDES[side]} has {len(group):,} steps, up to {end}: {steps}"
