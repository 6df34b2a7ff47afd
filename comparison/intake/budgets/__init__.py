"""Budgets as labs save them: a file of keys, or a table with a row for each source."""
