"""What is known of each card: its chip, its memory, and which of its bytes are secret.

`tags.Tags` is the model. It follows the paired frames, and hands each command and reply to `commands`, which
works out the tag that is meant and what happens to it:

    selection   which tag a command goes to when it names none
    register    the tags by UID. What is known of one is a `tag.Tag`
    evidence    what a reply says of the chip. `naming` makes the tag's type of that
    memory      the blocks, from reads and writes. A block is right, or it is absent
    secrecy     which bytes may be keys or passwords. Every view and the redaction ask here

Three words recur. A *run* is the blocks that one read or write carries. A *visit* is one request or reply
together with its tag and its run. A tag's *sketch* is all data that went to it or came from it, also in
commands that failed, and serves only to find secrets.

`stage` runs the model for the analyzer, and `fitting` gives each frame the fields that its card calls for:
`rereading` turns blocks into pages and hides secrets, and `meaning` adds what `contents` makes of the data,
such as NDEF. Facts about single chips are in `dissectors.standards.chips`. `fastpath` has the shortcuts.
"""
