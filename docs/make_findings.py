"""Rewrites the tables of docs/findings.md from the table of findings. The text around them stays."""

import re
from collections.abc import Sequence
from pathlib import Path

from dissectors import registry
from dissectors.core.finding_codes import SECTIONS
from dissectors.core.findings import FindingCode

PAGE = Path(__file__).with_name("findings.md")


def table(rows: Sequence[FindingCode]) -> str:
    lines = [f"| `{row.code}` | {row.severity} | {row.seen} | {row.advice} |\n" for row in rows]
    return "".join(["| Code | Severity | Seen | Try |\n|---|---|---|---|\n", *lines])


def page() -> str:
    text = PAGE.read_text("utf-8")
    of_vendors = [row for name in registry.BUILT_IN for row in registry.load(name).finding_codes]
    for heading, rows in {**SECTIONS, "One kind of reader": of_vendors}.items():
        first_table = re.search(rf"^## {re.escape(heading)}\n(?:[^|#\n].*\n|\n)*?((?:\|.*\n)+)", text, re.M)
        if first_table:
            text = text[: first_table.start(1)] + table(rows) + text[first_table.end(1) :]
        else:
            text += f"\n## {heading}\n\n{table(rows)}"
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
