"""The reports of a quick evaluation."""
