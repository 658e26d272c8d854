"""Writes each `<protocol>.hex` from the conversation in `<protocol>.py`, adding lengths and checksums.

A conversation has one frame a line: `SECONDS ARROW BODY [!fault] [# comment]`.
"""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from dissectors import registry
from dissectors.core.framing import Framing
from dissectors.core.text import spaced_hex

FAULTS: dict[str, Callable[[Framing, bytes], bytes]] = {
    "": Framing.wrap,
    "junk": lambda framing, body: body,
    "truncated": lambda framing, body: framing.wrap(body)[:-3],
    "bad-checksum": lambda framing, body: (frame := framing.wrap(body))[:-1] + bytes([frame[-1] ^ 0x10]),
}


def hex_log(protocol: str) -> str:
    lines = [f"# A synthetic {protocol} conversation, with a few faults. Made by: python -m captures"]
    for line in import_module(f"captures.{protocol}").CONVERSATION.splitlines():
        content, _, comment = line.partition("#")
        if content.strip():
            frame, _, fault = content.partition("!")
            seconds, arrow, body = frame.split(maxsplit=2)
            data = FAULTS[fault.strip()](registry.framing_of(protocol), bytes.fromhex(body))
            lines.append(
                f"{seconds} {arrow} {spaced_hex(data)}" + (f"  # {comment.strip()}" if comment else "")
            )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for name in registry.BUILT_IN:
        Path(__file__).with_name(f"{name}.hex").write_text(hex_log(name), encoding="utf-8", newline="\n")
