"""A measurement audit's reference values, and whether a notice has given one away."""
