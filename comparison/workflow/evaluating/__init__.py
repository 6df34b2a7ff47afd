"""Evaluating, and putting an evaluation into the form that each reader may see."""
