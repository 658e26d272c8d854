"""Makes messages of regular bodies with compiled layouts, without building their field trees.

Each function returns None where it declines. `frozen` is `Message`, whose module imports this one.
"""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Final

from dissectors.core.layout import Layout, declared, referenced
from dissectors.core.protocol import Outcome, Protocol
from dissectors.core.roles import Role, Trait
from dissectors.engine import shapes, verdicts
from dissectors.engine.draft import Draft, Frozen
from dissectors.engine.fastpath import SWITCH
from dissectors.engine.fastpath.compiler import compile_layout
from dissectors.engine.fastpath.digest import Compiled
from dissectors.engine.fastpath.frames import body_finder, body_spans
from dissectors.engine.fastpath.pruning import Pruned
from dissectors.engine.shapes import Shape
from dissectors.engine.summary import LONGEST_DETAIL, is_fact, trimmed

# Bounds on what is remembered. A healthy conversation needs some dozens of each.
MOST_HEADERS: Final = 4096
MOST_BLOCKS: Final = 1024

_NO_VALUES: Final[Mapping[str, int]] = {}
# Looking a member up on its enumeration is slow enough to matter here.
_INVENTORY, _UID, _BLOCK, _OK = Trait.INVENTORY, Role.UID, Role.BLOCK, Outcome.OK
_new: Final = object.__new__
_with_marks: Final = lru_cache(MOST_HEADERS)(frozenset[Trait].union)
_block_phrase: Final = lru_cache(MOST_BLOCKS)(lambda fact: verdicts.block_phrase([fact]))


class _Reader:
    """Reads the bodies of one shape, once it has proved common."""

    def __init__(self, shape: Shape) -> None:
        self.shape, self.traits = shape, shape.traits
        self.uses = 0
        self.compiled: Compiled | None = None
        # The command's name, if `read` may word the summary itself.
        self.subject = ""
        self.names_block = self.has_error_code = False

    def count_use(self) -> None:
        self.uses += 1
        if self.compiled or self.uses <= SWITCH.uses_before_compiling:
            return
        shape = self.shape
        roles = {spec.role for spec in declared(shape.layout)}
        self.names_block = Role.BLOCK in roles
        if shape.command and shape.ordinary and not (self.names_block and shape.kind != "request"):
            self.subject = shape.command.name
        self.has_error_code = Role.ERROR_CODE in roles
        self.compiled = compile_layout(shape.layout, is_fact, referenced(_replies(shape), in_request=True))

    def read(self, frozen: type[Frozen], raw: bytes, body: bytes, request: Draft | None) -> Frozen | None:
        digest = self.compiled and self.compiled(body, _NO_VALUES if request is None else request.context)
        if not digest:
            return None
        shape, subject = self.shape, self.subject
        facts, detail, marks, reports, kept = digest
        traits = _with_marks(self.traits, marks) if marks else self.traits
        status = verdicts.status_of(shape, facts) if shape.status_fields else shape.status
        summary = block = ""
        # The summary that `verdicts` gives to a request or a success with nothing to report.
        if subject and detail is not None and not reports:
            detail = detail.lstrip(", ") if len(detail) <= LONGEST_DETAIL else trimmed(detail)
            if status is None:
                summary = f"{subject}: {detail}" if detail else subject
                if self.names_block:
                    for fact in facts:
                        if fact[0].role is _BLOCK and (block := _block_phrase(fact)):
                            break
            elif status.outcome is _OK and (detail or not self.has_error_code):
                if _INVENTORY in traits:
                    uids = 0
                    for spec, _ in facts:
                        uids += spec.role is _UID
                    detail = ("1 tag, " if uids == 1 else verdicts.tag_count(facts)) + detail
                summary = (
                    f"{subject}: {'' if request is None else request.block_phrase}{detail or status.name}"
                )
        # These lines take half the time of calls to `Draft` and `freeze`.
        draft = _new(Draft)
        draft.protocol, draft.kind, draft.command = shape.protocol, shape.kind, shape.command
        draft.status, draft.shape, draft.request = status, shape, request
        draft.raw, draft.body, draft.context = raw, body, kept
        draft.facts, draft.traits, draft.findings = facts, traits, reports
        draft.summary, draft.block_phrase, draft.parts = summary, block, ()
        draft.regular = draft.fits = True
        draft.damage = draft.signal = None
        if not summary and detail is not None and not reports and status and status.outcome is _OK:
            draft.summary = verdicts.summary_of(draft, trimmed(detail))
        elif not summary:
            verdicts.judge(draft)
        draft.__class__ = frozen
        return draft  # type: ignore[return-value]


