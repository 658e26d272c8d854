"""Named observations about a frame."""

from collections.abc import Iterable
from typing import Final, Literal, NamedTuple

Severity = Literal["note", "warning", "error"]

NOTE: Final = "note"
WARNING: Final = "warning"
ERROR: Final = "error"
RANK: Final[dict[str, int]] = {NOTE: 1, WARNING: 2, ERROR: 3}


class Finding(NamedTuple):
    """`message` says what was seen and what to try. It never holds a secret."""

    code: str
    severity: Severity
    message: str


def worst(findings: Iterable[Finding]) -> Severity | None:
    return max((finding.severity for finding in findings), key=RANK.__getitem__, default=None)
