"""What to do next: while the frame list is empty, and after a notice."""

from typing import Final

from sniffer.tui.model.document import Document

_SILENCE: Final = """Nothing has arrived yet on {name}. If the host is sending, check:
- that these are the right ports (rfid-sniffer ports lists them),
- that each adapter's RX is on a line's TX, with a common ground and the right voltage,
- with a bridge or relay, that the host program uses its link or address."""

# Notices name the command line's options. Here, keys do the same.
_KEYS_FOR_OPTIONS: Final = {" -p": "p chooses the protocol", " --swap": "x swaps the sides"}


def keys_for(notices: str) -> str:
    keys = [key for option, key in _KEYS_FOR_OPTIONS.items() if option in notices]
    return ", ".join([*keys, "Esc hides this"])


def advice_for(document: Document) -> str:
    if len(document.store):
        if document.listing.behind:
            return "No frame has passed the filter yet."
        return "No frame passes the filter. Press / to change it, or Esc to clear it."
    if not document.loading:
        return "Nothing arrived." if document.live else "The capture holds no frames."
    if not document.live:
        return f"Reading {document.feed.name} ..."
    if document.live.bytes_seen:
        return "Bytes are arriving, but no frame yet. If this lasts, check the baud rate and the parity."
    return _SILENCE.format(name=document.feed.name)
