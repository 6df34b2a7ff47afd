"""Gathering what one reader may know for a document, and keeping what was written from it."""
