"""Workbooks: the Book interface, the one reader of named ranges, and the headless and the live adapter."""
