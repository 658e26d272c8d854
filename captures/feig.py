"""A synthetic conversation with a FEIG CPR74: an NDEF tag, a MIFARE Classic card and three faults."""

CONVERSATION: str = """
0.000 > FF 52 00 # Is a reader there?
0.004 < 00 52 00 # Yes
0.064 > FF 66 00 # Firmware and buffers
0.071 < 00 66 00 01 01 82 00 72 0D 38 02 00 02 00 # A CPR74
0.131 > FF 80 01 # Read CFG1
0.139 < 00 80 00 00 00 08 01 00 00 00 3C 00 00 00 00 00 00 # Factory settings
0.199 > FF 6A 01 # Field on
0.204 < 00 6A 00 # OK
0.304 > FF B0 01 00 # Poll
0.332 < 00 B0 01 # No tag
0.582 > FF B0 01 00 # Poll
0.610 < 00 B0 01 # No tag
0.860 > FF B0 01 00 # Poll
0.888 < 00 B0 01 # No tag
1.138 > FF B0 01 00 # Poll
1.166 < 00 B0 01 # No tag
1.416 > FF B0 01 00 # Poll
1.444 < 00 B0 00 01 03 00 E0 04 01 50 3A 7C 19 D2 # An ICODE SLIX appears
1.484 > FF B0 2B 01 E0 04 01 50 3A 7C 19 D2 # System information
1.502 < 00 B0 00 00 E0 04 01 50 3A 7C 19 D2 00 03 1B 01 # 28 blocks of 4 bytes
1.562 > FF B0 23 01 E0 04 01 50 3A 7C 19 D2 00 04 # Read blocks 0 to 3
1.586 < 00 B0 00 04 04 00 01 0E 40 E1 00 01 D1 18 03 00 65 04 55 14 00 70 6D 61 78
1.646 > FF B0 23 01 E0 04 01 50 3A 7C 19 D2 04 04 # Read on; the reply is lost
2.246 > FF B0 23 01 E0 04 01 50 3A 7C 19 D2 04 04 # The host tries again
2.270 < 00 B0 00 04 04 00 63 2E 65 6C 00 69 2F 6D 6F 00 2F 6D 65 74 00 00 FE 32 34
2.330 > FF B0 24 01 E0 04 01 50 3A 7C 19 D2 0A 01 04 31 30 30 30 # Write 0001 as text to block 10
2.361 < 00 B0 00 # OK
2.421 > FF B0 23 01 E0 04 01 50 3A 7C 19 D2 0A 01 # Read it back
2.437 < 00 B0 00 01 04 00 31 30 30 30 # The same
2.497 > FF B0 24 01 E0 04 01 50 3A 7C 19 D2 1B 01 04 45 4E 4F 44 # Write to block 27
2.524 < 00 B0 95 12 1B # The tag refuses: it is locked
2.584 > FF 72 01 01 22 03 00 0A # Flash the red LED for a second
2.589 < 00 72 00 # OK
2.789 > FF B0 01 00 # Poll
2.817 < 00 B0 00 01 03 00 E0 04 01 50 3A 7C 19 D2 !bad-checksum # Damaged on the line
3.067 > FF B0 01 00 # Poll
3.095 < 00 B0 00 01 03 00 E0 04 01 50 3A 7C 19 D2 # Still there
3.345 > FF B0 01 00 # Poll
3.373 < 00 B0 01 # No tag
3.623 > FF B0 01 00 # Poll
3.651 < 00 B0 01 # No tag
3.901 > FF B0 01 00 # Poll
3.929 < 00 B0 00 01 04 08 00 00 00 00 5B 21 9E C4 # A MIFARE Classic 1K appears
3.969 > FF B0 25 01 00 00 00 00 5B 21 9E C4 # Select it
3.980 < 00 B0 00 # OK
4.040 > FF B2 B0 0A 04 00 FF FF FF FF FF FF # Open sector 1 with the factory key
4.053 < 00 B2 00 # OK
4.113 > FF B0 23 02 04 01 # Read block 4
4.130 < 00 B0 00 01 10 00 37 31 20 65 67 64 61 62 20 72 6F 74 69 73 69 56 # Text, last byte first
4.190 > FF B0 C0 02 # Halt
4.197 < 00 B0 00 # OK
4.447 > FF B0 01 00 # Poll
4.475 < 00 B0 01 # No tag
4.725 > FF B0 01 00 # Poll
4.753 < 00 B0 01 # No tag
5.003 > FF B0 01 00 # Poll
5.031 < 00 B0 01 # No tag
5.281 > FF B0 01 00 # Poll
5.309 < 00 B0 01 # No tag
5.559 > FF 6A 00 # Field off
5.564 < 00 6A 00 # OK
"""
