"""The report as two trees: findings and commands. Each entry leads to a frame."""

from collections.abc import Iterator

from dissectors.core.finding_codes import ON_NO_FRAME
from sniffer.diagnosis.cause import Cause
from sniffer.diagnosis.groups import Group
from sniffer.filters.suggestions import equality
from sniffer.outputs.report import wording
from sniffer.outputs.rows import SIGNS
from sniffer.outputs.tables import text_table
from sniffer.tui.model.columns import fitted
from sniffer.tui.model.document import Document
from sniffer.tui.model.outline import Later, Node

# What 80 columns leave beside the branch's sign and the scroll bar.
_NARROW_ROW, _SHORTEST_NAME = 77, 12


def findings_of(document: Document) -> list[Node]:
    if document.diagnoser.verdict is None:
        return [Node("cause", "Looking for the cause ...", tone="faint")]
    cause, groups = document.diagnoser.verdict
    head = _cause(cause) if cause else Node("cause", wording.HEALTHY, tone="heading")
    said = {group.message for group in groups}
    remarks = [each for each in (*document.notices(), *document.report.omissions()) if each not in said]
    return [
        head,
        *map(_group, groups),
        *(Node("remark", each, tone="faint") for each in remarks),
    ]


def commands_of(document: Document) -> list[Node]:
    entries = document.report.commands()
    if not entries:
        return [Node("none", "No commands were seen.")]
    table = [wording.COMMAND_COLUMNS, *map(wording.command_cells, entries)]
    heading, *rows = text_table(table, right_aligned=range(1, len(table[0])), margin="")
    name_width = max(len(cells[0]) for cells in table)
    nodes = [Node("heading", heading, brief=_narrowed(heading, name_width), tone="heading")]
    for entry, row in zip(entries, rows, strict=True):
        places = {"First": entry.first_number, "Slowest reply": entry.slowest_number}
        nodes.append(
            Node(
                entry.name,
                row,
                [Node(key, f"{key}: frame {at}", tone="link", frame=at) for key, at in places.items() if at],
                brief=_narrowed(row, name_width),
                tone="error" if entry.errors else "warning" if entry.unanswered else None,
                open=False,
                filter=equality("frame.command", entry.name),
                frame=entry.first_number,
            )
        )
    return nodes


def _narrowed(row: str, name_width: int) -> str:
    """A table's row for the smallest screen. The name in its first column gives way."""
    name, rest = row[:name_width].rstrip(), row[name_width:]
    return fitted(name, max(_SHORTEST_NAME, _NARROW_ROW - len(rest))) + rest


def _cause(cause: Cause) -> Node:
    first = min(cause.frames, default=None)
    said = [Node("said", each, value=each, frame=first) for each in (cause.message, *cause.evidence)]
    return Node("cause", f"{cause.title}: {cause.code}", said, tone="heading", value=str(cause), frame=first)


def _group(group: Group) -> Node:
    def occurrences() -> Iterator[Node]:
        for number, message in group.occurrences:
            text = f"Frame {number}" + (f": {message}" if message != group.message else "")
            yield Node(str(number), text, tone="link", frame=number)

    first = group.occurrences[0].number
    where = f"{group.count:,} times" if group.count > 1 else f"frame {first}" if first else ""
    return Node(
        f"{group.code} {group.severity}",
        f"{SIGNS[group.severity]} {group.code}{where and ', '}{where}: {group.message}",
        Later(occurrences) if group.count > 1 else (),
        tone=group.severity,
        open=False,
        value=group.message,
        filter=_filter_for(group),
        frame=first,
    )


def _filter_for(group: Group) -> str | None:
    if group.code not in ON_NO_FRAME:
        return f"finding == {group.code} and finding.severity == {group.severity}"
    return f"frame.number in {{{', '.join(map(str, group.numbers))}}}" if group.numbers else None
