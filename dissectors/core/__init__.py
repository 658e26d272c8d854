"""The layout vocabulary, with its decoder, encoder and framer."""
