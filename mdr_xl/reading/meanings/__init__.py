"""Step 3 of reading: what a label, a unit or a typed number means."""
