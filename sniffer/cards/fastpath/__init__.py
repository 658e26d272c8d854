"""Shortcuts through the model of cards, behind the switch of `dissectors.engine.fastpath`.

Most traffic finds tags and reads their user memory. Each shortcut gives what the model would, or leaves the
frame to it. They come in two tiers:

- `exchanges` serves decoding, which needs a tag's memory only once a frame depends on it. It tries each kind
  of exchange (`kinds`) once on a blank model (`rehearsal`), and keeps a tag's reads unbooked (`backlog`).
- For all else, `commands` and `memory` leave out the steps that cannot apply, and `fitting` tells which
  frames need no other fields.
"""
