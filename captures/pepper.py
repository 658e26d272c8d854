"""A synthetic Pepper C1 conversation: a poster's NDEF tag is read and stamped, then a door badge is tried."""

CONVERSATION: str = """
0.000 > 01 # is the reader there?
0.003 < 00 01
0.020 > 0B
0.025 < 00 0B 31 2E 33 20 4D 61 72 20 31 31 20 32 30 31 39 20 30 38 3A 34 35 3A 30 35 # firmware 1.3
0.040 > 06 00 # stop the reader's own polling
0.044 < 00 06
0.060 > 07 00 06 3B 7E 91 C4 5A 08 D2 64 1F A9 70 E5 # the badges' keys A and B
0.065 < 00 07
0.300 > 02
0.338 < 00 02 00 # no tag
0.600 > 02
0.637 < 00 02 00
0.900 > 02
0.939 < 00 02 00
1.200 > 02
1.252 < 00 02 01 # a tag appears
1.260 > 03 00
1.264 < 00 03 01 00 04 5A 3C 92 B1 6E 80
1.270 > 04 00
1.284 < 00 04
1.290 > 42
1.299 < 00 42 00 04 04 02 01 00 0F 03 # an NTAG213
1.310 > 40 00 04
1.321 < 00 40 04 5A 3C EA 92 B1 6E 80 CD 48 00 00 E1 10 12 00 # UID and capability container
1.330 > 40 04 04 # the reply is lost
1.830 > 40 04 04 # the retry
1.841 < 00 40 03 15 D1 01 11 55 04 65 78 61 6D 70 6C 65 2E 63 # NDEF: https://example.com/menu
1.850 > 40 08 02
1.859 < 00 40 6F 6D 2F 6D 65 6E 75 FE
1.900 > 41 10 01 00 00 00 2A # stamp the visit
1.914 < 00 41
1.920 > 40 10 01
1.928 < 00 40 00 00 00 2A !bad-checksum # noise on the line
2.100 > 40 10 01
2.108 < 00 40 00 00 00 2A
2.120 > 05
2.124 < 00 05
2.700 > 02
2.738 < 00 02 00 # the tag has gone
3.000 > 02
3.037 < 00 02 00
3.300 > 02
3.338 < 00 02 00
3.600 > 02
3.649 < 00 02 01 # a door badge
3.660 > 03 00
3.664 < 00 03 04 08 9C 41 E7 2B
3.670 > 04 00
3.682 < 00 04
3.690 > 20 04 01 0B 00
3.712 < FF 20 02 07 # key B is refused
3.730 > 04 00
3.742 < 00 04
3.750 > 20 04 01 0A 00
3.768 < 00 20 42 41 44 47 45 20 30 30 34 31 37 00 00 00 00 00 # key A opens the sector
3.780 > 22 05 0A 00
3.797 < 00 22 0C 00 00 00 05 # 12 entries left
3.810 > 05
3.814 < 00 05
4.400 > 02
4.438 < 00 02 00
4.700 > 06 01 # hand polling back to the reader
4.704 < 00 06
5.500 < FE 03 04 08 9C 41 E7 2B # the reader reports the badge by itself
5.950 < FE 03 04 08 9C 41 E7 2B
"""
