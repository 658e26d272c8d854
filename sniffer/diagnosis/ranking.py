"""Chooses the headline among the causes that hypotheses offer and the groups of findings.

1. Proof comes first.
2. The first failure outranks what follows from it. A refused key in frame 6 and a failed read in frame 8 are
   one fault, which is the key, and it lasts for as long as the reads go on failing.
3. A fault that lasts outranks one that passes, so a stray damaged frame does not hide a reader that hangs.
4. Then a tested cause comes before a finding that names a fault, that before a bare symptom, and the earlier
   before the later.

Where a bare symptom wins, the headline says that the capture does not show why. A cause that is only a note,
such as a search for the right key, excuses its effects and yields to any fault.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from typing import Final, NamedTuple

from dissectors.core.declaration import state
from dissectors.core.findings import NOTE
from dissectors.core.text import counted
from sniffer.diagnosis.cause import LIKELY, PROVEN, UNEXPLAINED, Cause, frame_list
from sniffer.diagnosis.groups import EXCHANGE, Group

NOT_SHOWN: Final = "The capture does not show why."
# Twice may be chance or a retry. Three times is a pattern.
REPEATED: Final = 3

# What noise does to a frame. It comes and goes on many a working line.
_DAMAGE: Final = frozenset({"bad-checksum", "truncated", "junk"})
_LOSSES: Final = _DAMAGE | {"no-response", "unsolicited-response"}
_WHOLE_CAPTURE: Final = frozenset({"no-frames", "one-sided", "sides-swapped"})
# These say that something is wrong, but not what.
_SYMPTOMS: Final = _LOSSES | {"no-frames", "one-sided"}
_REFUSALS: Final = frozenset({"reader-error", "card-error", "not-authenticated", "wrong-mode"})
# The findings that each can bring about. Any other fault in a request can bring a refusal.
_EFFECTS: Final = {
    **dict.fromkeys(_SYMPTOMS | _WHOLE_CAPTURE, frozenset[str]()),
    "capture-gap": _LOSSES,
    "timing": _REFUSALS | {"no-response", "one-sided"},
}

# How a finding points at its own frame. A headline stands alone, so it gives the number.
_POINTERS: Final = {"this request": "request {}", "These bytes": "The bytes of record {}"}


class _Span(IntEnum):
    """How much of the capture a fault takes up."""

    # The conversation went on as if nothing had happened.
    PASSING = 0
    RECURRING = 1
    # The conversation never recovered.
    LASTING = 2
    WHOLE = 3


@state()
class _Suspect:
    group: Group
    cause: Cause
    tested: bool
    span: _Span
    is_effect: bool = False

    @property
    def explains(self) -> bool:
        return self.tested and self.cause.certainty != UNEXPLAINED

    @property
    def is_harmless(self) -> bool:
        return self.cause.severity == NOTE and self.cause.code != "timing"

    @property
    def first(self) -> int:
        return min(self.cause.frames, default=0)

    @property
    def strength(self) -> tuple[bool, bool, bool, _Span, bool, bool, int]:
        proven, named = self.cause.certainty == PROVEN, self.cause.certainty != UNEXPLAINED
        return proven, not self.is_effect, not self.is_harmless, self.span, self.explains, named, -self.first

    @property
    def vagueness(self) -> int:
        """In one frame, a tested cause says more than a finding, and that more than the bare status."""
        return 0 if self.tested else 2 if self.group.code == "reader-error" else 1

    def brings_about(self, other: "_Suspect") -> bool:
        if not self.tested and other.group.code not in _EFFECTS.get(self.group.code, _REFUSALS):
            return False
        # What a refusal has left undone may show only after a further step, as in an authentication.
        reach = 2 * EXCHANGE if {self.group.code, other.group.code} <= _REFUSALS else EXCHANGE
        return any(0 <= other.first - number <= reach for number in self.cause.frames)

    @cached_property
    def reach(self) -> set[int]:
        """The frames in which a finding may be an effect of this."""
        return {number + step for number in self.cause.frames for step in range(EXCHANGE + 1)}

    def accounts_for(self, symptom: "_Suspect") -> bool:
        """Whether this cause explains most of a symptom, as far as it was tested. Noise may come first."""
        if not self.explains or self.is_harmless or symptom.cause.certainty != UNEXPLAINED:
            return False
        compared = [each for each in symptom.cause.frames if each <= max(self.reach, default=0)]
        explained = self.reach.intersection(compared)
        return symptom.span is _Span.WHOLE or 0 < len(compared) <= 2 * len(explained)


class Verdict(NamedTuple):
    # The headline, or None if nothing is wrong. Its group is the first.
    cause: Cause | None
    groups: list[Group]


def verdict_on(
    causes: Iterable[Cause], groups: Iterable[Group], last_frame: int, hang: Cause | None = None
) -> Verdict:
    """`hang` takes the place of the missing replies, where the reader has fallen silent for good."""
    groups = list(groups)
    unanswered = any(each.code == "no-response" and each.severity != NOTE for each in groups)
    ends_in_silence = any(each.code == "no-response" and each.last == last_frame for each in groups)
    # A tested cause is never a mere incident.
    suspects = [_Suspect(each.as_group(), each, True, _Span.RECURRING) for each in causes]
    notes = []
    for group in groups:
        if hang and group.code == hang.code and group.severity != NOTE:
            suspects.append(_Suspect(group, replace(hang, severity=group.severity), False, _Span.LASTING))
        # A doubtful clock makes timing a note, but missing replies bear it out.
        elif group.severity != NOTE or (group.code == "timing" and unanswered):
            span = _span_of(group, last_frame, ends_in_silence)
            suspects.append(_Suspect(group, _as_cause(group, last_frame), False, span))
        else:
            notes.append(group)
    _mark_effects(suspects)
    suspects.sort(key=lambda each: each.strength, reverse=True)
    notes.sort(key=lambda each: (each.code in _WHOLE_CAPTURE, each.count), reverse=True)
    ordered = [each.group for each in suspects] + notes
    if suspects:
        return Verdict(suspects[0].cause, ordered)
    # Half a conversation may hide anything, so it is not called healthy.
    halved = notes and notes[0].code in _WHOLE_CAPTURE
    return Verdict(_as_cause(notes[0], last_frame) if halved else None, ordered)


def _mark_effects(suspects: list[_Suspect]) -> None:
    """Each fault takes on the span of its effects, and of theirs."""
    # Faults of the whole capture have no place in time, and can be the effect of any other.
    ordered = sorted(suspects, key=lambda each: (each.span is _Span.WHOLE, each.first, each.vagueness))
    for index in reversed(range(len(ordered))):
        effect = ordered[index]
        if origin := next((each for each in ordered[:index] if _may_explain(each, effect)), None):
            effect.is_effect, origin.span = True, max(origin.span, effect.span)
        if origin := next((each for each in ordered if each.accounts_for(effect)), None):
            effect.is_effect, origin.span = True, max(origin.span, effect.span)
            # The finding's own advice is a guess, which the cause has overtaken.
            effect.group = replace(effect.group, origin=origin.cause.code)


def _may_explain(origin: _Suspect, effect: _Suspect) -> bool:
    if origin.is_harmless and (effect.tested or effect.group.code not in _REFUSALS):
        return False
    # A finding or a symptom does not explain a tested cause, which has taken that finding into account.
    return (origin.explains or not effect.tested) and origin.brings_about(effect)


def _span_of(group: Group, last_frame: int, ends_in_silence: bool) -> _Span:
    if group.code in _WHOLE_CAPTURE:
        return _Span.WHOLE
    at_end = last_frame - group.last < EXCHANGE
    if at_end and (group.streak >= REPEATED or (group.code == "no-response" and ends_in_silence)):
        return _Span.LASTING
    if group.code in _LOSSES:
        return _Span.RECURRING if group.longest_streak >= REPEATED else _Span.PASSING
    return _Span.RECURRING if at_end or group.count >= REPEATED else _Span.PASSING


def _as_cause(group: Group, last_frame: int) -> Cause:
    """A finding's message first says what was seen, and then what to try."""
    if group.code == "truncated" and group.numbers == [last_frame] and last_frame > EXCHANGE:
        return _ends_inside(last_frame)
    seen, *advice = re.split(r"(?<=\.) (?=[A-Z])", group.message, maxsplit=1)
    for words, numbered in _POINTERS.items():
        seen = seen.replace(words, numbered.format(min(group.numbers, default=0)))
    symptom = group.code in _SYMPTOMS
    where = "" if group.code in _WHOLE_CAPTURE else frame_list(group.numbers, group.count)
    whole = f"the whole capture, of {counted(last_frame, 'record')}"
    return Cause(
        code=group.code,
        certainty=UNEXPLAINED if symptom else LIKELY,
        headline=f"{seen} {NOT_SHOWN}" if symptom else seen,
        evidence=(f"It shows in {where}." if where else f"This goes for {whole}.",),
        advice="".join(advice),
        frames=tuple(group.numbers),
        count=group.count,
        severity=group.severity,
    )


def _ends_inside(last_frame: int) -> Cause:
    return Cause(
        code="truncated",
        certainty=UNEXPLAINED,
        headline=f"The capture ends in the middle of frame {last_frame}.",
        evidence=("No earlier frame is cut short.",),
        advice="That is no fault, unless the capture went on and the line fell silent there.",
        frames=(last_frame,),
        severity=NOTE,
    )
