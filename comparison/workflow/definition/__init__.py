"""Defining a comparison: its protocol, its templates, and opening and closing it."""
