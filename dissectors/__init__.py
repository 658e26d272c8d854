"""Bytes to meaning: the tables of each reader protocol, and the engine that reads them."""
