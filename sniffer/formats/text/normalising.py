"""Undoes what terminals, web pages and word processors do to a line."""

import re

# Full-width forms, and the dashes, quotes, spaces and times signs that word processors put in.
_LOOK_ALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "\u2013\u2014\u2212\u2018\u2019\u201c\u201d\u00a0\u202f\u3000\u200b\0\x1a\u00d7", "---''\"\"      x"
)
_ENTITY = re.compile(r"&(?:[lg]t|nbsp|quot);")
_COLOUR = re.compile(r"\x1b\[[\d;]{0,20}[A-Za-z]")
# Editors, syslog and the clipboard spell a colour code's escape character out, or lose it. Between quotes
# such a code is data. Few lines get to the second pattern, so it is compiled only then.
_SPELLED_CODE = re.compile(r"\[(?:[01](?:;\d\d?){0,3}|[39]\d)m")
_SPELLED_COLOUR = (
    r"""(?P<quoted>b'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+")"""
    rf"|(?:[\\#]033|\\e|\\x1[bB]|\\u001[bB]|\^\[|<0x1b>|ESC|[␛←\ufffd])?{_SPELLED_CODE.pattern}"
)
# What bug trackers and forums put around a line of code.
_MARKUP = re.compile(r"<br ?/?>|</?(?:code|pre)>|\[/?code\]|\{(?:code|noformat)\}|^```[a-z]+$")
LITERAL_START = re.compile(r"""\bb['"]|['"](?=[^'"]{0,80}\\x[0-9a-fA-F]{2})""")


def without_colours(line: str) -> str:
    if "\x1b" in line:
        line = _COLOUR.sub("", line)
    if _SPELLED_CODE.search(line):
        return re.sub(_SPELLED_COLOUR, lambda found: found["quoted"] or "", line)
    return line


def normalised(line: str) -> str:
    """The line in plain ASCII where it can be, and without colour codes and markup."""
    if ("&" in line or "#$" in line) and not LITERAL_START.search(line):
        import html

        # Web pages escape the arrows, and Pascal spells a byte #$05.
        line = _ENTITY.sub(lambda entity: html.unescape(entity[0]), line).replace("#$", " $")
    line = without_colours(line)
    if _MARKUP.search(line) and not LITERAL_START.search(line):
        line = _MARKUP.sub(" ", line)
    if not (line.isascii() and line.isprintable()):
        line = line.translate(_LOOK_ALIKES)
    return line.strip()
