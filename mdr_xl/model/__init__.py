"""What is planned: parameters, the problem, its terms and the plan. Knows nothing of spreadsheets."""
