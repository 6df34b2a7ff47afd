"""Defining a comparison, its protocol and its record sheet."""
