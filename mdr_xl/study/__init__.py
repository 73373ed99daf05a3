"""Questions asked around a plan. Knows nothing of spreadsheets."""
