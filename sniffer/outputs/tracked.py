"""What a vendor's tracker has made of a frame. The plugin has no trackers, so an export tells it.

This is the JSON of tag 21078. Empty keys are left out.

    uids        the record's UIDs
    unframed    true for a report that came without a frame. `command` is then its name
    values      of a request: the numbers, by field name, on which its reply's layout may depend
    fields      fields that earlier frames help to read, less any that may hold their secrets or tag data,
                each as `[name, offset, length, mask, value, line, generated, children]`
    reread      true if `fields` replaces the frame's whole tree. Otherwise it is added to it
"""

from collections.abc import Sequence
from functools import cache
from typing import Final

from dissectors.core.layout import declared, referenced
from dissectors.core.protocol import Protocol
from dissectors.core.roles import HIDDEN_ROLES, Role
from dissectors.engine.fields import Field, flatten, tree_line
from dissectors.engine.message import Message

_WITHHELD_ROLES: Final = (*HIDDEN_ROLES, Role.BLOCK_DATA)


def tracked(message: Message) -> dict[str, object] | None:
    """None if the frame's own bytes and its request tell everything."""
    if message.framed and not message.parts:
        return None
    reread = any(part.variant for part in message.parts)
    known: dict[str, object] = {
        "uids": message.uids,
        "unframed": not message.framed,
        "command": not message.framed and message.command and message.command.name,
        "reread": reread,
        "fields": rows(_fields_to_store(message, reread=reread)),
    }
    known = {key: value for key, value in known.items() if value}
    if message.kind == "request":
        needed = _needed_by_replies(message.protocol)
        known["values"] = {name: int(value) for name, value in message.values.items() if name in needed}
    return known


def _fields_to_store(message: Message, *, reread: bool) -> list[Field]:
    if not (reread or any(any(declared(part.layout)) for part in message.parts)):
        return []
    fields = message.fields()
    own = len(message._replace(parts=()).fields())
    borrows = any(part.data is not None for part in message.parts)
    added = [field for field in fields[own:] if not (borrows and is_withheld(field))]
    return fields[:own] + added if reread else added


def is_withheld(field: Field) -> bool:
    """Bytes from other frames may be ones that a filter or a redaction was meant to leave out."""
    return field.generated and any(each.spec.role in _WITHHELD_ROLES for each in flatten([field]))


def rows(fields: Sequence[Field]) -> list[object]:
    stored: list[object] = []
    for field in fields:
        value = field.value.hex() if isinstance(field.value, bytes) else field.value
        line = tree_line(field)[1:-1] if field.generated else tree_line(field)
        place = [field.offset, field.length, field.mask or 0]
        stored.append([field.name, *place, value, line, field.generated, rows(field.children)])
    return stored


@cache
def _needed_by_replies(protocol: Protocol) -> set[str]:
    return referenced([node for layout in protocol.layouts() for node in layout], in_request=True)
