"""The targets. Each takes any bytes, and must end in a result or a `SnifferError`."""

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import NamedTuple


class Target(NamedTuple):
    # It has a function of the target's name, and `seeds(name)`.
    module: str
    # How the names of the modules begin whose coverage guides the search. They run many times slower.
    watched: Sequence[str]
    # In bytes. Short inputs run faster, and a mutation is likelier to hit what matters.
    longest: int

    def load(self, name: str) -> tuple[Callable[[bytes], None], Iterable[bytes]]:
        module = import_module(f"fuzz.{self.module}")
        return getattr(module, name), module.seeds(name)


_FRAMING = ("dissectors.core.framing", "dissectors.engine.framer", "dissectors.engine.salvage")
_BYTE_FAULTS = "sniffer.diagnosis.byte_faults."
_WEIGHING = [_BYTE_FAULTS + name for name in ("ex", "hypothesis", "line_settings", "sample", "wording")]
_UNKNOWN = "sniffer.diagnosis.unknown_framing."

PLAN = {
    "framer": Target("lines", (*_FRAMING, "sniffer.session"), 512),
    "decoder": Target("lines", ("dissectors", "sniffer.cards", "sniffer.outputs"), 256),
    "conversation": Target("lines", ("sniffer.diagnosis",), 512),
    "faults": Target("byte_faults", (_BYTE_FAULTS,), 96),
    "misread": Target("byte_faults", [_BYTE_FAULTS + name for name in ("garbage", "images")], 96),
    "causes": Target("byte_faults", (*_WEIGHING, "sniffer.diagnosis.ranking"), 128),
    "files": Target("texts", ("sniffer.formats",), 4096),
    "pasted": Target("texts", ("sniffer.formats",), 256),
    "drivers": Target("texts", ("sniffer.formats",), 1024),
    "filters": Target("texts", ("sniffer.filters",), 256),
    "tlv": Target("card_data", ("dissectors.engine", "dissectors.standards"), 256),
    "ndef": Target("card_data", ("sniffer.cards.contents",), 512),
    "spec": Target("framings", ("dissectors.custom", *_FRAMING), 128),
    "forms": Target("framings", ("dissectors.custom", *_FRAMING), 256),
    "guesses": Target("framings", (_UNKNOWN,), 128),
    "unknown": Target("framings", (_UNKNOWN + "search",), 160),
}
