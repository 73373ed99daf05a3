"""Planners' words, as data: a file per language, what their combinations mean, and month names from CLDR."""
