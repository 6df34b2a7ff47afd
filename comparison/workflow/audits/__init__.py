"""Measurement audits (测量审核): one lab at a time against the provider's reference values, ending in a notice."""
