"""Whole numbers: set-ups, lots and whole workers. `search` is the way in."""
