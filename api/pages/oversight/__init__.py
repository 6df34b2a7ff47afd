"""Across comparisons: a year as a pilot or reviewer oversees it, and a lab's record."""
