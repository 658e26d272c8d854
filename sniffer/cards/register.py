"""The tags that a capture has named, by UID."""

from collections.abc import Callable, Iterator
from typing import Final

from dissectors.standards.chips import Evidence, shape_of
from sniffer.cards.tag import Sighting, Tag
from sniffer.session.frame import Frame

# It bounds the memory. The report says how many sightings of further tags it has left out.
MOST_TAGS: Final = 10_000
# Decoding needs only the tags that are near the reader, and must not grow with the capture.
MOST_RECENT_TAGS: Final = 256


class Register:
    def __init__(self, on_forgetting: Callable[[Tag], None] | None) -> None:
        """With `on_forgetting`, only the latest tags are kept. Without, the first ones are."""
        self.left_out = 0
        self._on_forgetting = on_forgetting
        self._tags: dict[bytes, Tag] = {}

    def __iter__(self) -> Iterator[Tag]:
        """Those that have answered, in the order in which they first did."""
        return iter(sorted((tag for tag in self._tags.values() if tag.sightings), key=_first_number))

    def with_uid(self, uid: bytes) -> Tag:
        tag = self._tags.get(uid)
        if tag is None:
            tag = self._new_tag(uid)
            if self._on_forgetting and len(self._tags) >= MOST_RECENT_TAGS:
                self._on_forgetting(self._tags.pop(next(iter(self._tags))))
            if len(self._tags) < MOST_TAGS:
                self._tags[uid] = tag
        elif self._on_forgetting:
            self._tags[uid] = self._tags.pop(uid)
        return tag

    def _new_tag(self, uid: bytes) -> Tag:
        return Tag(uid, Evidence(shape_of(uid)))

    def sight(self, tag: Tag, frame: Frame) -> None:
        if tag.last_number == frame.number or not tag.uid_bytes:
            return
        if not tag.sightings:
            tag.first = Sighting(frame.number, frame.time)
        tag.last_number, tag.last_time = frame.number, frame.time
        tag.sightings += 1
        if len(self._tags) >= MOST_TAGS and tag.uid_bytes not in self._tags:
            self.left_out += 1


def _first_number(tag: Tag) -> int:
    return tag.first.number
