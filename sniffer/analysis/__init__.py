"""What went wrong, and what happened to each tag."""
