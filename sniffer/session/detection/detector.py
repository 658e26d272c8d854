"""Tries protocols, and both assignments of the sides, on a sample."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from operator import attrgetter
from typing import Final

from dissectors import registry
from dissectors.core.declaration import declaration
from dissectors.core.framing import Framing
from dissectors.core.protocol import Protocol
from sniffer.capture import UNKNOWN, Chunk, Noted
from sniffer.session.conversation import Conversation
from sniffer.session.detection.sides import Sides, relabelled
from sniffer.session.detection.trial import ENOUGH_FRAMES, Trial
from sniffer.session.framing.streams import Streams
from sniffer.session.order.two_files import TwoFiles
from sniffer.session.pairing.deadlines import NO_RESPONSE
from sniffer.session.recognition import bytes_framed_by, joined_by_direction

# More frames would make every start slower, and no choice better.
MOST_TRIED_FRAMES: Final = 200
# A framing is likely if it frames this share of what the best one does. Less is a fit by chance.
LIKELY_SHARE: Final = 0.5
# If the best framing covers this share of the sample, an unlikely one cannot win with damaged frames.
COVERED_SHARE: Final = 0.5
# The labels stand if more than this share of the frames read well under them. Many frames read both ways.
TRUSTED_SHARE: Final = 0.7
# To overrule the labels, other sides must leave this many times fewer frames unexplained.
CLEARLY_BETTER: Final = 3

_SCORE: Final = attrgetter("score")


@declaration()
class Detector:
    # The user's choice, which leaves only the sides to find.
    protocol: str | None
    sides_known: bool
    sides_in_order: bool
    # Whether each chunk may be one entry of a log. The reads of a live line are not.
    from_file: bool = True

    def detect(self, sample: Sequence[Chunk]) -> Trial | None:
        framed = self._best_framed(sample)
        if not self.from_file or (framed and (framed.requests or framed.lacks_only_checksums)):
            return framed
        bare = max(self._bare_trials(sample, framed), key=_SCORE, default=None)
        return bare if bare and (framed is None or bare.score > framed.score) else framed

    def _bare_trials(self, sample: Sequence[Chunk], framed: Trial | None) -> Iterator[Trial]:
        """Some drivers log only code and data, for both sides or for their own."""
        if framed and framed.good:
            variants = [framed.protocol.half_bare]
        else:
            names = [self.protocol] if self.protocol else registry.names()
            variants = [registry.load(name).bare for name in names]
        for variant in filter(None, variants):
            if _has_spoiled_frames(sample, registry.framing_of(variant.name)):
                continue
            trial = self._best_sides(variant, sample)
            if trial.convincing_without_framing or ((self.protocol or _is_noted(sample)) and trial.healthy):
                yield trial

    def _best_framed(self, sample: Sequence[Chunk]) -> Trial | None:
        if self.protocol:
            return self._best_sides(registry.load(self.protocol), sample)
        trial_of = cache(lambda name: self._best_sides(registry.load(name), sample))
        trials: list[Trial] = []
        for names in self._rounds(sample, trial_of):
            trials += map(trial_of, names)
            best = max((each for each in trials if each.convincing), key=_SCORE, default=None)
            if best and best.healthy:
                break
        return best

    def _rounds(self, sample: Sequence[Chunk], trial_of: Callable[[str], Trial]) -> Iterator[list[str]]:
        """The protocols to try, the likely ones first, so that a healthy capture loads no other tables."""
        streams = joined_by_direction(sample)
        framings = {name: registry.framing_of(name) for name in registry.BUILT_IN}
        framed = {framing: bytes_framed_by(framing, streams) for framing in set(framings.values())}
        most = max(framed.values())
        likely = [name for name, framing in framings.items() if framed[framing] > LIKELY_SHARE * most]
        yield likely
        # Without a good frame, nothing scores more than whole frames do that lack only their checksums.
        whole = [] if most else [name for name in framings if _begin_with_frames(streams, framings[name])]
        if any(trial_of(name).lacks_only_checksums for name in whole):
            yield whole
        elif most < COVERED_SHARE * sum(map(len, streams)):
            yield [name for name in framings if name not in likely]
        yield list(registry.plugins())

    def _best_sides(self, protocol: Protocol, sample: Sequence[Chunk]) -> Trial:
        labelled = self._try(protocol, sample, "as labelled")
        labels = {chunk.direction for chunk in sample if chunk.data}
        if labels <= {UNKNOWN} or not labelled.good or (labelled.healthy and self.sides_known):
            return labelled
        others: list[Sides] = ["swapped", "mixed"] if len(labels) == 1 else ["swapped"]
        best = max((self._try(protocol, sample, sides) for sides in others), key=_SCORE)
        if not self.sides_known:
            return best if best.score > labelled.score else labelled
        return best if _overrules(best, labelled) else labelled

    def _try(self, protocol: Protocol, sample: Sequence[Chunk], sides: Sides) -> Trial:
        streams = Streams(protocol)
        frames = streams.feed(relabelled(sample, sides)) + streams.flush()
        if not self.sides_in_order:
            frames = TwoFiles(protocol).interleave(frames, final=True)
        conversation = Conversation(protocol)
        frames = conversation.advance(frames[:MOST_TRIED_FRAMES], final=True)
        trial = Trial(conversation.protocol, sides)
        for frame in frames:
            trial.count(frame)
        return trial


def _overrules(other: Trial, labelled: Trial) -> bool:
    """One faulty request can read as a good reply, so a source's labels yield only to a pair, or to more.

    > 00 B0 01       alone, this stays an Inventory that is a byte short
    < FF B0 01 00    with this after or before it, the sides are swapped
    """
    enough = other.protocol.direction is not None or other.pairs > 0 or other.good >= ENOUGH_FRAMES
    clearly_better = (other.good - other.clean) * CLEARLY_BETTER < other.good - labelled.clean
    return enough and clearly_better and labelled.clean <= TRUSTED_SHARE * labelled.good


def _begin_with_frames(streams: Sequence[bytes], framing: Framing) -> bool:
    """Whether each begins with a start and a length that it has enough bytes for."""
    return all(
        any(
            data.startswith(form.sync) and 0 < form.declared_size(data) <= len(data)
            for data in (stream, stream.removeprefix(framing.preamble))
            for form in framing.envelopes
        )
        for stream in filter(None, streams)
    )


def _is_noted(sample: Sequence[Chunk]) -> bool:
    """Whether a driver's log says that a request got no reply, and so vouches for its being a request."""
    return any(
        isinstance(chunk.mark, Noted) and chunk.mark.finding.code == NO_RESPONSE.code for chunk in sample
    )


def _has_spoiled_frames(sample: Sequence[Chunk], framing: Framing) -> bool:
    """Whether most chunks without a good frame begin like one. The PN532's 00 00 is also a bare command."""
    openings = {
        (padding + form.sync)[:2] for form in framing.envelopes for padding in (b"", framing.preamble)
    }
    unframed = [each.data for each in sample[:MOST_TRIED_FRAMES] if not bytes_framed_by(framing, [each.data])]
    return 2 * sum(each[:2] in openings for each in unframed) > len(unframed)
