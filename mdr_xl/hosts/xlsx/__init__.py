"""The headless adapter: .xlsx and .xlsm packages, read and changed part by part."""
