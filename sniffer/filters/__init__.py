"""Display filters in Wireshark's syntax, compiled to closures. docs/filters.md defines the language."""

from sniffer.filters.field_types import Filter

__all__ = ["Filter", "compile_filter"]


def compile_filter(text: str) -> Filter:
    """An empty filter passes every frame. A wrong one raises `FilterError`, which is a `UsageError`."""
    # Imported here, because lark is slow to load, and `-e` columns need only the field names.
    from sniffer.filters.compiler import compile_text

    return compile_text(text)


def remarks_on(text: str) -> list[str]:
    """For a filter that compiles: sentences about the parts of it that can match no frame."""
    if "finding" not in text:
        return []
    from sniffer.filters.remarks import remarks

    return remarks(text)
