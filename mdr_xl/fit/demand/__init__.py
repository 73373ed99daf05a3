"""Forecasts of demand, for all products at once. Arrays are product by period, with NaN where nothing is known."""
