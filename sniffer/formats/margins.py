"""A tool's log that was quoted in a mail or indented in a forum post."""

import os.path
import re

from sniffer.formats import logs

_MARGIN = re.compile(r"[ \t>]++(?=\S)")
# Its signature may stand anywhere in a line, but its reader needs the arrow at the start.
_SEEN_THROUGH_A_MARGIN = "socat"


def format_and_margin(head: list[str]) -> tuple[str | None, str]:
    """The tool that wrote the log, and what stands in front of each of its lines."""
    name = logs.recognise(head)
    margins = [found[0] for found in map(_MARGIN.match, head) if found]
    margin = os.path.commonprefix(margins)  # noqa: RUF071 - these are not paths.
    # Beside "<", a ">" is a direction. And some formats indent their own rows.
    if not margin or any(line.startswith("<") for line in head):
        return name, ""
    if ">" not in margin and name not in (None, _SEEN_THROUGH_A_MARGIN):
        return name, ""
    inner = logs.recognise([line.removeprefix(margin) for line in head if line.startswith(margin)])
    return (inner, margin) if inner else (name, "")


def without_margin(line: str, margin: str) -> str:
    return "" if line == margin.rstrip() else line.removeprefix(margin)
