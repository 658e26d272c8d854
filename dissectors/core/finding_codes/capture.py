"""Findings that only the report has, since they take the whole capture."""

from typing import Final

from dissectors.core.findings import FindingCode

CODES: Final = (
    FindingCode(
        "no-frames",
        severity="warning",
        seen="The capture is empty, or holds no good frame",
        advice="Check wiring, baud rate, parity and polarity, then `-p`",
    ),
    FindingCode(
        "unknown-protocol",
        severity="warning",
        seen="No known protocol fits, but the frames follow a rule that was worked out",
        advice="Give the `--framing` that it names",
    ),
    FindingCode(
        "wrong-protocol",
        severity="error",
        seen="The traffic does not fit `-p` or `--framing`, and another protocol reads it well",
        advice="Name that protocol, or leave the option out",
    ),
    FindingCode(
        "one-sided",
        severity="warning; note without times or without the host",
        seen="Only requests, or only replies",
        advice="Check the reader's power and address, and the tap on the silent line",
    ),
    FindingCode(
        "redacted",
        severity="note, only inside an export",
        seen="Redaction has blanked a record that was not readable",
        advice="Do not take its bytes for evidence",
    ),
    FindingCode(
        "anonymized",
        severity="note, only inside an export",
        seen="`--anonymize` has blanked the tag's data in a record",
        advice="Do not take it for what the tag holds",
    ),
    FindingCode(
        "original-cause",
        severity="note, only inside an export",
        seen="The cause that was found before redaction",
        advice="`report` names it",
    ),
)
