"""Coverage-guided fuzzing of our own parsers. Run: make fuzz"""
