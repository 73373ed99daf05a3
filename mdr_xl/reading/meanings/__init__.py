"""Step 3 of reading: what one cell says. Labels become parameters, units, products and periods; text becomes numbers."""
