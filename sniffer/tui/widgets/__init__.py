"""The parts of the screen. Captured text reaches them only as segments or `Text`, never as markup."""
