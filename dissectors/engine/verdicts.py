"""What is said about a frame as a whole: its status, its summary, and findings on checksum and command."""

from collections.abc import Sequence
from functools import cache
from typing import Final

from dissectors.core.findings import ERROR, NOTE, WARNING, Finding, Severity
from dissectors.core.layout import Number
from dissectors.core.protocol import Outcome, Status
from dissectors.core.roles import Role, Trait
from dissectors.core.text import spaced_hex
from dissectors.engine.draft import Draft
from dissectors.engine.fields import describe
from dissectors.engine.shapes import Shape
from dissectors.engine.summary import Fact, detail_of, phraser

# Findings which say that a frame is not what its layout describes.
MISFITS: Final = frozenset({"unknown-command", "bad-length"})
# Findings that decoding a frame raises anew each time.
DECODER_CODES: Final = MISFITS | {"bad-checksum", "truncated", "bad-value", "reserved-bits", "reader-error"}


def judge(draft: Draft) -> None:
    """Settle status, findings and summary, once the fields have been read."""
    draft.status = status_of(draft.shape, draft.facts)
    draft.fits = draft.command is not None or draft.kind != "request"
    if draft.damage != "truncated":
        draft.fits &= not any(finding.code in MISFITS for finding in draft.findings)
    # What else seems wrong in a damaged frame is most likely the same damage.
    findings = (_damage_finding(draft),) if draft.damage else _header_findings(draft) + draft.findings
    draft.findings = tuple(dict.fromkeys(findings))
    draft.summary = summary_of(draft, detail_of(draft.facts, trusted=draft.fits and not draft.damage))
    draft.block_phrase = block_phrase(draft.facts) if draft.kind == "request" else ""


def status_of(shape: Shape, facts: Sequence[Fact]) -> Status | None:
    """The first status that is no success: the header's, or that of a field in the command's own layout."""
    status = shape.status
    for spec, value in facts if shape.status_fields else ():
        if spec in shape.status_fields and status and status.outcome is Outcome.OK:
            assert isinstance(value, int)
            status = shape.status_fields[spec].get(value) or _unknown_status(value & 0xFFFF)
    return status


@cache
def _unknown_status(code: int) -> Status:
    return Status(f"Unknown status {code:02X}")


def _damage_finding(message: Draft) -> Finding:
    form = message.protocol.framing.form_of(message.raw)
    check = None if message.damage == "truncated" else form.unwrap(message.raw).check
    if check is None:
        return Finding("truncated", ERROR, form.shortfall(message.raw))
    swapped = check.found == check.expected[::-1]
    advice = "The sender swaps its bytes." if swapped else "Check the wiring, and how the sender computes it."
    found, expected = spaced_hex(check.found), spaced_hex(check.expected)
    return Finding(
        "bad-checksum", ERROR, f"The {form.checksum.label} is {found}, expected {expected}. {advice}"
    )


def _header_findings(message: Draft) -> tuple[Finding, ...]:
    status = message.status
    if message.kind == "request" and message.command is None:
        text = f"The {message.protocol.title} manual has no command {_code(message)} in this form."
        return (Finding("unknown-command", WARNING, text),)
    if status is None or status.outcome in (Outcome.OK, Outcome.PENDING, Outcome.EVENT):
        return ()
    no_tag = status.outcome is Outcome.NO_TAG or Trait.NO_TAG in message.traits
    if no_tag and (message.command is None or Trait.INVENTORY in message.traits):
        return ()
    expected = no_tag or {Trait.COLLISION, Trait.INVENTORY} <= message.traits
    severity: Severity = NOTE if expected else WARNING if status.outcome is Outcome.WARNING else ERROR
    return (Finding("reader-error", severity, f"{_status_text(message)}. {_advice(message)}".rstrip()),)


def _advice(failure: Draft) -> str:
    """The last error code that has advice of its own knows more than the status."""
    advice = failure.status.advice if failure.status else ""
    for spec, value in failure.facts:
        if isinstance(spec, Number) and spec.advice and isinstance(value, int):
            advice = spec.advice.get(value, advice)
    return advice


def summary_of(message: Draft, detail: str) -> str:
    subject = message.command.name if message.command else _unnamed_subject(message)
    if message.kind != "response":
        return f"{subject}: {detail}" if detail else subject
    if Trait.INVENTORY in message.traits:
        detail = tag_count(message.facts) + detail
    if not detail:
        detail = _status_text(message)
    elif message.status is None or message.status.outcome is not Outcome.OK:
        detail = f"{_status_text(message)}, {detail}"
    names_block = any(spec.role is Role.BLOCK for spec, _ in message.facts)
    return f"{subject}: {message.request.block_phrase if message.request and not names_block else ''}{detail}"


def tag_count(facts: Sequence[Fact]) -> str:
    """The words with which the summary of an inventory begins."""
    count = len({value for spec, value in facts if spec.role is Role.UID})
    return f"{count} tags, " if count > 1 else "1 tag, " * count


def block_phrase(facts: Sequence[Fact]) -> str:
    """A reply's summary names the block that its request asked about."""
    for spec, value in facts:
        if spec.role is Role.BLOCK and (phrase_of := phraser(spec)):
            return phrase_of(value).lstrip(", ") + ", "
    return ""


def _code(message: Draft) -> str:
    protocol, body = message.protocol, message.body
    if message.kind == "request":
        return spaced_hex(body[protocol.code_offset : protocol.request_header_size])
    if message.request:
        return _code(message.request)
    return spaced_hex(bytes(body[offset] for _, offset in protocol.echoed if offset < len(body)))


def _status_text(message: Draft) -> str:
    if message.status is None:
        code = message.protocol.status_code_of(message.body)
        return "no status" if code is None else f"unknown status {code:02X}"
    codes = [describe(spec, value) for spec, value in message.facts if spec.role is Role.ERROR_CODE]
    return f"{message.status.name} ({', '.join(codes)})" if codes else message.status.name


def _unnamed_subject(message: Draft) -> str:
    if message.kind == "event" and message.status:
        return message.status.name
    code = _code(message)
    if message.kind == "request" or message.request:
        return f"Unknown command {code}".rstrip()
    return f"Reply to command {code}" if code else "Reply without a request"
