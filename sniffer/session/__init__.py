"""Chunks of bytes to numbered, decoded and paired frames.

    chunks -> detection -> framing -> order -> direction -> pairing -> frames

Each stage is a folder, and owns what it remembers. Others may read that state and report what happened
through its `note_...` methods, but never assign to it. Stages write their results on the `Frame`. Findings
are for the user: what a later stage needs to know is an attribute of the frame, such as `echo`.

On a healthy line with two labelled wires none of this is hard. The rest of the code is for captures that
lack a label, a clock, a frame or some bytes. Each rule for those is a function whose docstring gives the
situation, the rule and a few lines of traffic: `>` is the host, `<` the reader, and `?` an unlabelled wire.

Detection
    Chunks are collected until there is a sample. The sample runs through all the stages below, once for
    each likely protocol, and the protocol under which most of it reads well wins. If it reads badly, the
    sides are tried the other way round. The choice is then final, and the sample is decoded for real.
    Bytes that no protocol explains are handed on as junk, and detection goes on with later ones.
    Owns: the sample.

Framing
    Each direction has a framer of its own, which goes by length and checksum and never by pauses. The
    frames of all directions are merged in the order of their first bytes, so a frame waits while an
    earlier one on the other wire is unfinished. Bytes between good frames become filler, damaged
    frames, the vendor's unframed reports, or junk.
    Owns: unfinished bytes, and which directions have been heard.

Order
    The order of first bytes can be wrong in two ways. Two files without times have no order between
    them, so they are aligned as `diff` aligns two texts (`two_files`). Two adapters are read
    independently, so a reply can be stamped just before its request, and is then moved behind it
    (`clock_skew`).
    Owns: the frames that are not yet aligned, and when a reply was last stamped too early.

Direction
    A frame from a single wire is decoded both as a request and as a reply, and is what it reads better
    as. If it reads well both ways, its place among its neighbours decides (`single_wire`). An RS-485
    adapter hears its own requests, and such a copy must not pass for a reply or a retry (`echoes`).
    Owns: the latest request, and whether this line has requests and echoes at all.

Pairing
    A request waits until it is answered or given up (`waiting`). A reply goes to the oldest waiting
    request that it fits (`pairer`). An older one is passed over only when the traffic shows that its
    reply was lost (`choice`), because a single wrong guess would shift every later pair.
    Some readers acknowledge a request before they reply, and let the host abort it or ask for the reply
    again (`handshake`). No request is blamed while the reader's side is not captured (`outage`), or before
    its time is up (`deadlines`). A reader in continuous mode needs no request at all (`continuous`).
    Frames of a device whose commands are unknown are paired by who speaks when (`turns`).
    Owns: the waiting requests, and the latest pair.

`conversation` takes one frame at a time through the last three stages. It has to, because they depend on
each other's past: who sent this frame depends on which requests still wait after the one before. They also
look at the frames that follow (`lookahead`). A file is read a little ahead for that. A live line waits a
moment instead, and only when a frame is in doubt.

`pipeline` connects the stages, and holds a file's request back until it is known whether it gets a reply.
A live line cannot wait so long: it hands the request out at once and amends it later. `session` runs
detection and then the pipeline that detection chose.

`fastpath` has the caches, and a shortcut for a request that is followed by its reply. Another takes the
runs of equal frames from a lone sender. It also marks the polls that only repeat the one before, which later
stages may pass by. It must give the same frames as the stages do. The engine's switch turns it off, and the
tests run both ways.
"""
