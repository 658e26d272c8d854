"""Frames and tables as text."""
