"""What a whole capture comes to: grouped findings, statistics per command, and tags.

    report = Report(analyzer.diagnosis)
    report.add(frames)       # every batch, in order
    report.amend(frames)     # on a live line: requests whose findings changed after they were added
    report.findings(), report.cause(), report.commands(), report.tags, report.omissions()

Memory is bounded however long the capture is. `omissions` says what a bound has cut.
"""

from collections.abc import Sequence
from math import inf
from typing import Final

from dissectors.core.findings import ERROR, NOTE, WARNING, Finding
from dissectors.core.protocol import Command
from sniffer.cards.fastpath.tags import new_tags
from sniffer.diagnosis.cause import Cause
from sniffer.diagnosis.diagnosis import MOST_AMENDABLE, Diagnosis
from sniffer.diagnosis.groups import MOST_OCCURRENCES, Group
from sniffer.outputs.report.statistics import MOST_LATENCIES, CommandStatistics
from sniffer.outputs.report.timeline import Slice, Timeline
from sniffer.session.fastpath.repeats import without_repeats
from sniffer.session.frame import OVERHEAD, Frame

UNKNOWN_COMMAND: Final = "(unknown)"


class Report:
    def __init__(self, diagnosis: Diagnosis | None = None) -> None:
        """Without the `diagnosis` of the analyzer that the frames come from, they are diagnosed anew."""
        self.records = 0
        self._decoded_as: str | None = None
        self.start: float | None = None
        self.end: float | None = None
        self.timeline: Timeline | None = None
        self.tags = new_tags()
        self.diagnosis, self._diagnoses = diagnosis or Diagnosis(), diagnosis is None
        self._commands: dict[Command | None, CommandStatistics] = {}
        self._by_name: dict[str, CommandStatistics] = {}
        self._unanswered: dict[int, Finding] = {}
        self._last_number = 0
        self._slice, self._slice_end = Slice(0), -inf

    def add(self, frames: Sequence[Frame]) -> None:
        if self._diagnoses:
            self.diagnosis.add(frames)
        self.tags.follow(without_repeats(frames))
        commands, piece = self._commands, self._slice
        frame = None
        self.records += len(frames)
        for frame in frames:
            position = frame.number if self.start is None else frame.time
            if position is not None and position >= self._slice_end:
                piece = self._next_slice(frame)
            piece.records += 1
            message = frame.message
            if frame.findings:
                self._add_findings(frame, piece)
            if message is None and frame.kind == "request":
                self._entry_of(frame).requests += 1
            if frame.echo or message is None:
                continue
            if not message.body and message.kind in OVERHEAD:
                continue
            entry = commands.get(message.command) or self._entry_of(frame)
            if message.kind == "request":
                entry.requests += 1
                continue
            entry.replies += 1
            if (latency := frame.latency) is not None:
                entry.recent.append(latency)
                if latency > piece.slowest:
                    piece.slowest, piece.slowest_number = latency, frame.number
                if latency > entry.slowest:
                    entry.slowest, entry.slowest_number = latency, frame.number
                if latency < piece.fastest:
                    piece.fastest = latency
                if len(entry.recent) > MOST_LATENCIES:
                    entry.fold()
            if frame.findings and _failed(frame):
                entry.errors += 1
        if frame:
            self._last_number, self._decoded_as = frame.number, frame.protocol or self._decoded_as
            self.end = self.end if frame.time is None else frame.time

    def amend(self, frames: Sequence[Frame]) -> None:
        """Take note of requests that have since gained or lost `no-response`."""
        self.diagnosis.amend(frames)
        for frame in frames:
            counted = self._unanswered.get(frame.number)
            if frame.number > self._last_number or frame.missing_reply == counted:
                continue
            if counted:
                self._entry_of(frame).unanswered -= self._unanswered.pop(frame.number).severity != NOTE
            if frame.missing_reply:
                self._count_unanswered(frame, frame.missing_reply)

    @property
    def protocol(self) -> str | None:
        """Spoiled frames may decode as nothing, or as another protocol. Their cause knows better."""
        cause = self.cause()
        return (cause and cause.protocol) or self._decoded_as

    def findings(self) -> list[Group]:
        """The group of the cause first."""
        return self.diagnosis.verdict().groups

    def cause(self) -> Cause | None:
        """The headline, or None if nothing is wrong."""
        return self.diagnosis.verdict().cause

    def first_timed(self, group: Group) -> tuple[int, float] | None:
        """The number and time of the group's first frame that has a finding and a time."""
        times = self.diagnosis.groups.times
        return next(((number, times[number]) for number in group.numbers if number in times), None)

    def commands(self) -> list[CommandStatistics]:
        """The most frequent first."""
        return sorted(self._by_name.values(), key=lambda each: -each.count)

    def omissions(self) -> list[str]:
        omissions = self.tags.omissions()
        groups = self.diagnosis.groups
        if any(group.count > len(group.occurrences) for group in groups):
            omissions.append(
                f"Only the first {MOST_OCCURRENCES:,} frames of each finding are listed. All are counted."
            )
        if groups.left_out:
            omissions.append(f"Findings of further kinds: {groups.left_out:,} left out.")
        if any(entry.latency and entry.rounded for entry in self._by_name.values()):
            omissions.append("Medians and percentiles are of latencies rounded to three significant digits.")
        return omissions

    def _next_slice(self, frame: Frame) -> Slice:
        if self.timeline is None:
            self.start = frame.time
            self.timeline = Timeline(
                frame.number if frame.time is None else frame.time, timed=frame.time is not None
            )
        position = frame.time if self.timeline.timed and frame.time is not None else frame.number
        self._slice, self._slice_end = self.timeline.slice_at(position, frame.number)
        self._decoded_as = frame.protocol or self._decoded_as
        return self._slice

    def _add_findings(self, frame: Frame, piece: Slice) -> None:
        for finding in frame.findings:
            piece.warnings += finding.severity == WARNING
            piece.errors += finding.severity == ERROR
        if frame.missing_reply:
            self._count_unanswered(frame, frame.missing_reply)

    def _count_unanswered(self, frame: Frame, finding: Finding) -> None:
        self._entry_of(frame).unanswered += finding.severity != NOTE
        self._unanswered[frame.number] = finding
        if len(self._unanswered) > 2 * MOST_AMENDABLE:
            self._unanswered = dict(list(self._unanswered.items())[-MOST_AMENDABLE:])

    def _entry_of(self, frame: Frame) -> CommandStatistics:
        name = frame.command or (frame.kind == "event" and frame.status) or UNKNOWN_COMMAND
        if name not in self._by_name:
            self._by_name[name] = CommandStatistics(name, frame.number)
        if frame.message and frame.message.command:
            self._commands[frame.message.command] = self._by_name[name]
        return self._by_name[name]


def _failed(reply: Frame) -> bool:
    return any(
        each.code in ("reader-error", "card-error") and each.severity != NOTE for each in reply.findings
    )
