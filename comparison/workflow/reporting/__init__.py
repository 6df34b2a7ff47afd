"""Issuing the report: its editions, the comments and reviews on them, and the ways back."""
