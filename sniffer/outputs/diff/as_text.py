"""A comparison for the terminal: where the hosts part, what came before and after it, and the timing."""

from collections.abc import Iterator, Sequence

from dissectors.core.findings import NOTE
from dissectors.core.text import counted, printable
from sniffer.outputs.diff.difference import Difference, Kind
from sniffer.outputs.diff.entry import HIDDEN, Entry
from sniffer.outputs.diff.fields import Change
from sniffer.outputs.diff.listing import Row, grouped, listed, numbered
from sniffer.outputs.diff.result import Result
from sniffer.outputs.diff.steps import Step, Tally
from sniffer.outputs.diff.timing import Gap
from sniffer.outputs.diff.wording import SIDES, subject, value_text
from sniffer.outputs.tables import text_table
from sniffer.session.frame import Frame

# What fits on a screen together. `--all` lifts these.
MOST_FIELDS, MOST_GAPS = 8, 5


def diff_lines(result: Result, *, everything: bool = False) -> Iterator[str]:
    for side, tally in zip(SIDES, result.tallies, strict=True):
        yield f"{side.title() + ':':8}{_overview(tally)}"
    entries = [each._replace(changes=()) for each in result.differences]
    start = [each for each in entries if each.kind is Kind.START]
    rest = [each for each in entries if each.kind not in (Kind.START, Kind.TAG)]
    lead = result.lead
    yield ""
    if start:
        yield from _start(start, everything)
        yield ""
    if lead:
        at = [each.kind for each in rest].index(Kind.HOST)
        yield from _lead(lead, result.before_lead, is_first=not start)
        yield from _section("Before that, the reader answered differently", rest[:at], everything)
        yield from _section("What followed", rest[at + 1 :], everything)
    elif rest:
        yield f"{'From there on, the' if start else 'The'} hosts behave alike, but get different answers."
        yield from _section("Answers", rest, everything)
    elif start or result.differences:
        yield f"{'From there on, the' if start else 'The'} hosts behave alike."
    else:
        yield "The captures are alike: the hosts send the same, and get the same answers."
    for frame, tally in zip(lead.frames if lead else (), result.tallies, strict=False):
        if frame and (frame.damage or frame.kind == "junk"):
            yield from (
                "",
                f"For what is wrong with its bytes, see: rfid-sniffer report {printable(tally.name)}",
            )
    if result.omitted:
        yield f"  ... and {result.omitted:,} differences that were only counted."
    for tag in (each for each in entries if each.kind is Kind.TAG):
        replies = result.other_tag_replies
        remark = f" What it holds differs in {replies:,} of the replies, which are left out." * bool(replies)
        yield from ("", f"{tag.summary}.{remark}")
    if result.gaps:
        yield from ("", "Timing:")
        yield from numbered([_gap_row(gap) for gap in result.gaps[: None if everything else MOST_GAPS]])


def _overview(tally: Tally) -> str:
    requests = counted(tally.requests, "request", grouped=True)
    polling = f", {tally.folded:,} of them repeated polling" if tally.folded else ""
    return f"{printable(tally.name)} ({tally.protocol or 'no known protocol'}, {requests}{polling})"


def _start(start: Sequence[Entry], everything: bool) -> Iterator[str]:
    lacking = SIDES[1 - start[0].side]
    yield f"The {lacking} lacks the other's first {counted(len(start), 'step').removeprefix('1 ')}."
    yield "Either its host leaves that out, or its capture began later."
    yield from listed([[each] for each in start], everything)


def _lead(lead: Difference, previous: Difference | None, *, is_first: bool) -> Iterator[str]:
    yield "The hosts first differ here:" if is_first else "After that, the hosts first differ here:"
    yield from (f"  {lead.summary}.", "")
    rows: list[tuple[str, ...]] = []
    for side, step in zip(SIDES, lead.steps, strict=True):
        rows += _exchange(side, step) if step else [(side, "", "", _place(*lead.between))]
    yield from text_table(rows, right_aligned=[1])
    if lead.changes:
        yield ""
        yield from text_table([("Field", "First", "Second"), *map(_field_row, lead.changes[:MOST_FIELDS])])
        if len(lead.changes) > MOST_FIELDS:
            yield f"  ... and {counted(len(lead.changes) - MOST_FIELDS, 'more field')}"
    if previous and previous.kind is Kind.OUTCOME and _directly_follows(lead, previous):
        yield from ("", "  That may only be the host's reaction to the answer just before it.")


def _directly_follows(lone: Difference, previous: Difference) -> bool:
    """Whether the capture that lacks a step had the previous difference in its step just before."""
    before, differing = lone.between[0], previous.steps[lone.steps[0] is not None]
    return bool(before and differing and before.frame.number == differing.frame.number)


def _exchange(side: str, step: Step) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [(side, str(step.frame.number), "H->R", _said(step.frame))]
    return [*rows, ("", str(step.reply.number), "H<-R", _said(step.reply))] if step.reply else rows


def _said(frame: Frame) -> str:
    codes = dict.fromkeys(each.code for each in frame.findings if each.severity != NOTE)
    return (frame.as_seen if frame.framed else frame.summary) + "".join(
        f"  [{printable(code)}]" for code in codes
    )


def _place(before: Step | None, after: Step | None) -> str:
    if before is None:
        return "has nothing from the host"
    last, following = (step and f"{subject(step.frame)} ({step.frame.number})" for step in (before, after))
    return (
        f"goes from {last} straight to {following}"
        if after
        else f"ends after {last}: its host stops, or its capture does"
    )


def _field_row(change: Change) -> tuple[str, ...]:
    values = [
        "-" if field is None else HIDDEN if change.is_secret else value_text(field)
        for field in (change.first, change.second)
    ]
    return change.field.name, *values


def _section(title: str, entries: Sequence[Entry], everything: bool) -> Iterator[str]:
    if entries:
        yield from ("", f"{title}:")
        yield from listed([[each] for each in entries] if everything else grouped(entries), everything)


def _gap_row(gap: Gap) -> Row:
    first, second = (f"{each:.1f} s" if each >= 1 else f"{each * 1000:.0f} ms" for each in gap.seconds)
    if gap.measure == "pause":
        text = f"The second waits {second} before {gap.command}, where the first waits {first}"
    else:
        text = f"{gap.command}: the second's reply takes {second}, where the first's takes {first}"
    times = f" (the widest of {gap.count:,} such gaps)" if gap.count > 1 else ""
    return str(gap.numbers[0]), str(gap.numbers[1]), text + times
