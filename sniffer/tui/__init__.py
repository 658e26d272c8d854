"""The terminal interface of `view`, `sniff` and `demo`."""

import os

# Textual draws on a beat, which it fixes when it is imported. At its default of 60 a second, a key's answer
# waits longer for the beat than it takes to draw.
os.environ.setdefault("TEXTUAL_FPS", "250")
