"""What one request or reply has to do with a tag."""

from typing import NamedTuple

from dissectors.engine.message import Message
from sniffer.cards.contents import FileAccess
from sniffer.cards.runs import Run
from sniffer.cards.tag import Tag


class Visit(NamedTuple):
    tag: Tag
    # With pages for its block where the tag has pages.
    message: Message
    # The blocks that it holds.
    run: Run | None
    # Whether another frame carries it, and then what to add to its offsets to get that frame's.
    carried: bool
    shift: int
    # The tag's latest random number.
    random: bytes | None
    # What it holds of a Type 4 tag's files.
    file: FileAccess | None = None