def _replies(shape: Shape) -> Layout:
    """All that may refer to this shape's values."""
    protocol, command = shape.protocol, shape.command
    if shape.kind != "request":
        return ()
    layouts = [protocol.reply_header, *(each.data or () for each in protocol.statuses.values())]
    if command:
        layouts += [command.reply, command.error or (), *command.replies.values()]
    return [node for layout in layouts for node in layout]


_reader_of: Final = cache(_Reader)


class _Headers:
    """The readers of one protocol, by the bytes of a header that choose between them."""

    def __init__(self, protocol: Protocol) -> None:
        self.spans, self.body_of = body_spans(protocol.framing), body_finder(protocol.framing)
        direction, status = protocol.direction, protocol.status_offset
        code = [protocol.code_span.start, protocol.code_span.stop]
        in_reply = [0, protocol.reply_header_size] if status is None else [status, status + 1]
        sender = [direction.offset, direction.offset + 1] if direction else []
        self.request_key = slice(min(code + sender), max(code + sender))
        self.reply_key = slice(min(in_reply + sender), max(in_reply + sender))
        self.error_frames = protocol.error_frames
        self.readers: dict[object, _Reader] = {}

    def remember(self, key: object, shape: Shape) -> _Reader:
        if len(self.readers) >= MOST_HEADERS:
            self.readers.clear()
        reader = self.readers[key] = _reader_of(shape)
        return reader


_HEADERS: Final[dict[Protocol, _Headers]] = {}


def request(frozen: type[Frozen], protocol: Protocol, raw: bytes) -> Frozen | None:
    if not SWITCH.on:
        return None
    headers = _HEADERS.get(protocol) or _HEADERS.setdefault(protocol, _Headers(protocol))
    span = headers.spans[raw[0]]
    if not (body := raw[span] if span else headers.body_of(raw)):
        return None
    key = body[headers.request_key], len(body)
    reader = headers.readers.get(key) or headers.remember(key, shapes.shape_of_request(protocol, body))
    return reader.read(frozen, raw, body, None)


def reply(frozen: type[Frozen], protocol: Protocol, raw: bytes, to: Draft) -> Frozen | None:
    if not SWITCH.on:
        return None
    headers = _HEADERS.get(protocol) or _HEADERS.setdefault(protocol, _Headers(protocol))
    span = headers.spans[raw[0]]
    body = raw[span] if span else headers.body_of(raw)
    if not body or (headers.error_frames and body in headers.error_frames):
        return None
    key = to.command, body[headers.reply_key]
    reader = headers.readers.get(key) or headers.remember(key, shapes.shape_of_reply(protocol, key[0], body))
    return reader.read(frozen, raw, body, to) if reader.shape.command else None


def read(frozen: type[Frozen], shape: Shape, raw: bytes, body: bytes, to: Draft | None) -> Frozen | None:
    if not SWITCH.on:
        return None
    reader = _reader_of(shape)
    reader.count_use()
    return reader.read(frozen, raw, body, to)


def is_irregular(shape: Shape, body: bytes) -> bool:
    """Whether a body without a request is known to break its layout. That spares building its tree."""
    compiled = _reader_of(shape).compiled if SWITCH.on else None
    if isinstance(compiled, Pruned):
        return compiled.refuses(body, _NO_VALUES)
    return compiled is not None and compiled(body, _NO_VALUES) is None
