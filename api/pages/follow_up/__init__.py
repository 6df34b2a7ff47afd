"""Corrective actions, retests, appeals and the ways back."""
