"""Step 2 of reading: the shape of a range. Nothing here decides a value."""
