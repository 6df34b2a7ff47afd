"""Files as responses, for routes and pages alike."""
