"""Interlaboratory comparisons: the subject, with no knowledge of HTTP or documents."""
