"""Chunks to decoded, paired frames."""
