"""The model with its shortcuts."""

from collections.abc import Callable, Sequence

from dissectors.engine import fastpath
from sniffer.cards.fastpath.commands import FastCommands
from sniffer.cards.fastpath.memory import FastMemory
from sniffer.cards.tags import Tags
from sniffer.cards.visit import Visit
from sniffer.session.frame import Frame


class FastTags(Tags):
    memory_type, commands_type = FastMemory, FastCommands


def new_tags(
    *, recent_only: bool = False, on_visits: Callable[[Frame, Sequence[Visit]], None] | None = None
) -> Tags:
    return (FastTags if fastpath.enabled() else Tags)(recent_only=recent_only, on_visits=on_visits)
