"""Step 4 of reading: each range's figures as layers, and the layers as one Problem."""
