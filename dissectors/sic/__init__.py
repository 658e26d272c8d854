"""RD220 and ID-20, which share the AA frame."""
