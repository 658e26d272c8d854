"""Eccel Pepper C1."""
