"""A short FEIG conversation, and the numbers of its frames that a filter passes."""

from functools import cache

from sniffer.filters import compile_filter
from tests.conversations import converse

SCRIPT = """
0.00 > FF B0 01 00                                      # 1 inventory
0.01 < 00 B0 01                                         # 2 no transponder
1.00 > FF B0 01 00                                      # 3
1.06 < 00 B0 00 02 03 00 E0 04 01 08 09 B9 CB 12 03 00 E0 16 80 FF 08 00 50 24  # 4 two tags
2.00 > FF B0 23 01 E0 04 01 08 09 B9 CB 12 04 02        # 5 read two blocks from block 4, addressed
2.02 < 00 B0 00 02 04 00 61 62 63 64 00 45 46 22 5C     # 6 abcd, and EF with a quote and a backslash
3.00 > FF B0 23 00 0A 01                                # 7 read block 10, non-addressed
3.02 < 00 B0 83                                         # 8 RF communication error
4.00 < =00 00 00                                        # 9 junk
5.00 > FF 63                                            # 10 CPU reset
5.01 < 00 63 00                                         # 11
"""


@cache
def frames():
    return converse("feig", SCRIPT)


def passing(text):
    keep = compile_filter(text)
    return [frame.number for frame in frames() if keep(frame)]
