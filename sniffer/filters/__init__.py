"""Display filters in Wireshark's syntax, compiled to closures. docs/filters.md defines the language."""

from collections.abc import Callable

from sniffer.session.frame import Frame

Filter = Callable[[Frame], bool]


def compile_filter(text: str) -> Filter:
    """An empty filter passes every frame. A wrong one raises `FilterError`, which is a `UsageError`."""
    # Imported here, so that columns can use `fields` without paying for lark.
    from sniffer.filters.compiler import compile_text

    return compile_text(text)
