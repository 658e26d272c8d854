"""Finds protocols by name. Tables are imported only when they are needed, to keep start-up short."""

import warnings
from functools import cache
from importlib import import_module
from typing import Final

from dissectors.core.framing import Framing
from dissectors.core.layout import STANDARDS, Node, walk
from dissectors.core.protocol import Protocol
from dissectors.engine.tracking import VendorWarning
from dissectors.entry_points import entry_points_of

ENTRY_POINT_GROUP: Final = "rfid_sniffer.dissectors"

# Each module defines PROTOCOL, with FRAMING in the module `framing` beside it. The order settles ties.
BUILT_IN: Final = {
    "feig": "dissectors.feig.protocol",
    "pepper": "dissectors.pepper.protocol",
    "rr3036": "dissectors.rr3036.protocol",
    "rd220": "dissectors.sic.rd220",
    "id20": "dissectors.sic.id20",
    "pn532": "dissectors.pn532.protocol",
}


# A protocol from `--framing` goes by this name. It is chosen by the name, a colon and its SPEC.
CUSTOM: Final = "custom"

# Names that filters, -p and Wireshark have another use for.
RESERVED: Final = frozenset(
    {CUSTOM, "auto", "finding", "frame", "raw", "rfid", "tag", *(each[:-1] for each in STANDARDS)}
)


@cache
def plugins() -> dict[str, Protocol]:
    """The protocols of installed packages. One that is broken or clashes is left out, with a warning."""
    found: dict[str, Protocol] = {}
    origins: dict[str, str] = {}
    for entry in entry_points_of(ENTRY_POINT_GROUP):
        try:
            protocol = entry.load()
            _try_out(protocol, taken={*BUILT_IN, *RESERVED, *map(str.lower, found)})
        except (Exception, SystemExit) as error:
            _leave_out(entry.value, str(error) or type(error).__name__)
        else:
            found[protocol.name], origins[protocol.name] = protocol, entry.value
    for name, protocol in list(found.items()):
        if protocol.gives_way_to not in (None, *BUILT_IN, *found):
            _leave_out(origins[name], f"it gives way to {protocol.gives_way_to}, which is not installed")
            del found[name]
    return found


def _try_out(protocol: object, taken: set[str]) -> None:
    """Raises for whatever would otherwise fail later, amid the work on another protocol."""
    if not isinstance(protocol, Protocol):
        raise TypeError("it is not a Protocol")
    if protocol.name.lower() in taken:
        raise ValueError(f"the name {protocol.name} is taken")
    for node in (node for layout in protocol.layouts() for node in walk(layout)):
        if not isinstance(node, Node):
            raise TypeError(f"a layout holds {node!r}, which is no field")
    protocol.tracker(protocol)


def _leave_out(origin: str, reason: str) -> None:
    text = f"The dissector {origin} does not load, and is left out: {reason.rstrip('.')}."
    warnings.warn(f"{text} Mend or uninstall it.", VendorWarning, stacklevel=1)


def names() -> list[str]:
    return [*BUILT_IN, *plugins()]


def spelled(name: str) -> str | None:
    """A protocol's own spelling of its name, or None if there is no such protocol."""
    if name.lower() in BUILT_IN:
        return name.lower()
    return next((each for each in plugins() if each.lower() == name.lower()), None)


def load(name: str) -> Protocol:
    """Raises KeyError for an unknown name, and ValueError for a wrong SPEC."""
    if name.startswith(f"{CUSTOM}:"):
        module = import_module("dissectors.custom.protocol")
        custom: Protocol = module.protocol_for(name.partition(":")[2])
        return custom
    if name not in BUILT_IN:
        return plugins()[name]
    protocol: Protocol = import_module(BUILT_IN[name]).PROTOCOL
    return protocol


def load_all() -> list[Protocol]:
    return [load(name) for name in names()]


def framing_of(name: str) -> Framing:
    if name not in BUILT_IN:
        return load(name).framing
    framing: Framing = import_module(BUILT_IN[name].rpartition(".")[0] + ".framing").FRAMING
    return framing
