"""The laboratories of a comparison."""
