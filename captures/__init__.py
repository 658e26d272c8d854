"""Synthetic conversations, one per protocol."""
