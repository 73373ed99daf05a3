"""From a program to a checked plan, or to the reason why there is none. Knows nothing of spreadsheets."""
