"""What the TUI shows, kept apart from how. Nothing here imports Textual."""
